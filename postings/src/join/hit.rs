//! What is joined, and when it counts.

const WEIGHT_BITS: u32 = 3;
/// A hit's low bits are its tag: its piece, and below that its weight.
pub(super) const TAG_BITS: u32 = 20;

/// Pieces are numbered below this.
pub const MAX_PIECES: usize = 1 << (TAG_BITS - WEIGHT_BITS);
/// The greatest weight of a hit.
pub const MAX_WEIGHT: u32 = (1 << WEIGHT_BITS) - 1;
/// Scaled values, shifts and bands are each below this, so that a diagonal fits beside its tag.
pub const MAX_VALUE: u64 = 1 << 42;

/// One value of one list, on its diagonal. Hits sort by diagonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hit(pub(super) u64);

impl Hit {
    pub(crate) fn new(diagonal: u64, piece: u32, weight: u32) -> Self {
        debug_assert!((piece as usize) < MAX_PIECES && weight <= MAX_WEIGHT);
        Self(diagonal << TAG_BITS | u64::from(piece << WEIGHT_BITS | weight))
    }

    /// The same hit, so many diagonals later.
    #[inline(always)]
    pub(crate) fn moved(self, diagonals: u64) -> Self {
        Self(self.0.wrapping_add(diagonals << TAG_BITS))
    }

    /// The value, scaled and shifted.
    #[inline]
    pub fn diagonal(self) -> u64 {
        self.0 >> TAG_BITS
    }

    /// The piece that its list belongs to.
    #[inline]
    pub fn piece(self) -> usize {
        (self.0 >> WEIGHT_BITS) as usize % MAX_PIECES
    }

    /// Its list's weight.
    #[inline]
    pub fn weight(self) -> u32 {
        self.0 as u32 & MAX_WEIGHT
    }
}

/// A group is the hits on a diagonal that has one and on the `band` diagonals after it. It passes if the greatest
/// weights of its pieces add up to `threshold`.
#[derive(Clone, Copy, Debug)]
pub struct JoinRule {
    /// How far apart a group's hits may be.
    pub band: u64,
    /// At least 1.
    pub threshold: u32,
    /// Values are multiplied by this before they are shifted.
    pub scale: u64,
    /// All values are below this.
    pub universe: u64,
}
