//! Laying out pieces that have errors of their own, and estimating what any pieces would load.

use gramstore_pagefile::PAYLOAD;

use super::counts::Counts;
use super::stored::GramIndex;
use crate::cost_constants::{
    DISTINCT_NEIGHBOURS, GRAM_PROSE_INDEPENDENCE, GRAM_SEQUENCE_INDEPENDENCE, NEIGHBOUR_PAGES, NEIGHBOUR_REGRESSION,
    POSTING_BYTES,
};
use crate::index::costs::Work;
use crate::index::pieces::{Layout, Piece, PieceLoad, join_work};
use crate::index::plan::PlanRequest;

/// An alphabet with fewer symbols in effect, such as DNA, needs longer pieces for each error.
const SMALL_ALPHABET: f64 = 6.0;

/// The text as if it were random.
pub(super) struct GramModel {
    text_bytes: f64,
    /// The alphabet's effective size.
    symbols: f64,
    /// The codes that are tried where a piece has an error to spare.
    branches: f64,
    /// Symbols after which a typical prefix is down to one list.
    pub selective_depth: f64,
    key_depth: usize,
    mean_list_length: f64,
    dictionary_pages: f64,
}

/// What a piece is expected to load, and the look-ups that would find it.
struct PieceEstimate {
    load: PieceLoad,
    lookups: f64,
}

impl GramModel {
    pub fn new(index: &GramIndex, request: &PlanRequest) -> Self {
        let text_bytes = request.segment.text.bytes() as f64;
        let coding = request.pattern.coding;
        let independence =
            if coding.alphabet.is_prose() { GRAM_PROSE_INDEPENDENCE } else { GRAM_SEQUENCE_INDEPENDENCE };
        let symbols = request.segment.effective_symbols().powf(independence);
        let lists = index.list_count.max(2) as f64;
        Self {
            text_bytes,
            symbols,
            branches: coding.last.into(),
            selective_depth: (lists.ln() / symbols.ln()).min(index.depth() as f64),
            key_depth: index.depth(),
            mean_list_length: text_bytes / lists,
            dictionary_pages: index.dictionary_pages(),
        }
    }

    /// Spreads a weight of `k + threshold` evenly over `count` pieces, and the pattern over those.
    pub fn layout(&self, request: &PlanRequest, count: usize, threshold: u32) -> Option<Layout> {
        let length = request.pattern.len();
        let total_weight = (request.tolerance.k + threshold) as usize;
        if count > total_weight || total_weight > count * Piece::MAX_WEIGHT || total_weight > length {
            return None;
        }
        let total_errors = total_weight - count;
        // A piece with one more error needs about this many more symbols to be as rare.
        let wanted_per_error = if self.symbols < SMALL_ALPHABET { 3 } else { 2 };
        let symbols_per_error = ((length - count) / total_errors.max(1)).min(wanted_per_error);
        let evenly_shared = length - symbols_per_error * total_errors;

        let errors_before = |piece: usize| total_errors * piece / count;
        let start = |piece: usize| evenly_shared * piece / count + symbols_per_error * errors_before(piece);
        let piece = |piece: usize| {
            let errors = errors_before(piece + 1) - errors_before(piece);
            let length = (start(piece + 1) - start(piece)).min(self.key_depth + errors);
            Piece { start: start(piece), length, errors: errors as u32 }
        };
        Some(Layout { pieces: (0..count).map(piece).collect(), threshold })
    }

    /// The expected work, with the look-ups.
    pub fn work(&self, request: &PlanRequest, counts: &Counts, layout: &Layout) -> Work {
        let mut loads = Vec::with_capacity(layout.pieces.len());
        let mut lookups = 0.0;
        for piece in &layout.pieces {
            let estimate = self.estimate(*piece, counts.of(piece), request.tolerance.substitutions_only);
            loads.push(estimate.load);
            lookups += estimate.lookups;
        }
        let lookup_cost = request.costs.lookups(lookups, self.dictionary_pages);
        Work { lookup_cost, ..join_work(request, &loads, layout.threshold) }
    }

    /// Grows the piece's neighbourhood one error at a time, from the postings of the piece itself.
    fn estimate(&self, piece: Piece, exact_hits: f64, substitutions_only: bool) -> PieceEstimate {
        let length = (piece.length as f64).min(self.selective_depth);
        let indels = f64::from(!substitutions_only);
        // A deletion leaves a shorter string, which is as many times more common as there are symbols.
        let hit_growth = DISTINCT_NEIGHBOURS * length * (self.symbols - 1.0 + indels * self.symbols);
        let mut load = PieceLoad::default();
        // These three are of the strings that have just `errors` errors.
        let mut hits = exact_hits;
        let mut strings = 1.0;
        let mut lookups = 1.0;
        for errors in 0..=piece.errors {
            load.hits[piece.weight(errors) as usize - 1] = hits.min(self.text_bytes);
            load.lists += (hits / self.mean_list_length).max(1.0);
            let first_pages = if errors == 0 { 1.0 } else { NEIGHBOUR_PAGES * strings };
            load.pages += first_pages + POSTING_BYTES * hits / PAYLOAD as f64;
            if errors < piece.errors {
                let regression = if errors == 0 { self.regression_to_mean(length, hits) } else { 1.0 };
                // In so many ways is the same string reached.
                let overlap = f64::from(2 * errors + 1);
                hits *= regression * hit_growth / overlap;
                strings *= DISTINCT_NEIGHBOURS * length * (self.symbols - 1.0) * (1.0 + indels) / overlap;
                lookups *= length * self.branches * (1.0 + indels) / overlap;
            }
        }
        PieceEstimate { load, lookups }
    }

    /// The neighbours of a rare or a common string are more ordinary than it is, by this factor.
    fn regression_to_mean(&self, length: f64, hits: f64) -> f64 {
        let mean_hits = self.text_bytes / self.symbols.powf(length);
        (mean_hits / hits.max(1.0)).powf(NEIGHBOUR_REGRESSION)
    }
}
