//! How many postings the lists of each substring of the pattern hold: estimated, or looked up.

use super::lookup::{Piece, find_lists};
use super::sketch;
use super::stored::GramIndex;
use crate::alphabet::Pattern;
use crate::error::Result;
use crate::index::plan::PlanRequest;

/// A substring that stands for more strings than this, through IUPAC codes or equated symbols, keeps its estimate.
const MAX_STRINGS: usize = 32;

pub(super) struct Counts {
    pub pattern_length: usize,
    /// Longer substrings are no rarer, or cannot be told apart.
    pub longest: usize,
    /// The sketch has the frequency of substrings up to this long.
    pub sketch_depth: usize,
    /// By the substring's length, and then by its start.
    postings: Vec<f32>,
}

/// What the dictionary has for one substring.
#[derive(Clone, Copy, Default)]
struct Counted {
    postings: f32,
    /// Exact up to 1; more means several.
    lists: u64,
}

impl Counts {
    /// Estimates them from the sketch with a Markov model: each symbol depends only on the few before it.
    pub fn estimate(index: &GramIndex, request: &mut PlanRequest) -> Result<Self> {
        let shares = sketch::shares(request.segment, index.sketch.as_ref(), request.reader, request.pattern)?;
        let sketch_depth = shares.len();
        // For each of the sketch's longest grams, the chance of its last symbol given the others.
        let transitions: Vec<f32> = match &shares[..] {
            [.., shorter, longer] => longer.iter().zip(shorter).map(|(long, short)| (long / short).min(1.0)).collect(),
            _ => shares[0].clone(),
        };
        let pattern_length = request.pattern.len();
        let longest = index.depth().min(pattern_length);
        let text_bytes = request.segment.text.bytes() as f32;
        let extra_postings = index.extra_postings(request.segment) as f32;

        let mut postings = vec![f32::INFINITY; longest * pattern_length];
        // Of the substrings of the current size, by start.
        let mut occurrences = vec![0.0; pattern_length];
        for (size, row) in (1..).zip(postings.chunks_exact_mut(pattern_length)) {
            occurrences.truncate(pattern_length + 1 - size);
            if let Some(shares) = shares.get(size - 1) {
                for (occurrences, share) in occurrences.iter_mut().zip(shares) {
                    *occurrences = (text_bytes * share).min(text_bytes);
                }
            } else {
                for (occurrences, transition) in occurrences.iter_mut().zip(&transitions[size - sketch_depth..]) {
                    *occurrences *= transition;
                }
            }
            for (postings, occurrences) in row.iter_mut().zip(&occurrences) {
                *postings = occurrences + extra_postings;
            }
        }
        Ok(Self { pattern_length, longest, sketch_depth, postings })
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
                    self.postings[(size - 1) * self.pattern_length + piece.start] = postings;
                }
                piece.length += 1;
                // Once a substring is down to one list, longer ones are too.
                lists > 1 && piece.length <= longest
            });
        }
    }

    /// Of the substring of this size at each start. Those that would pass the pattern's end have infinitely many.
    pub fn of_size(&self, size: usize) -> &[f32] {
        &self.postings[(size - 1) * self.pattern_length..][..self.pattern_length]
    }

    pub fn of(&self, piece: &Piece) -> f64 {
        self.of_size(piece.length.min(self.longest))[piece.start].into()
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
