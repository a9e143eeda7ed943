//! Dropping the hits that are plainly alone, before the rest are sorted. It may keep too many, and never too few.
//!
//! Diagonals are cut into cells of at least two bands, and each hit is tallied in its own. All of a hit's groups lie
//! within a band of it, and so in the two cells that are a band before and after it. Cells that share a tally only
//! keep more.

use gramstore_pagefile::prefetch;
use zerocopy::IntoBytes;

use super::hit::{Hit, JoinRule};
use crate::cpu::accelerated;

/// Below this many hits, sorting them all is as quick as thinning them.
const FEW: usize = 48;
const MOST_TALLY_BYTES: usize = 1 << 20;
/// Tallies of up to this size stay in the processor's nearer caches.
const NEAR_BYTES: usize = 1 << 18;
/// Hits that go through each step of a pass together: one for each bit of a word.
const BLOCK: usize = 64;
const PIECE_TAGS: usize = 128;

/// What a tally is kept in. The smaller they are, the nearer to the processor they stay.
trait Word: Copy + Into<u16> {
    fn of(tally: u16) -> Self;
}

impl Word for u8 {
    #[inline(always)]
    fn of(tally: u16) -> Self {
        tally as Self
    }
}

impl Word for u16 {
    #[inline(always)]
    fn of(tally: u16) -> Self {
        tally
    }
}

/// How a cell keeps count of its hits' weight.
trait Tally: Copy {
    fn mark(self, hit: Hit) -> u16;
    fn add(self, tally: u16, mark: u16) -> u16;
    fn weight(self, tallies: [u16; 2], are_one: bool) -> u32;
}

/// A piece that has several hits in a cell counts several times.
#[derive(Clone, Copy)]
struct Sum;

impl Tally for Sum {
    #[inline(always)]
    fn mark(self, hit: Hit) -> u16 {
        hit.weight() as u16
    }

    #[inline(always)]
    fn add(self, tally: u16, mark: u16) -> u16 {
        tally.saturating_add(mark)
    }

    #[inline(always)]
    fn weight(self, [first, second]: [u16; 2], are_one: bool) -> u32 {
        (u32::from(first) + u32::from(second)) >> u32::from(are_one)
    }
}

/// Where there are few pieces, each unit of each one's weight has a bit, and so counts once.
pub(super) struct Bits {
    marks: [u16; PIECE_TAGS],
    fit_a_byte: bool,
}

impl Bits {
    /// From the greatest weight of each piece.
    pub fn new(weights: &[u32]) -> Option<Box<Self>> {
        if weights.len() > u16::BITS as usize || weights.iter().sum::<u32>() > u16::BITS {
            return None;
        }
        let fit_a_byte = weights.iter().sum::<u32>() <= u8::BITS;
        let (mut bits, mut used) = (Box::new(Self { marks: [0; PIECE_TAGS], fit_a_byte }), 0);
        for (piece, &greatest) in (0..).zip(weights) {
            for weight in 1..=greatest {
                bits.marks[Hit::new(0, piece, weight).0 as usize] = (((1_u32 << weight) - 1) << used) as u16;
            }
            used += greatest;
        }
        Some(bits)
    }
}

impl Tally for &Bits {
    #[inline(always)]
    fn mark(self, hit: Hit) -> u16 {
        self.marks[hit.0 as usize % PIECE_TAGS]
    }

    #[inline(always)]
    fn add(self, tally: u16, mark: u16) -> u16 {
        tally | mark
    }

    #[inline(always)]
    fn weight(self, [first, second]: [u16; 2], _: bool) -> u32 {
        (first | second).count_ones()
    }
}

pub(super) fn thin(hits: &mut Vec<u64>, rule: &JoinRule, bits: Option<&Bits>, tallies: &mut Vec<u16>) {
    const MULTIPLIERS: [u64; 3] = [0xd6e8_feb8_6659_fd93, 0xa076_1d64_78bd_642f, 0xe703_7ed1_a0b4_28db];
    // The first pass has most hits, and wraps the cells around the tallies so that neighbours share a cache line.
    if !thin_once(hits, rule, bits, tallies, (4, 4), |cell, _| cell) {
        return;
    }
    for multiplier in MULTIPLIERS {
        if !thin_once(hits, rule, bits, tallies, (2, 8), |cell, spare| cell.wrapping_mul(multiplier) >> spare) {
            return;
        }
    }
}

