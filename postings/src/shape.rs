//! How keys are made of symbols, and how they are shared out among lists.

/// Which keys share a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    /// None: each key has its own.
    Fixed,
    /// Those that share their shortest prefix with at most this many values.
    PrefixFree(u64),
    /// As `PrefixFree`, and neighbouring prefixes that differ only in their last symbol, up to this many values.
    Coalesced(u64),
}

/// A key is `depth` symbols of `bits` each, from the top of a `u64` down, and zeros after them.
///
/// Unless the cut is `Fixed`, no symbol may be 0: a list's own key is a prefix followed by zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// From 1 to 8.
    pub bits: u32,
    /// From 1 to `64 / bits`.
    pub depth: u32,
    /// Which keys share a list.
    pub cut: Cut,
}

impl Shape {
    /// The bits that follow the first `symbols` symbols.
    #[inline]
    pub fn tail_mask(&self, symbols: u32) -> u64 {
        u64::MAX.checked_shr(symbols * self.bits).unwrap_or(0)
    }

    /// The greatest key that a list with this key can hold.
    #[inline]
    pub(crate) fn last_key_of_list(&self, key: u64) -> u64 {
        let symbols = || (64 - key.trailing_zeros()).div_ceil(self.bits);
        match self.cut {
            Cut::Fixed => key,
            Cut::PrefixFree(_) => key | self.tail_mask(symbols()),
            Cut::Coalesced(_) => key | self.tail_mask(symbols().saturating_sub(1)),
        }
    }

    /// A prefix with more values than this is split, if it can be.
    pub(crate) fn capacity(&self) -> u64 {
        match self.cut {
            Cut::Fixed => 0,
            Cut::PrefixFree(alpha) | Cut::Coalesced(alpha) => alpha,
        }
    }
}
