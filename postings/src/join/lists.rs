//! Decoding a join's lists into hits.

use std::ops::Range;

use gramstore_pagefile::{BATCH_PAGES, PAYLOAD, Reader, Region, Result};

use super::buffers::RoundBuffers;
use super::hit::{Hit, JoinRule, TAG_BITS};
use crate::list::{List, ListCursor, ListPages, Stop};
use crate::varint::Linear;

/// The most of one list that is pinned ahead of its decoding.
const MAX_PINNED_BYTES: u64 = 32 * PAYLOAD as u64;
/// Added to each guess of a list's next bytes, since short lists stray furthest from an even spread.
const SLACK_BYTES: u64 = 48;

/// A list, and how its values become hits.
#[derive(Clone, Debug)]
pub struct Input {
    pub(super) cursor: ListCursor,
    /// The hit that a value of 0 would make.
    pub(super) origin: Hit,
}

impl Input {
    /// `piece` is below [`MAX_PIECES`](super::MAX_PIECES), and `weight` from 1 to [`MAX_WEIGHT`](super::MAX_WEIGHT).
    pub fn new(list: &List, shift: u64, piece: u32, weight: u32) -> Self {
        Self { cursor: ListCursor::new(list), origin: Hit::new(shift, piece, weight) }
    }

    /// A little over this share of the bytes that are left, and at most `max_bytes`.
    #[inline]
    pub(super) fn next_bytes(&self, share: f64, max_bytes: u64) -> Range<u64> {
        let bytes = self.cursor.bytes();
        let length = ((bytes.end - bytes.start) as f64 * share.min(1.0)) as u64 + SLACK_BYTES;
        bytes.start..bytes.end.min(bytes.start + length.min(max_bytes))
    }

    /// The least value whose hit is on or after this diagonal.
    #[inline]
    fn value_at(&self, diagonal: u64, scale: u64) -> u64 {
        let scaled = diagonal.saturating_sub(self.origin.diagonal());
        // Dividing is slow, and seldom needed.
        if scaled == 0 || scale == 1 { scaled } else { scaled.div_ceil(scale) }
    }
}

/// One attempt to decode every list up to a diagonal.
pub(super) struct Decoding<'a> {
    pub region: &'a Region,
    pub rule: &'a JoinRule,
    /// The diagonals whose hits are wanted.
    pub wanted: Range<u64>,
    /// Whether the lists may still have hits before those, which must be dropped.
    pub is_skipping: bool,
    /// The share of each list's remaining bytes that it is expected to need.
    pub share: f64,
    /// It gives up when there are this many hits.
    pub max_hits: usize,
    /// Counts the values that it decodes.
    pub decoded: &'a mut u64,
}

impl Decoding<'_> {
    /// Appends the hits to `buffers.hits`. `inputs` are in the order of their bytes, so that neighbours share pages.
    pub fn run(&mut self, mut inputs: &mut [Input], reader: &mut Reader, buffers: &mut RoundBuffers) -> Result<Stop> {
        while !inputs.is_empty() {
            let count = self.batch_length(inputs);
            let (batch, later) = inputs.split_at_mut(count);
            inputs = later;
            let expected = || batch.iter().map(|input| self.expected_bytes(input));
            let mut pinned = reader.fetch(self.region, expected())?;
            pinned.prefetch(expected());
            let mut pages = ListPages { reader, region: self.region, pinned, buffer: &mut buffers.bytes };
            for input in batch {
                if self.decode_list(input, &mut pages, &mut buffers.hits)? == Stop::Full {
                    return Ok(Stop::Full);
                }
            }
        }
        Ok(Stop::Done)
    }

    #[inline]
    fn expected_bytes(&self, input: &Input) -> Range<u64> {
        input.next_bytes(self.share, MAX_PINNED_BYTES)
    }

    /// How many of the first lists' pages can be pinned together. At least one list's are.
    fn batch_length(&self, inputs: &[Input]) -> usize {
        let mut pages = 0;
        let mut next_page = 0;
        let fitting = inputs.iter().map(|input| self.expected_bytes(input)).take_while(|bytes| {
            let first = (bytes.start / PAYLOAD as u64).max(next_page);
            next_page = bytes.end.div_ceil(PAYLOAD as u64);
            pages += next_page.saturating_sub(first);
            pages <= BATCH_PAGES as u64
        });
        fitting.count().max(1)
    }

    #[inline]
    fn decode_list(&mut self, input: &mut Input, pages: &mut ListPages, hits: &mut Vec<u64>) -> Result<Stop> {
        let JoinRule { scale, universe, .. } = *self.rule;
        let values = input.value_at(self.wanted.start, scale)..input.value_at(self.wanted.end, scale).min(universe);
        let bytes = self.expected_bytes(input);
        let to_hit = Linear { times: scale << TAG_BITS, plus: input.origin.0 };
        let before = hits.len();
        let stop = input.cursor.decode(pages, values, bytes.end - bytes.start, to_hit, hits, self.max_hits)?;
        *self.decoded += (hits.len() - before) as u64;
        if self.is_skipping {
            // A list skips only whole blocks.
            let unwanted = hits[before..].partition_point(|&hit| Hit(hit).diagonal() < self.wanted.start);
            hits.drain(before..before + unwanted);
        }
        Ok(stop)
    }
}
