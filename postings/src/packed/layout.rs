//! The parameters of a set of packed lists.

use crate::join::MAX_VALUE;
use crate::shape::{Cut, Shape};

/// What the writer and the reader of packed lists must agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PackedLayout {
    key_bits: u32,
    alpha: u64,
    universe: u64,
}

impl PackedLayout {
    /// The most bits in a key.
    pub const MAX_KEY_BITS: u32 = 48;
    /// The greatest alpha. A list of so many values always fits a leaf.
    pub const MAX_ALPHA: u64 = 512;

    /// Keys have `key_bits` bits from the top of a `u64` down, a list of several keys has at most `alpha` values,
    /// and values are below `universe`. Returns `None` if any of them is 0 or too large.
    pub fn new(key_bits: u64, alpha: u64, universe: u64) -> Option<Self> {
        let is_valid = (1..=Self::MAX_KEY_BITS.into()).contains(&key_bits)
            && (1..=Self::MAX_ALPHA).contains(&alpha)
            && (1..MAX_VALUE).contains(&universe);
        is_valid.then_some(Self { key_bits: key_bits as u32, alpha, universe })
    }

    /// The bits in a key.
    pub fn key_bits(&self) -> u32 {
        self.key_bits
    }

    /// The most values in a list of several keys.
    pub fn alpha(&self) -> u64 {
        self.alpha
    }

    pub(super) fn universe(&self) -> u64 {
        self.universe
    }

    /// A key as leaves store it: moved from the top of the word to the bottom.
    #[inline]
    pub(super) fn stored_key(&self, key: u64) -> u64 {
        key >> (u64::BITS - self.key_bits)
    }

    /// The fence of the dictionary's closing row, which is greater than any that is looked up.
    pub(super) fn closing_fence(&self) -> u64 {
        2 << self.key_bits
    }

    /// How the sort cuts keys into lists.
    pub(super) fn shape(&self) -> Shape {
        Shape { bits: 1, depth: self.key_bits, cut: Cut::PrefixFree(self.alpha) }
    }
}
