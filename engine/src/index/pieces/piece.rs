//! A piece of the pattern, and a choice of pieces.

use crate::alphabet::Pattern;
use crate::index::plan::{Method, PlanRequest};

/// The most pieces beyond k that a join asks for.
const MAX_THRESHOLD: u32 = 6;
/// An explanation lists so many pieces of a layout.
const SHOWN_PIECES: usize = 24;

/// Symbols of the pattern: more than `errors`, and fewer than 32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::index) struct Piece {
    pub start: usize,
    pub length: usize,
    /// Its error budget.
    pub errors: u32,
}

impl Piece {
    /// One more than the greatest error budget.
    pub const MAX_WEIGHT: usize = 3;

    /// What it counts towards the join's threshold when it is found with so many errors.
    pub fn weight(&self, errors: u32) -> u32 {
        self.errors + 1 - errors
    }

    pub fn end(&self) -> usize {
        self.start + self.length
    }
}

/// Pieces in the pattern's order, and the weight that a match must reach with them.
#[derive(Clone, PartialEq)]
pub(in crate::index) struct Layout {
    pub pieces: Vec<Piece>,
    pub threshold: u32,
}

impl Layout {
    /// Each unit of weight needs a symbol of its own.
    pub fn greatest_threshold(request: &PlanRequest) -> u32 {
        MAX_THRESHOLD.min(request.pattern.len() as u32 - request.tolerance.k)
    }

    /// The method that makes such a layout.
    pub fn method(&self) -> Method {
        if self.pieces.iter().any(|piece| piece.errors > 0) {
            Method::Neighbours
        } else if self.threshold == 1 {
            Method::Partition
        } else {
            Method::Join
        }
    }

    /// For the explanation. `postings` has each piece's, or is empty if they were not looked up.
    pub fn describe(&self, pattern: &Pattern, mut postings: impl Iterator<Item = f64>) -> String {
        let mut shown = Vec::new();
        for piece in self.pieces.iter().take(SHOWN_PIECES) {
            let text = pattern.shown(piece.start..piece.end());
            let budget = if piece.errors > 0 { format!("~{}", piece.errors) } else { String::new() };
            let postings = postings.next().map_or(String::new(), |postings| format!(" {postings:.0}"));
            shown.push(format!("{text:?}{budget}{postings}"));
        }
        if self.pieces.len() > SHOWN_PIECES {
            shown.push("...".into());
        }
        format!("threshold {} ({})", self.threshold, shown.join(", "))
    }
}
