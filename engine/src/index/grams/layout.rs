//! Laying out pieces that have errors of their own, and guessing what any pieces would load.
//!
//! Give disjoint pieces budgets e. A piece that is not within its budget has at least e + 1 errors, so if one found
//! with d errors weighs e + 1 - d, the weights in a match add up to at least the sum of all e + 1, less k.

use gramstore_pagefile::PAYLOAD;

use super::counts::Counts;
use super::estimate::{Load, work};
use super::stored::Stored;
use super::walk::{MAX_ERRORS, Piece};
use crate::alphabet::Alphabet;
use crate::index::costs::Work;
use crate::index::plan::Request;

/// Pieces, and the weight that a match must reach with them.
#[derive(Clone, PartialEq)]
pub(super) struct Layout {
    pub pieces: Vec<Piece>,
    pub threshold: u32,
}

/// The text as if it were random.
pub(super) struct Model {
    bytes: f64,
    symbols: f64,
    /// The codes that are tried where a piece has an error to spare.
    branches: f64,
    /// Symbols after which a typical prefix is down to one list.
    pub useful: f64,
    depth: usize,
    average_list: f64,
    dictionary_pages: f64,
}

impl Model {
    pub fn new(stored: &Stored, request: &Request) -> Self {
        let (bytes, coding) = (request.segment.text.bytes() as f64, request.pattern.coding);
        let is_prose = matches!(coding.alphabet, Alphabet::Text | Alphabet::Bytes);
        let symbols = request.segment.effective_symbols().powf(if is_prose { 0.7 } else { 0.97 });
        let lists = stored.list_count.max(2) as f64;
        Self {
            bytes,
            symbols,
            branches: coding.last.into(),
            useful: (lists.ln() / symbols.ln()).min(stored.depth() as f64),
            depth: stored.depth(),
            average_list: bytes / lists,
            dictionary_pages: stored.dictionary.region().pages() as f64,
        }
    }

    /// Spreads `k + threshold` units of budget over `count` pieces, and the pattern over those.
    pub fn layout(&self, request: &Request, count: usize, threshold: u32) -> Option<Layout> {
        let (length, units) = (request.pattern.len(), (request.tolerance.k + threshold) as usize);
        if count > units || units > count * (MAX_ERRORS as usize + 1) || units > length {
            return None;
        }
        // A piece with one more error needs about this many more symbols to be as rare.
        let extra = ((length - count) / (units - count).max(1)).min(if self.symbols < 6.0 { 3 } else { 2 });
        let (plain, errors_before) = (length - extra * (units - count), |piece: usize| (units - count) * piece / count);
        let start = |piece: usize| plain * piece / count + extra * errors_before(piece);
        let piece = |piece| {
            let errors = (errors_before(piece + 1) - errors_before(piece)) as u32;
            let length = (start(piece + 1) - start(piece)).min(self.depth + errors as usize);
            Piece { start: start(piece), length, errors }
        };
        Some(Layout { pieces: (0..count).map(piece).collect(), threshold })
    }

    /// The expected work, with the look-ups.
    pub fn work(&self, request: &Request, counts: &Counts, layout: &Layout) -> Work {
        let mut lookups = 0.0;
        let load =
            |piece: &Piece| self.load(*piece, counts.of(piece), request.tolerance.substitutions_only, &mut lookups);
        let loads: Vec<Load> = layout.pieces.iter().map(load).collect();
        Work {
            finding: request.costs.lookups(lookups, self.dictionary_pages),
            ..work(request, &loads, layout.threshold)
        }
    }

    fn load(&self, piece: Piece, mut hits: f64, substitutions_only: bool, lookups: &mut f64) -> Load {
        let (length, indels) = ((piece.length as f64).min(self.useful), f64::from(!substitutions_only));
        // A deletion leaves a shorter string, which is as many times more common as there are symbols.
        let growth = 0.85 * length * (self.symbols - 1.0 + indels * self.symbols);
        let (mut load, mut strings, mut asked) = (Load::default(), 1.0, 1.0);
        for errors in 0..=piece.errors {
            load.hits[(piece.errors - errors) as usize] = hits.min(self.bytes);
            load.lists += (hits / self.average_list).max(1.0);
            load.pages += if errors == 0 { 1.0 } else { 0.7 * strings } + 3.0 * hits / PAYLOAD as f64;
            if errors < piece.errors {
                // The neighbours of a rare or a common string are more ordinary than it is.
                let ordinary =
                    if errors == 0 { (self.bytes / self.symbols.powf(length) / hits.max(1.0)).powf(0.3) } else { 1.0 };
                let overlap = f64::from(2 * errors + 1);
                hits *= ordinary * growth / overlap;
                strings *= 0.85 * length * (self.symbols - 1.0) * (1.0 + indels) / overlap;
                asked *= length * self.branches * (1.0 + indels) / overlap;
            }
        }
        *lookups += asked;
        load
    }
}
