//! What the seed index sorts: each position of the text, under the key that starts there.

use std::ops::{Range, RangeInclusive};

use gramstore_pagefile::Result;
use gramstore_postings::{Pairs, Visit, accelerated};

use super::key_code::{KeyCode, NO_BASE};
use crate::alphabet::Alphabet;
use crate::segment::{CHUNK_BYTES, Chunk, Segment, for_each_chunk, parts_for, sample_keys, text_part};

/// In DNA, a position that starts so many symbols which are not bases is in no list. Megabases of N would otherwise
/// swamp the list of poly-A. No piece may be looked up that could start at such a position.
pub(super) const UNINDEXED_RUN: usize = 16;

const ALL_KEYS: RangeInclusive<u64> = 0..=u64::MAX;

pub(super) struct Positions<'a> {
    segment: &'a Segment,
    code: &'a KeyCode,
    key_bits: u32,
    parts: usize,
}

/// A chunk's pairs. They are found from its end back, and fill the arrays from their ends.
struct Selection {
    keys: [u64; CHUNK_BYTES + 1],
    /// Each pair's symbol, by its index in the chunk.
    indexes: [u16; CHUNK_BYTES + 1],
    first: usize,
}

impl<'a> Positions<'a> {
    pub fn new(segment: &'a Segment, code: &'a KeyCode, key_bits: u32, threads: usize) -> Self {
        Self { segment, code, key_bits, parts: parts_for(segment, threads) }
    }

    fn scan_range(&self, range: Range<u64>, wanted: &RangeInclusive<u64>, visit: Visit) -> Result<()> {
        let coding = self.segment.coding.without_marks();
        let ahead = self.code.most_symbols(self.key_bits).max(UNINDEXED_RUN);
        let mut selection = Box::new(Selection { keys: [0; CHUNK_BYTES + 1], indexes: [0; CHUNK_BYTES + 1], first: 0 });
        let mut values = Vec::new();
        for_each_chunk(self.segment, coding, range, ahead, |chunk| {
            accelerated(
                #[inline(always)]
                || {
                    self.select(&chunk, wanted, &mut selection);
                    if coding.alphabet == Alphabet::Dna && may_have_unindexed_run(chunk.codes) {
                        selection.drop_unindexed(chunk.codes);
                    }
                    values.clear();
                    values
                        .extend(selection.indexes[selection.first..].iter().map(|&index| chunk.position(index.into())));
                },
            );
            visit(&selection.keys[selection.first..], &values)
        })
    }

    /// Each key is its first symbol's word, and then the next position's key.
    #[inline(always)]
    fn select(&self, chunk: &Chunk, wanted: &RangeInclusive<u64>, selection: &mut Selection) {
        let (own, ahead) = chunk.codes.split_at(chunk.offsets.len());
        let mut rest = ahead.iter().rev().fold(0, |rest, &code| self.code.prepend(code, rest));
        let mask = !(u64::MAX >> self.key_bits);
        let (least, span) = (*wanted.start(), wanted.end() - wanted.start());
        let mut free = CHUNK_BYTES;
        for (index, &code) in own.iter().enumerate().rev() {
            rest = self.code.prepend(code, rest);
            // A pair that is not wanted is written too, and the next one takes its slot.
            selection.keys[free] = rest & mask;
            selection.indexes[free] = index as u16;
            free -= usize::from((rest & mask).wrapping_sub(least) <= span);
        }
        selection.first = free + 1;
    }
}

impl Selection {
    fn drop_unindexed(&mut self, codes: &[u8]) {
        let mut first = CHUNK_BYTES + 1;
        for slot in (self.first..=CHUNK_BYTES).rev() {
            if codes[self.indexes[slot].into()..][..UNINDEXED_RUN] != [NO_BASE; UNINDEXED_RUN] {
                first -= 1;
                self.keys[first] = self.keys[slot];
                self.indexes[first] = self.indexes[slot];
            }
        }
        self.first = first;
    }
}

/// Such a run covers one of the aligned stretches of half its length.
#[inline(always)]
fn may_have_unindexed_run(codes: &[u8]) -> bool {
    codes.as_chunks().0.contains(&[NO_BASE; UNINDEXED_RUN / 2])
}

impl Pairs for Positions<'_> {
    fn parts(&self) -> usize {
        self.parts
    }

    fn scan(&self, part: usize, visit: Visit) -> Result<()> {
        self.scan_within(part, &ALL_KEYS, visit)
    }

    fn scan_within(&self, part: usize, wanted: &RangeInclusive<u64>, visit: Visit) -> Result<()> {
        self.scan_range(text_part(self.segment, part, self.parts), wanted, visit)
    }

    fn sample(&self, count: usize) -> Result<Vec<u64>> {
        sample_keys(self.segment, count, |range, visit| self.scan_range(range, &ALL_KEYS, visit))
    }
}
