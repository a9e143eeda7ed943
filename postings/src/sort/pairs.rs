//! The sort's input.

use gramstore_pagefile::Result;

/// Takes some keys, and as many values.
pub type Visit<'a> = &'a mut dyn FnMut(&[u64], &[u64]) -> Result<()>;

/// Pairs that can be read several times, in parts that threads read side by side.
///
/// Values are below 2^56 and never descend, within a part or from one part to the next.
pub trait Pairs: Sync {
    /// How many parts there are.
    fn parts(&self) -> usize;
    /// Visits one part's pairs, a few thousand at a time.
    fn scan(&self, part: usize, visit: Visit) -> Result<()>;
}
