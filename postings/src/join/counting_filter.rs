//! Dropping hits that cannot be in a passing group, before the rest are sorted. It may keep too many, never too few.
//!
//! Diagonals are cut into bins of at least two bands, and each hit is counted in its bin's counter. All of a hit's
//! groups lie within a band of it, and so in the two bins that are a band before and after it. If those hold too
//! little weight, the hit goes. Bins that share a counter only keep more.

use gramstore_pagefile::prefetch;
use zerocopy::IntoBytes;

use super::counters::{Counter, Counting, PieceBits, WeightSum};
use super::hit::{Hit, JoinRule};
use crate::cpu::accelerated;

/// Below this many hits, sorting them all is as quick as filtering them.
const MIN_HITS: usize = 48;
const MAX_COUNTER_BYTES: usize = 1 << 20;
/// Counters of up to this size stay in the processor's nearer caches, and need no prefetching.
const NEAR_CACHE_BYTES: usize = 1 << 18;
/// Hits that go through each step of a pass together: one for each bit of a word.
const BLOCK: usize = 64;
const BLOCKS_AHEAD: usize = 8;

/// How finely a pass counts.
#[derive(Clone, Copy)]
struct Resolution {
    bands_per_bin: u64,
    counters_per_hit: usize,
}

const FIRST_PASS: Resolution = Resolution { bands_per_bin: 4, counters_per_hit: 4 };
const LATER_PASS: Resolution = Resolution { bands_per_bin: 2, counters_per_hit: 8 };
/// Each later pass hashes the bins differently, so that the same bins do not collide again.
const MULTIPLIERS: [u64; 3] = [0xd6e8_feb8_6659_fd93, 0xa076_1d64_78bd_642f, 0xe703_7ed1_a0b4_28db];

pub(super) struct CountingFilter {
    rule: JoinRule,
    /// Without these, weights are summed.
    piece_bits: Option<Box<PieceBits>>,
}

impl CountingFilter {
    /// `weights` has the greatest weight of each piece.
    pub fn new(rule: JoinRule, weights: &[u32]) -> Self {
        Self { rule, piece_bits: PieceBits::new(weights) }
    }

    /// Filters `hits` again for as long as that drops many. `counters` is working memory.
    pub fn apply(&self, hits: &mut Vec<u64>, counters: &mut Vec<u16>) {
        // The first pass has most hits, and wraps the bins around the counters so that neighbours share a cache line.
        if !self.pass(hits, counters, FIRST_PASS, |bin, _| bin) {
            return;
        }
        for multiplier in MULTIPLIERS {
            let multiply_shift = |bin: u64, shift| bin.wrapping_mul(multiplier) >> shift;
            if !self.pass(hits, counters, LATER_PASS, multiply_shift) {
                return;
            }
        }
    }

    /// Returns whether it dropped a quarter of the hits or more.
    ///
    /// `hash` takes a bin, and 64 less the number of bits in a counter's index.
    fn pass(
        &self,
        hits: &mut Vec<u64>,
        counters: &mut Vec<u16>,
        resolution: Resolution,
        hash: impl Fn(u64, u32) -> u64 + Copy,
    ) -> bool {
        let before = hits.len();
        if before < MIN_HITS || self.rule.threshold == 1 {
            return false;
        }
        let piece_bits = self.piece_bits.as_deref();
        let counter_bytes = if piece_bits.is_some_and(|bits| bits.fit_a_byte) { 1 } else { 2 };
        let all_bytes = (before * resolution.counters_per_hit * counter_bytes).next_power_of_two();
        counters.clear();
        counters.resize(all_bytes.min(MAX_COUNTER_BYTES) / size_of::<u16>(), 0);
        let rule = &self.rule;
        let bin_bits = (rule.band * resolution.bands_per_bin).next_power_of_two().ilog2();
        let survivors = accelerated(
            #[inline(always)]
            || match piece_bits {
                Some(bits) if bits.fit_a_byte => filter(hits, rule, bits, counters.as_mut_bytes(), bin_bits, hash),
                Some(bits) => filter(hits, rule, bits, counters, bin_bits, hash),
                None => filter(hits, rule, WeightSum, counters, bin_bits, hash),
            },
        );
        hits.truncate(survivors);
        survivors <= before / 4 * 3
    }
}

