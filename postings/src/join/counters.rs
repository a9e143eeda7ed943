//! The counters of the counting filter, and two ways to count weight in them.

use super::hit::Hit;

/// The tags, each a piece and a weight, that [`PieceBits`] can meet: 16 pieces of 8 weights.
const PIECE_TAGS: usize = 128;

/// What a counter is stored in. The smaller they are, the nearer to the processor they stay.
pub(super) trait Counter: Copy + Into<u16> {
    fn from_u16(count: u16) -> Self;
}

impl Counter for u8 {
    #[inline(always)]
    fn from_u16(count: u16) -> Self {
        count as Self
    }
}

impl Counter for u16 {
    #[inline(always)]
    fn from_u16(count: u16) -> Self {
        count
    }
}

/// How a counter records the weight of its hits.
pub(super) trait Counting: Copy {
    fn add(self, count: u16, hit: Hit) -> u16;
    /// At least the weight of any group of hits in two counters, which may be the same one.
    fn weight(self, counts: [u16; 2], are_same: bool) -> u32;
}

/// Adds the weights up, so a piece that has several hits in a counter counts several times.
#[derive(Clone, Copy)]
pub(super) struct WeightSum;

impl Counting for WeightSum {
    #[inline(always)]
    fn add(self, count: u16, hit: Hit) -> u16 {
        count.saturating_add(hit.weight() as u16)
    }

    #[inline(always)]
    fn weight(self, [first, second]: [u16; 2], are_same: bool) -> u32 {
        (u32::from(first) + u32::from(second)) >> u32::from(are_same)
    }
}

/// Where there are few pieces, each unit of each one's weight has a bit of the counter, and so counts once.
pub(super) struct PieceBits {
    /// The bits that a hit sets, by its tag.
    masks: [u16; PIECE_TAGS],
    pub fit_a_byte: bool,
}

impl PieceBits {
    /// From the greatest weight of each piece. `None` if they need more bits than a counter has.
    pub fn new(weights: &[u32]) -> Option<Box<Self>> {
        let total_weight: u32 = weights.iter().sum();
        if weights.len() > u16::BITS as usize || total_weight > u16::BITS {
            return None;
        }
        let mut bits = Box::new(Self { masks: [0; PIECE_TAGS], fit_a_byte: total_weight <= u8::BITS });
        let mut first_bit = 0;
        for (piece, &greatest) in (0..).zip(weights) {
            for weight in 1..=greatest {
                let tag = Hit::new(0, piece, weight).0 as usize;
                bits.masks[tag] = (((1_u32 << weight) - 1) << first_bit) as u16;
            }
            first_bit += greatest;
        }
        Some(bits)
    }
}

impl Counting for &PieceBits {
    #[inline(always)]
    fn add(self, count: u16, hit: Hit) -> u16 {
        count | self.masks[hit.0 as usize % PIECE_TAGS]
    }

    #[inline(always)]
    fn weight(self, [first, second]: [u16; 2], _: bool) -> u32 {
        (first | second).count_ones()
    }
}
