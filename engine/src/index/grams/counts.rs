//! How many postings the lists of each substring of the pattern hold: estimated, or looked up.

use super::lookup::find_lists;
use super::stored::GramIndex;
use crate::alphabet::Pattern;
use crate::error::Result;
use crate::index::pieces::sketch::{self, Occurrences};
use crate::index::pieces::{Piece, PieceTable};
use crate::index::plan::PlanRequest;

/// A substring that stands for more strings than this, through IUPAC codes or equated symbols, keeps its estimate.
const MAX_STRINGS: usize = 32;

pub(super) struct Counts {
    pub pattern_length: usize,
    /// Longer substrings are no rarer, or cannot be told apart.
    pub longest: usize,
    /// The sketch has the frequency of substrings up to this long.
    pub sketch_depth: usize,
    pub postings: PieceTable,
}

/// What the dictionary has for one substring.
#[derive(Clone, Copy, Default)]
struct Counted {
    postings: f32,
    /// Exact up to 1; more means several.
    lists: u64,
}

impl Counts {
    /// Estimates them from the sketch.
    pub fn estimate(index: &GramIndex, request: &mut PlanRequest) -> Result<Self> {
        let pattern_length = request.pattern.len();
        let longest = index.depth().min(pattern_length);
        let Occurrences { mut table, sketch_depth } = sketch::occurrences(request, index.sketch.as_ref(), longest)?;
        let extra_postings = index.extra_postings(request.segment) as f32;
        for length in 1..=longest {
            table.row_mut(0, length).iter_mut().for_each(|postings| *postings += extra_postings);
        }
        Ok(Self { pattern_length, longest, sketch_depth, postings: table })
    }

    /// Asks the dictionary about every substring of at least `shortest` symbols, a length at a time, while that costs
    /// less than the best plan.
    pub fn look_up(&mut self, index: &GramIndex, request: &mut PlanRequest, shortest: usize) -> Result<()> {
        let length = shortest.min(self.longest);
        let mut pieces: Vec<Piece> =
            (0..=self.pattern_length - length).map(|start| Piece { start, length, errors: 0 }).collect();
        let mut lookups = 0;
        loop {
            pieces.retain(|piece| {
                let strings = string_count(request.pattern, piece);
                let is_affordable = strings <= MAX_STRINGS;
                if is_affordable {
                    lookups += strings;
                }
                is_affordable
            });
            let cost = request.costs.lookups(lookups as f64, index.dictionary_pages());
            if pieces.is_empty() || cost > request.cost_to_beat {
                return Ok(());
            }
            request.control.check()?;
            let mut counted = count_in_dictionary(index, request, &pieces)?.into_iter();
            pieces.retain_mut(|piece| {
                let Counted { postings, lists } = counted.next().unwrap_or_default();
                let longest = self.longest.min(self.pattern_length - piece.start);
                for size in piece.length..=longest {
                    self.postings.row_mut(0, size)[piece.start] = postings;
                }
                piece.length += 1;
                // Once a substring is down to one list, longer ones are too.
                lists > 1 && piece.length <= longest
            });
        }
    }

    pub fn of(&self, piece: &Piece) -> f64 {
        self.postings.of_exact(piece)
    }
}

/// How many strings of codes an exact piece stands for.
fn string_count(pattern: &Pattern, piece: &Piece) -> usize {
    (piece.start..piece.start + piece.length).fold(1, |strings, at| strings.saturating_mul(pattern.codes(at).len()))
}

fn count_in_dictionary(index: &GramIndex, request: &mut PlanRequest, pieces: &[Piece]) -> Result<Vec<Counted>> {
    let mut totals = vec![Counted::default(); pieces.len()];
    for lists in find_lists(request.reader, &index.dictionary, request.pattern, pieces, true)? {
        let total = &mut totals[lists.piece];
        total.postings += lists.found.values as f32;
        total.lists += (lists.found.lists.end - lists.found.lists.start).clamp(1, 2);
    }
    Ok(totals)
}
