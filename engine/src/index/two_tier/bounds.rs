//! What k operations can do to a string. Each bound may pass too much and never too little.

use crate::limits::PATTERN_SYMBOLS;

/// The greatest k.
pub(crate) const MAX_OPERATIONS: u32 = PATTERN_SYMBOLS as u32;
/// A record of more symbols is near no string, and is left out of the index.
pub(crate) const LONGEST_RECORD: usize = PATTERN_SYMBOLS as usize + MAX_OPERATIONS as usize;
/// The greatest q.
pub(crate) const LONGEST_GRAM: usize = 8;

/// The most padded grams that one operation takes from a string, counted as a multiset.
///
/// An edit spoils the q grams over its symbol. A move cuts in three places, each under q - 1 grams.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GramLoss {
    pub edit: u32,
    /// By an edit or, if they are allowed, a move.
    pub any: u32,
}

impl GramLoss {
    pub fn new(q: usize, moves: bool) -> Self {
        let q = q as u32;
        Self { edit: q, any: if moves { q.max(3 * (q - 1)) } else { q } }
    }

    /// The most that `k` operations take, when at least `edits` of them are edits.
    #[inline]
    pub fn most(self, k: u32, edits: u32) -> u32 {
        k * self.any - edits.min(k) * (self.any - self.edit)
    }

    /// The fewest operations that take `lost` grams, when at least `edits` of them are edits.
    pub fn fewest_operations(self, lost: u32, edits: u32) -> u32 {
        edits + lost.saturating_sub(edits * self.edit).div_ceil(self.any)
    }
}

/// How far a record of a known length may be from the string.
///
/// Moves keep every frequency, and an edit removes at most one symbol and adds at most one. So the edits number at
/// least the symbols that either side has in excess. The two excesses differ by just what the lengths do, which
/// turns a part of one into a bound on the other. The same goes for grams.
#[derive(Clone, Copy, Debug)]
pub(super) struct Allowance {
    pub k: u32,
    /// By how much the record is longer, and by how much shorter. One is 0, and neither is over k.
    pub longer: u32,
    pub shorter: u32,
    pub loss: GramLoss,
}

impl Allowance {
    /// A bound on the larger excess, from some of what the record has in excess and some of what it lacks.
    #[inline]
    pub fn excess(&self, extra: u32, missing: u32) -> u32 {
        (extra + self.shorter).max(missing + self.longer)
    }
}
