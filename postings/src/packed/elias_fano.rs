//! The Elias-Fano code of an ascending sequence, within one page.
//!
//! Each value is split into its low `width` bits, which are stored as they are, and its high part. Value number i
//! sets bit `high + i` of a bit vector, so the zeros before its bit count its high part. That takes about
//! log2(mean gap) + 2 bits a value, and finds a value by counting zeros, a word at a time.

use gramstore_pagefile::PAGE_SIZE;

/// The widest low part that one unaligned eight-byte load can hold.
const MAX_WIDTH: u32 = 56;

/// How much room a sequence takes: first its bit vector, then its low parts.
#[derive(Clone, Copy)]
pub(super) struct Dimensions {
    pub count: usize,
    pub width: u32,
    /// 64-bit words in the bit vector.
    pub words: usize,
}

impl Dimensions {
    /// The least for `count` values, at least one, of which the greatest is `last`.
    #[inline]
    pub fn of(count: usize, last: u64) -> Self {
        // This is floor(log2(last / count)), without the division.
        let estimate = (last | 1).ilog2().saturating_sub(count.ilog2());
        let width = estimate.saturating_sub(u32::from(last >> estimate < count as u64));
        Self { count, width, words: (count + (last >> width) as usize).div_ceil(64) }
    }

    #[inline]
    pub fn bytes(self) -> usize {
        8 * self.words + (self.count * self.width as usize).div_ceil(8)
    }
}

/// Appends the code of `values`, whose dimensions these are.
#[inline(always)]
pub(super) fn encode(values: &[u64], Dimensions { width, words, .. }: Dimensions, out: &mut Vec<u8>) {
    let start = out.len();
    let low_bytes = (values.len() * width as usize).div_ceil(8);
    out.resize(start + 8 * words + low_bytes + 8, 0);
    let (vector, lows) = out[start..].split_at_mut(8 * words);
    let mask = (1 << width) - 1;
    // The low parts that do not fill a byte yet.
    let mut pending = 0;
    let mut bit = 0;
    for (index, &value) in values.iter().enumerate() {
        let one = (value >> width) as usize + index;
        vector[one / 8] |= 1 << (one % 8);
        pending |= (value & mask) << (bit % 8);
        lows[bit / 8..][..8].copy_from_slice(&u64::to_le_bytes(pending));
        pending >>= (bit % 8 + width as usize) & !7;
        bit += width as usize;
    }
    out.truncate(out.len() - 8);
}

/// A stored sequence. Damaged bits give wrong values, but no panic and no endless loop.
#[derive(Clone, Copy)]
pub(super) struct Sequence<'a> {
    page: &'a [u8; PAGE_SIZE],
    vector: &'a [[u8; 8]],
    /// Where the low parts start in the page, in bits.
    lows: usize,
    width: u32,
    count: usize,
}

/// A position before a value, or after the last.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    /// The values before it.
    pub index: usize,
    /// Their bits all lie before this one, and no other value's does.
    bit: usize,
}

impl<'a> Sequence<'a> {
    /// The sequence at byte `start` of the page. `None` if it would leave no room for the last eight-byte load.
    #[inline(always)]
    pub fn new(page: &'a [u8; PAGE_SIZE], start: usize, dimensions: Dimensions) -> Option<Self> {
        let Dimensions { count, width, words } = dimensions;
        if width > MAX_WIDTH || start + dimensions.bytes() > PAGE_SIZE - 8 {
            return None;
        }
        let vector = page[start..][..8 * words].as_chunks().0;
        Some(Self { page, vector, lows: 8 * (start + 8 * words), width, count })
    }

    #[inline(always)]
    fn low(&self, index: usize) -> u64 {
        let bit = self.lows + index * self.width as usize;
        let bytes = self.page[(bit / 8).min(PAGE_SIZE - 8)..].first_chunk().copied().unwrap_or_default();
        u64::from_le_bytes(bytes) >> (bit % 8) & ((1 << self.width) - 1)
    }

    #[inline(always)]
    fn is_set(&self, bit: usize) -> bool {
        self.vector.get(bit / 64).is_some_and(|word| u64::from_le_bytes(*word) >> (bit % 64) & 1 == 1)
    }

    /// The position before the first value, at or after `from`, that is at least `value`.
    #[inline(always)]
    pub fn seek(&self, from: Cursor, value: u64) -> Cursor {
        let high = value >> self.width;
        let Some(zeros) = high.checked_sub((from.bit - from.index) as u64) else { return from };
        let mut cursor = from;
        if zeros > 0 {
            let Some(bit) = self.bit_after_zeros(from.bit, zeros) else { return self.end() };
            cursor = Cursor { index: (bit - high as usize).min(self.count), bit };
        }
        let low = value & ((1 << self.width) - 1);
        while cursor.index < self.count && self.is_set(cursor.bit) && self.low(cursor.index) < low {
            cursor = Cursor { index: cursor.index + 1, bit: cursor.bit + 1 };
        }
        cursor
    }

    #[inline(always)]
    pub fn end(&self) -> Cursor {
        Cursor { index: self.count, bit: self.count.max(64 * self.vector.len()) }
    }

    /// The bit that follows so many zeros, counted from bit `from`.
    #[inline(always)]
    fn bit_after_zeros(&self, from: usize, mut zeros: u64) -> Option<usize> {
        let mut mask = u64::MAX << (from % 64);
        for (number, word) in self.vector.iter().enumerate().skip(from / 64) {
            let inverted = !u64::from_le_bytes(*word) & mask;
            let here = u64::from(inverted.count_ones());
            if here >= zeros {
                return Some(64 * number + select(inverted, zeros as u32 - 1) + 1);
            }
            zeros -= here;
            mask = u64::MAX;
        }
        None
    }

    /// The values between two positions.
    #[inline(always)]
    pub fn values(&self, from: Cursor, to: Cursor) -> impl Iterator<Item = u64> {
        let sequence = *self;
        let word_at = move |number: usize| sequence.vector.get(number).map_or(u64::MAX, |w| u64::from_le_bytes(*w));
        let mut number = from.bit / 64;
        let mut word = word_at(number) & u64::MAX << (from.bit % 64);
        (from.index..to.index).map(
            #[inline(always)]
            move |index| {
                while word == 0 {
                    number += 1;
                    word = word_at(number);
                }
                let high = (64 * number + word.trailing_zeros() as usize).wrapping_sub(index) as u64;
                word &= word - 1;
                high << sequence.width | sequence.low(index)
            },
        )
    }
}

/// The position of the word's set bit that has `rank` set bits below it.
#[inline(always)]
fn select(word: u64, mut rank: u32) -> usize {
    let mut position = 0;
    for half in [32, 16, 8, 4, 2, 1] {
        let below = (word >> position & ((1 << half) - 1)).count_ones();
        let is_above = rank >= below;
        rank -= std::hint::select_unpredictable(is_above, below, 0);
        position += std::hint::select_unpredictable(is_above, half, 0);
    }
    position
}
