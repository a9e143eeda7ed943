//! What pieces would load and leave, before any is looked up.

use super::context::{Context, contexts};
use super::neighbours::{Depths, Enumerator};
use super::stored::SeedIndex;
use crate::alphabet::Alphabet;
use crate::cost_constants::{
    DISTINCT_NEIGHBOURS, GRAM_PROSE_INDEPENDENCE, GRAM_SEQUENCE_INDEPENDENCE, SEED_BRANCHING_SLACK_BITS,
    SEED_LIST_FILL, SEED_PROSE_PASS_RATE, SEED_PROSE_SLACK_BITS, SEED_SEQUENCE_PASS_RATE,
};
use crate::index::costs::{SeedPrices, Work};
use crate::index::pieces::{Layout, Piece, PieceLoad, PieceTable, join_work};
use crate::index::plan::{PlanRequest, Tolerance};

/// Longer pieces of protein and prose are rare enough, or longer than their keys.
const LONGEST_PIECE: usize = 12;

/// The text and its index, as if the text were random.
pub(super) struct Model {
    text_bytes: f64,
    is_prose: bool,
    tolerance: Tolerance,
    pattern_length: usize,
    /// How many equally common symbols it takes to match as often as the text's do.
    symbols: f64,
    /// The codes that are tried where a piece has an error to spare.
    branching_factor: f64,
    /// The positions of other strings that share a string's list.
    pub shared_postings: f64,
    pub leaf_postings: f64,
    /// After so many symbols an ordinary string is down to one leaf.
    pub leaf_depth: f64,
    pub longest: usize,
    pub depths: Depths,
    /// The share of windows that have wide characters, and so pass an extension untested.
    untested_share: f64,
}

/// What all pieces of one budget and length have in common.
struct PieceEstimate {
    ranges: f64,
    leaves: f64,
    /// How often an ordinary string of that length occurs.
    ordinary: f64,
    /// By number of errors, how many times as often the strings with so many occur.
    neighbour_ratios: [f64; Piece::MAX_WEIGHT],
}

impl Model {
    pub fn new(index: &SeedIndex, request: &PlanRequest) -> Self {
        let segment = request.segment;
        let alphabet = segment.coding.alphabet;
        let is_prose = alphabet.is_prose();
        let text_bytes = segment.text.bytes() as f64;
        let layout = index.lists.layout();
        let leaves = index.lists.leaf_count().max(1) as f64;
        let independence = if is_prose { GRAM_PROSE_INDEPENDENCE } else { GRAM_SEQUENCE_INDEPENDENCE };
        let symbol_bits = segment.effective_symbols().log2() * independence;

        let key_bits = layout.key_bits();
        let list_bits = (segment.text.bytes() / layout.alpha()).max(1).ilog2() + 1;
        let list_bits = key_bits.min(list_bits + if is_prose { SEED_PROSE_SLACK_BITS } else { 0 });
        let branching_bits = key_bits.min(list_bits + SEED_BRANCHING_SLACK_BITS);
        let longest = if alphabet == Alphabet::Dna { key_bits.div_ceil(2) as usize } else { LONGEST_PIECE };
        Self {
            text_bytes,
            is_prose,
            tolerance: request.tolerance,
            pattern_length: request.pattern.len(),
            symbols: symbol_bits.exp2(),
            branching_factor: index.code.codes().len() as f64,
            shared_postings: SEED_LIST_FILL * layout.alpha() as f64,
            leaf_postings: text_bytes / leaves,
            leaf_depth: leaves.log2() / symbol_bits,
            longest: longest.min(request.pattern.len()),
            depths: Depths { key_bits, branching_bits, list_bits },
            untested_share: segment.wide_window_share(),
        }
    }

    fn shape(&self, errors: usize, length: usize) -> PieceEstimate {
        let ordinary = self.text_bytes / self.symbols.powi(length as i32);
        if errors == 0 {
            return PieceEstimate { ranges: 1.0, leaves: 1.0, ordinary, neighbour_ratios: [1.0, 0.0, 0.0] };
        }
        let length = length as f64;
        // An insertion offers as many strings as a substitution does.
        let kinds = if self.tolerance.substitutions_only { 1.0 } else { 2.0 * DISTINCT_NEIGHBOURS };
        let strings = |symbols: f64, choices: f64| neighbours(symbols, kinds * (choices - 1.0), errors);
        let common_branches = self.branching_factor.min(1.5 * self.symbols);
        // A deletion leaves a shorter string, which is as many times more common as there are symbols.
        let insertions = if self.tolerance.substitutions_only { 0.0 } else { DISTINCT_NEIGHBOURS / self.symbols };
        PieceEstimate {
            // Strings that differ only in their last symbol make one range.
            ranges: strings(length - 1.0, self.branching_factor).iter().sum(),
            leaves: strings(length.min(self.leaf_depth), common_branches).iter().sum(),
            ordinary,
            neighbour_ratios: neighbours(length, (kinds + insertions) * (self.symbols - 1.0), errors),
        }
    }