/// Moves the hits that survive to the front, and returns how many they are.
///
/// Many processors hold a load back until they know where every earlier store goes. So both steps work out all of a
/// block's counter indexes before they use any.
#[inline(always)]
fn filter<C: Counter>(
    hits: &mut [u64],
    rule: &JoinRule,
    counting: impl Counting,
    counters: &mut [C],
    bin_bits: u32,
    hash: impl Fn(u64, u32) -> u64,
) -> usize {
    debug_assert!(counters.len().is_power_of_two() && 1 << bin_bits >= 2 * rule.band);
    // Masking an index again where it is used spares the bounds check.
    let Some(mask) = counters.len().checked_sub(1) else { return hits.len() };
    let shift = (mask as u64).leading_zeros();
    let index_of = |diagonal: u64| (hash(diagonal >> bin_bits, shift) as usize & mask) as u32;
    count_hits(hits, counting, counters, mask, index_of);
    keep_passing(hits, rule, counting, counters, mask, index_of)
}

#[inline(always)]
fn count_hits<C: Counter>(
    hits: &[u64],
    counting: impl Counting,
    counters: &mut [C],
    mask: usize,
    index_of: impl Fn(u64) -> u32,
) {
    let mut indexes = [0_u32; BLOCK];
    for (block, first) in hits.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
        prefetch_ahead(hits, first);
        for (index, &hit) in indexes.iter_mut().zip(block) {
            *index = index_of(Hit(hit).diagonal());
        }
        if size_of_val(counters) > NEAR_CACHE_BYTES {
            for &index in &indexes[..block.len()] {
                prefetch(&counters[index as usize & mask]);
            }
        }
        for (&index, &hit) in indexes.iter().zip(block) {
            let counter = &mut counters[index as usize & mask];
            *counter = C::from_u16(counting.add((*counter).into(), Hit(hit)));
        }
    }
}

#[inline(always)]
fn keep_passing<C: Counter>(
    hits: &mut [u64],
    rule: &JoinRule,
    counting: impl Counting,
    counters: &[C],
    mask: usize,
    index_of: impl Fn(u64) -> u32,
) -> usize {
    let band = rule.band;
    // A counter saturates, and must then pass.
    let threshold = rule.threshold.min(u16::MAX.into());
    let mut indexes_before = [0_u32; BLOCK];
    let mut indexes_after = [0_u32; BLOCK];
    let mut survivors = 0;
    for first in (0..hits.len()).step_by(BLOCK) {
        prefetch_ahead(hits, first);
        let block = &hits[first..hits.len().min(first + BLOCK)];
        for ((before, after), &hit) in indexes_before.iter_mut().zip(&mut indexes_after).zip(block) {
            let diagonal = Hit(hit).diagonal();
            *before = index_of(diagonal.saturating_sub(band));
            *after = index_of(diagonal + band);
        }
        let mut counts_before = [C::from_u16(0); BLOCK];
        let mut counts_after = [C::from_u16(0); BLOCK];
        for at in 0..block.len() {
            counts_before[at] = counters[indexes_before[at] as usize & mask];
            counts_after[at] = counters[indexes_after[at] as usize & mask];
        }
        // A whole block, even past the last hit, so that the loop is vectorised.
        let mut passes = [0_u8; BLOCK];
        for at in 0..BLOCK {
            let counts = [counts_before[at].into(), counts_after[at].into()];
            passes[at] = u8::from(counting.weight(counts, indexes_before[at] == indexes_after[at]) >= threshold);
        }
        let mut passed = pack_bits(&passes) & u64::MAX >> (BLOCK - block.len());
        while passed != 0 {
            hits[survivors] = hits[first + passed.trailing_zeros() as usize];
            survivors += 1;
            passed &= passed - 1;
        }
    }
    survivors
}

/// Bit `i` of the result is `flags[i]`, which is 0 or 1.
#[inline(always)]
fn pack_bits(flags: &[u8; BLOCK]) -> u64 {
    /// Multiplying by this moves the low bit of each of eight bytes into the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let append_eight = |bits: u64, eight: &[u8; 8]| bits << 8 | u64::from_le_bytes(*eight).wrapping_mul(GATHER) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, append_eight)
}

/// A long round's hits outgrow the processor's nearest caches.
#[inline(always)]
fn prefetch_ahead(hits: &[u64], first: usize) {
    if let Some(block) = hits.get(first + BLOCKS_AHEAD * BLOCK..).and_then(<[u64]>::first_chunk::<BLOCK>) {
        block.as_chunks::<8>().0.iter().for_each(prefetch);
    }
}
