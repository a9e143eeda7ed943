//! Decoding all lists up to a moving limit.

use std::ops::Range;

use gramstore_pagefile::{BATCH_PAGES, PAYLOAD, Reader, Region, Result};

use super::hit::{Hit, JoinRule, TAG_BITS};
use super::space::Space;
use super::sweep::{Levels, sweep};
use super::thin::{Bits, thin};
use crate::list::{Feed, List, ListCursor};
use crate::varint::Linear;

/// A round of this many hits stays within the processor's caches.
const ROUND_HITS: u64 = 64 << 10;
/// A round visits every list and its page, so it must be long enough to pay for that.
const HITS_A_LIST: u64 = 64;
const LONGEST_ROUND: u64 = 512 << 10;
/// A round that grows to this many times its share is tried again, shorter.
const OVERRUN: u64 = 4;
/// Pages are asked for so many rounds ahead, so that few rounds wait for the device.
const ROUNDS_AHEAD: u64 = 16;
const LARGEST_STEP: u64 = 32 * PAYLOAD as u64;

/// A list, and how its values become hits.
#[derive(Clone, Debug)]
pub struct Input {
    cursor: ListCursor,
    /// The hit that a value of 0 would make.
    origin: Hit,
}

impl Input {
    /// `piece` is below [`MAX_PIECES`](super::MAX_PIECES), and `weight` from 1 to [`MAX_WEIGHT`](super::MAX_WEIGHT).
    pub fn new(list: &List, shift: u64, piece: u32, weight: u32) -> Self {
        Self { cursor: ListCursor::new(list), origin: Hit::new(shift, piece, weight) }
    }

    /// A little over this share of the bytes that are left, and at most `most`.
    #[inline]
    fn next_bytes(&self, share: f64, most: u64) -> Range<u64> {
        let bytes = self.cursor.bytes();
        let step = ((bytes.end - bytes.start) as f64 * share.min(1.0)) as u64 + 48;
        bytes.start..bytes.end.min(bytes.start + step.min(most))
    }
}

/// A join in progress. It holds no pages between rounds.
pub struct Join {
    region: Region,
    inputs: Vec<Input>,
    rule: JoinRule,
    round_hits: u64,
    /// Every hit before this diagonal has been decoded.
    decoded_to: u64,
    /// Groups before this diagonal are not wanted.
    wanted_from: u64,
    end: u64,
    /// About how far the lists have been read ahead.
    asked_to: u64,
    /// How many diagonals the next round may take, learnt from the last.
    stride: u64,
    /// The last band of the last round, whose groups were still open.
    carried: Vec<u64>,
    levels: Levels,
    bits: Option<Box<Bits>>,
    decoded: u64,
}

impl Join {
    /// A join of lists in `region`. Nothing is read yet.
    pub fn new(region: Region, mut inputs: Vec<Input>, rule: JoinRule) -> Self {
        inputs.sort_unstable_by_key(|input| input.cursor.bytes().start);
        let mut weights = vec![0; inputs.iter().map(|input| input.origin.piece() + 1).max().unwrap_or(0)];
        for Input { origin, .. } in &inputs {
            weights[origin.piece()] = origin.weight().max(weights[origin.piece()]);
        }
        let end = rule.universe * rule.scale + inputs.iter().map(|input| input.origin.diagonal()).max().unwrap_or(0);
        Self {
            region,
            round_hits: (HITS_A_LIST * inputs.len() as u64).clamp(ROUND_HITS, LONGEST_ROUND),
            inputs,
            rule,
            decoded_to: 0,
            wanted_from: 0,
            end,
            asked_to: 0,
            stride: u64::MAX,
            carried: Vec::new(),
            levels: vec![Default::default(); weights.len()],
            bits: Bits::new(&weights),
            decoded: 0,
        }
    }

    /// Sets the size of a round. The groups do not depend on it.
    pub fn with_round_hits(self, hits: u64) -> Self {
        Self { round_hits: hits.max(1), ..self }
    }

    /// How many values have been decoded.
    pub fn decoded(&self) -> u64 {
        self.decoded
    }

    /// Every passing group that starts before this diagonal has been visited.
    pub fn settled(&self) -> u64 {
        if self.inputs.is_empty() { self.end } else { self.decoded_to.saturating_sub(self.rule.band) }
    }

    /// Says that groups before `diagonal` are not wanted, so that long lists can skip there. Some may still come.
    pub fn skip_to(&mut self, diagonal: u64) {
        self.wanted_from = self.wanted_from.max(diagonal.min(self.end));
    }

    /// Visits the next passing groups, in order of their first diagonals. Returns false when none are left.
    pub fn round(&mut self, reader: &mut Reader, visit: impl FnMut(&[Hit])) -> Result<bool> {
        if self.inputs.is_empty() {
            return Ok(false);
        }
        Space::with(|space| self.round_in(space, reader, visit)).map(|()| true)
    }