    /// What each piece would cost, with budgets below `budgets`, if a posting costs `posting_ns`.
    pub fn piece_costs(
        &self,
        enumerator: &Enumerator,
        occurrences: &PieceTable,
        budgets: usize,
        prices: &SeedPrices,
        posting_ns: f64,
    ) -> PieceTable {
        let mut costs = PieceTable::new(self.pattern_length, self.longest, budgets);
        for errors in 0..budgets {
            for length in errors + 1..=self.longest {
                let shape = self.shape(errors, length);
                let lookups = shape.ranges * (prices.lookup + prices.range) + shape.leaves * prices.leaf;
                let fixed = (lookups + self.shared_postings_of(&shape) * posting_ns) as f32;
                let per_neighbour =
                    (shape.neighbour_ratios[1..].iter().sum::<f64>() * shape.ordinary.sqrt() * posting_ns) as f32;
                let posting_ns = posting_ns as f32;
                for (cost, own) in costs.row_mut(errors, length).iter_mut().zip(occurrences.row(0, length)) {
                    *cost = fixed + own * posting_ns + own.sqrt() * per_neighbour;
                }
                if enumerator.is_degenerate {
                    price_degenerate(enumerator, errors, length, fixed, costs.row_mut(errors, length));
                }
            }
        }
        costs
    }

    /// Ranges of rare symbols share lists.
    fn shared_postings_of(&self, shape: &PieceEstimate) -> f64 {
        self.shared_postings * shape.ranges.min(2.0 * shape.leaves)
    }

    /// What a piece would load, if its own string occurs so often.
    pub fn load(&self, enumerator: &Enumerator, piece: &Piece, own: f64) -> PieceLoad {
        let errors = piece.errors as usize;
        let shape = self.shape(errors, piece.length);
        let strings = if enumerator.is_degenerate { string_count(enumerator, piece) } else { 1.0 };
        let mut hits = [0.0; Piece::MAX_WEIGHT];
        hits[errors] = own;
        // The neighbours of a rare or a common string are more ordinary than it is.
        let neighbour = (own * shape.ordinary * strings).sqrt();
        for found_with in 1..=errors {
            hits[errors - found_with] = (shape.neighbour_ratios[found_with] * neighbour).min(self.text_bytes);
        }
        hits[0] += strings * self.shared_postings_of(&shape);
        let pages = strings * shape.leaves + hits.iter().sum::<f64>() / self.leaf_postings;
        PieceLoad { hits, lists: strings * shape.ranges, pages }
    }

    /// The work of a layout whose pieces load this much. With a threshold of 1 its hits are extended if they can be.
    pub fn work(&self, request: &PlanRequest, layout: &Layout, loads: &[PieceLoad], is_resident: bool) -> Work {
        if layout.threshold > 1 {
            return join_work(request, loads, layout.threshold);
        }
        let mut work = Work::default();
        for load in loads {
            work.lists += load.lists;
            work.list_pages += load.pages;
            work.postings += load.postings();
        }
        work.candidates = work.postings;
        if is_resident {
            let contexts = contexts(&layout.pieces, self.pattern_length, self.tolerance);
            let rates = layout.pieces.iter().zip(&contexts).map(|(piece, context)| self.pass_rate(piece, context));
            work.candidates = rates.zip(loads).map(|(rate, load)| rate * load.postings()).sum();
        }
        work
    }

    /// The share of a piece's hits that pass their extension.
    fn pass_rate(&self, piece: &Piece, context: &Option<Context>) -> f64 {
        let Some(Context { rows, edits, .. }) = context else { return 1.0 };
        // Most hits have used up the piece's own budget.
        let spare = edits - piece.errors;
        let flanks = rows.len().saturating_sub(piece.length);
        let kinds = if self.tolerance.substitutions_only { 1.0 } else { 2.0 * DISTINCT_NEIGHBOURS };
        let mut strings = 1.0;
        for errors in 0..spare {
            let positions = (flanks as f64 - f64::from(errors)).max(1.0);
            strings *= (positions * kinds * (self.symbols - 1.0) / f64::from(errors + 1)).max(1.0);
        }
        let by_chance = strings / self.symbols.powi(flanks as i32);
        let by_repeats = if self.is_prose { SEED_PROSE_PASS_RATE } else { SEED_SEQUENCE_PASS_RATE };
        (by_chance + by_repeats + self.untested_share).min(1.0)
    }
}

/// By number of errors up to `budget`, the ways to choose so many of the symbols, and one of `choices` for each.
fn neighbours(symbols: f64, choices: f64, budget: usize) -> [f64; Piece::MAX_WEIGHT] {
    let one = symbols * choices;
    let two = one * (symbols - 1.0).max(0.0) * choices / 2.0;
    [1.0, one, if budget > 1 { two } else { 0.0 }]
}

/// How many strings of codes a piece stands for without errors.
fn string_count(enumerator: &Enumerator, piece: &Piece) -> f64 {
    (piece.start..piece.end()).map(|index| enumerator.codes(index).len() as f64).product()
}

/// Each string that IUPAC codes or equated symbols allow has its own look-ups, which cost `fixed`.
fn price_degenerate(enumerator: &Enumerator, errors: usize, length: usize, fixed: f32, costs: &mut [f32]) {
    for (start, cost) in costs.iter_mut().enumerate() {
        let piece = Piece { start, length, errors: errors as u32 };
        let extra_strings = string_count(enumerator, &piece) as f32 - 1.0;
        *cost = if enumerator.is_indexed(&piece) { *cost + extra_strings * fixed } else { f32::INFINITY };
    }
}