/// `hash` takes a cell and the number of high bits that a tally's place lacks. Returns whether many hits were dropped.
fn thin_once(
    hits: &mut Vec<u64>,
    rule: &JoinRule,
    bits: Option<&Bits>,
    tallies: &mut Vec<u16>,
    (bands_a_cell, tallies_a_hit): (u64, usize),
    hash: impl Fn(u64, u32) -> u64 + Copy,
) -> bool {
    let before = hits.len();
    if before < FEW || rule.threshold == 1 {
        return false;
    }
    let width = if bits.is_some_and(|bits| bits.fit_a_byte) { 1 } else { 2 };
    tallies.clear();
    tallies.resize((before * tallies_a_hit * width).next_power_of_two().min(MOST_TALLY_BYTES) / 2, 0);
    let cell_bits = (rule.band * bands_a_cell).next_power_of_two().ilog2();
    let kept = accelerated(
        #[inline(always)]
        || match bits {
            Some(bits) if width == 1 => pass(hits, rule, bits, tallies.as_mut_bytes(), cell_bits, hash),
            Some(bits) => pass(hits, rule, bits, tallies, cell_bits, hash),
            None => pass(hits, rule, Sum, tallies, cell_bits, hash),
        },
    );
    hits.truncate(kept);
    kept <= before / 4 * 3
}

/// Moves the hits that are kept to the front, and returns how many they are.
#[inline(always)]
fn pass<W: Word>(
    hits: &mut [u64],
    rule: &JoinRule,
    tally: impl Tally,
    tallies: &mut [W],
    cell_bits: u32,
    hash: impl Fn(u64, u32) -> u64,
) -> usize {
    let Some(mask) = tallies.len().checked_sub(1) else { return hits.len() };
    let (band, needed, spare) = (rule.band, rule.threshold.min(u16::MAX.into()), (mask as u64).leading_zeros());
    let place = |diagonal: u64| hash(diagonal >> cell_bits, spare) as usize & mask;
    // Many processors hold a load back until they know where every earlier store goes. So each block's places are
    // all worked out, and asked for, before any is used.
    let mut places = [0_u32; BLOCK];
    for (block, first) in hits.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
        prefetch_after(hits, first);
        places.iter_mut().zip(block).for_each(|(own, &hit)| *own = place(Hit(hit).diagonal()) as u32);
        if size_of_val(tallies) > NEAR_BYTES {
            places[..block.len()].iter().for_each(|&place| prefetch(&tallies[place as usize & mask]));
        }
        for (&place, &hit) in places.iter().zip(block) {
            let own = &mut tallies[place as usize & mask];
            *own = W::of(tally.add((*own).into(), tally.mark(Hit(hit))));
        }
    }
    let (mut kept, mut later) = (0, [0_u32; BLOCK]);
    for first in (0..hits.len()).step_by(BLOCK) {
        prefetch_after(hits, first);
        let block = &hits[first..hits.len().min(first + BLOCK)];
        for ((before, after), diagonal) in
            places.iter_mut().zip(&mut later).zip(block.iter().map(|&hit| Hit(hit).diagonal()))
        {
            (*before, *after) = (place(diagonal.saturating_sub(band)) as u32, place(diagonal + band) as u32);
        }
        let mut found = [[W::of(0); BLOCK]; 2];
        for at in 0..block.len() {
            (found[0][at], found[1][at]) = (tallies[places[at] as usize & mask], tallies[later[at] as usize & mask]);
        }
        let mut passes = [0_u8; BLOCK];
        for at in 0..BLOCK {
            passes[at] =
                u8::from(tally.weight([found[0][at].into(), found[1][at].into()], places[at] == later[at]) >= needed);
        }
        let gather = |bits: u64, eight: &[u8; 8]| {
            bits << 8 | u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56
        };
        let mut passed = passes.as_chunks().0.iter().rev().fold(0, gather) & u64::MAX >> (BLOCK - block.len());
        while passed != 0 {
            hits[kept] = hits[first + passed.trailing_zeros() as usize];
            (kept, passed) = (kept + 1, passed & (passed - 1));
        }
    }
    kept
}

/// A long round outgrows the processor's nearest caches.
#[inline(always)]
fn prefetch_after(hits: &[u64], first: usize) {
    if let Some(block) = hits.get(first + 8 * BLOCK..).and_then(<[u64]>::first_chunk::<BLOCK>) {
        block.as_chunks::<8>().0.iter().for_each(prefetch);
    }
}