    fn round_in(&mut self, space: &mut Space, reader: &mut Reader, mut visit: impl FnMut(&[Hit])) -> Result<()> {
        let limit = self.decode_round(space, reader)?;
        self.decoded_to = limit;
        self.inputs.retain(|input| input.cursor.left() > 0);
        if let Some(input) = self.inputs.first().filter(|_| limit == self.end) {
            return Err(self.region.damaged(input.cursor.bytes().start, "a list holds a value that is too large"));
        }
        let closed = if self.inputs.is_empty() { u64::MAX } else { limit.saturating_sub(self.rule.band) };
        self.carried.clear();
        if !self.inputs.is_empty() {
            self.carried.extend(space.hits.iter().filter(|&&hit| Hit(hit).diagonal() >= closed));
        }
        thin(&mut space.hits, &self.rule, self.bits.as_deref(), &mut space.tallies);
        space.hits.sort_unstable();
        let sorted: Vec<Hit> = std::mem::take(&mut space.hits).into_iter().map(Hit).collect();
        sweep(&sorted, &self.rule, closed, &mut self.levels, &mut visit);
        space.hits = sorted.into_iter().map(|hit| hit.0).collect();
        Ok(())
    }

    /// Fills `hits` up to a limit that it chooses and returns.
    fn decode_round(&mut self, space: &mut Space, reader: &mut Reader) -> Result<u64> {
        let left: u64 = self.inputs.iter().map(|input| input.cursor.left()).sum();
        if left <= self.round_hits + self.round_hits / 2 {
            return self.decode(space, reader, self.end, usize::MAX).map(|_| self.end);
        }
        let from = self.decoded_to.max(self.wanted_from);
        let even = (u128::from(self.end - from) * u128::from(self.round_hits) / u128::from(left)) as u64;
        let mut stride = if self.stride == u64::MAX { even } else { self.stride.min(even.saturating_mul(4)) }.max(1);
        if self.asked_to <= from {
            self.asked_to = from.saturating_add(stride.saturating_mul(ROUNDS_AHEAD));
            let share = (self.asked_to - from) as f64 / (self.end - from).max(1) as f64;
            reader.read_ahead(&self.region, self.inputs.iter().map(|input| input.next_bytes(share, u64::MAX)))?;
        }
        let saved = self.inputs.clone();
        loop {
            let limit = self.end.min(from + stride);
            let room = if stride == 1 { usize::MAX } else { self.carried.len() + (OVERRUN * self.round_hits) as usize };
            if self.decode(space, reader, limit, room)? {
                let got = (space.hits.len() - self.carried.len()) as u128;
                let scaled = u128::from(stride) * u128::from(self.round_hits) / got.max(1);
                self.stride = scaled.min(u128::from(stride) * 4) as u64;
                return Ok(limit);
            }
            self.inputs.clone_from(&saved);
            stride = (stride / OVERRUN).max(1);
        }
    }

    /// Returns false if `hits` grew to `room`.
    fn decode(&mut self, space: &mut Space, reader: &mut Reader, limit: u64, room: usize) -> Result<bool> {
        space.hits.clear();
        space.hits.extend_from_slice(&self.carried);
        let from = self.decoded_to.max(self.wanted_from);
        let share = if limit == self.end { 1.0 } else { 1.25 * (limit - from) as f64 / (self.end - from) as f64 };
        let expected = |input: &Input| input.next_bytes(share, LARGEST_STEP);
        let mut rest = &mut self.inputs[..];
        while !rest.is_empty() {
            let (mut pages, mut next_page) = (0, 0);
            let fitting = rest.iter().map(expected).take_while(|bytes| {
                let end = bytes.end.div_ceil(PAYLOAD as u64);
                pages += end.saturating_sub(next_page.max(bytes.start / PAYLOAD as u64));
                next_page = end;
                pages <= BATCH_PAGES as u64
            });
            let (count, batch) = (fitting.count().max(1), std::mem::take(&mut rest));
            let (batch, later) = batch.split_at_mut(count);
            rest = later;
            let mut pinned = reader.fetch(&self.region, batch.iter().map(expected))?;
            pinned.prefetch(batch.iter().map(expected));
            let mut feed = Feed { reader, region: &self.region, pinned, buffer: &mut space.bytes };
            for input in batch {
                let value_at = |diagonal: u64| match diagonal.saturating_sub(input.origin.diagonal()) {
                    scaled if scaled == 0 || self.rule.scale == 1 => scaled,
                    scaled => scaled.div_ceil(self.rule.scale),
                };
                let wanted = value_at(self.wanted_from)..value_at(limit).min(self.rule.universe);
                let (bytes, before) = (expected(input), space.hits.len());
                let map = Linear { times: self.rule.scale << TAG_BITS, plus: input.origin.0 };
                let done =
                    input.cursor.decode(&mut feed, wanted, bytes.end - bytes.start, map, &mut space.hits, room)?;
                self.decoded += (space.hits.len() - before) as u64;
                if self.wanted_from > self.decoded_to {
                    let unwanted = space.hits[before..].partition_point(|&hit| Hit(hit).diagonal() < self.wanted_from);
                    space.hits.drain(before..before + unwanted);
                }
                if !done {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
