//! Advancing a join through the diagonals, a round at a time.

use gramstore_pagefile::{Reader, Region, Result};

use super::buffers::RoundBuffers;
use super::hit::{Hit, JoinRule};
use super::lists::{Decoding, Input};
use super::round_grouper::RoundGrouper;
use crate::list::Stop;

/// A round of this many hits stays within the processor's caches.
const MIN_ROUND_HITS: u64 = 64 << 10;
/// A round visits every list and its page, so it must be long enough to pay for that.
const HITS_PER_LIST: u64 = 64;
const MAX_ROUND_HITS: u64 = 512 << 10;
/// A round that grows to this many times its planned hits is tried again, that many times shorter.
const OVERRUN: u64 = 4;
/// A round's stride is at most this many times the last round's, and this many times what an even spread needs.
const MAX_GROWTH: u64 = 4;
/// Pages are asked for so many rounds ahead, so that few rounds wait for the device.
const ROUNDS_AHEAD: u64 = 16;
/// A round pins this many times the bytes that an even spread of the lists' values would need.
const PIN_MARGIN: f64 = 1.25;

/// A join in progress. It holds no pages between rounds.
pub struct Join {
    region: Region,
    /// The lists that have values left, in the order of their bytes.
    inputs: Vec<Input>,
    rule: JoinRule,
    /// How many hits a round should have.
    round_hits: u64,
    /// Every hit before this diagonal has been decoded.
    decoded_to: u64,
    /// Groups before this diagonal are not wanted.
    wanted_from: u64,
    /// Every hit is before this diagonal.
    end: u64,
    /// About the diagonal up to which the lists have been read ahead.
    read_ahead_to: u64,
    /// How many diagonals the next round may take, learnt from the last.
    next_stride: Option<u64>,
    /// The last band of the last round, whose groups were still open.
    carried: Vec<u64>,
    grouper: RoundGrouper,
    decoded: u64,
}

impl Join {
    /// A join of lists in `region`. Nothing is read yet.
    pub fn new(region: Region, mut inputs: Vec<Input>, rule: JoinRule) -> Self {
        inputs.sort_unstable_by_key(|input| input.cursor.bytes().start);
        let grouper = RoundGrouper::new(rule, inputs.iter().map(|input| input.origin));
        let greatest_shift = inputs.iter().map(|input| input.origin.diagonal()).max().unwrap_or(0);
        Self {
            region,
            round_hits: (HITS_PER_LIST * inputs.len() as u64).clamp(MIN_ROUND_HITS, MAX_ROUND_HITS),
            inputs,
            rule,
            decoded_to: 0,
            wanted_from: 0,
            end: rule.universe * rule.scale + greatest_shift,
            read_ahead_to: 0,
            next_stride: None,
            carried: Vec::new(),
            grouper,
            decoded: 0,
        }
    }

    /// Sets the size of a round. The groups do not depend on it.
    #[must_use]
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
    ///
    /// # Errors
    /// If a list's pages cannot be read, or are damaged.
    pub fn round(&mut self, reader: &mut Reader, mut visit: impl FnMut(&[Hit])) -> Result<bool> {
        if self.inputs.is_empty() {
            return Ok(false);
        }
        RoundBuffers::with(|buffers| {
            self.decoded_to = self.decode_round(buffers, reader)?;
            self.drop_finished_lists()?;
            let open_from = self.carry_open_groups(&buffers.hits);
            self.grouper.visit_groups(&mut buffers.hits, &mut buffers.counters, open_from, &mut visit);
            Ok(true)
        })
    }

    /// The first diagonal of the next round.
    fn round_start(&self) -> u64 {
        self.decoded_to.max(self.wanted_from)
    }

    /// Fills `buffers.hits` with about a round's worth, and returns the diagonal where they end.
    fn decode_round(&mut self, buffers: &mut RoundBuffers, reader: &mut Reader) -> Result<u64> {
        let values_left: u64 = self.inputs.iter().map(|input| input.cursor.left()).sum();
        let is_last_round = values_left <= self.round_hits + self.round_hits / 2;
        if is_last_round {
            self.decode_to(self.end, usize::MAX, buffers, reader)?;
            return Ok(self.end);
        }
        let mut stride = self.plan_stride(values_left);
        self.read_ahead(stride, reader)?;
        let inputs_before = self.inputs.clone();
        loop {
            let limit = self.end.min(self.round_start() + stride);
            // One diagonal cannot be split, however many hits it has.
            let max_hits =
                if stride == 1 { usize::MAX } else { self.carried.len() + (OVERRUN * self.round_hits) as usize };
            if self.decode_to(limit, max_hits, buffers, reader)? == Stop::Done {
                self.learn_stride(stride, buffers.hits.len() - self.carried.len());
                return Ok(limit);
            }
            self.inputs.clone_from(&inputs_before);
            stride = (stride / OVERRUN).max(1);
        }
    }

    /// How many diagonals should hold a round's worth of hits.
    fn plan_stride(&self, values_left: u64) -> u64 {
        let diagonals_left = u128::from(self.end - self.round_start());
        let if_even = (diagonals_left * u128::from(self.round_hits) / u128::from(values_left)) as u64;
        let stride = match self.next_stride {
            Some(learnt) => learnt.min(if_even.saturating_mul(MAX_GROWTH)),
            None => if_even,
        };
        stride.max(1)
    }

    /// Expects the next round's hits to be as dense as those just found in `stride` diagonals.
    fn learn_stride(&mut self, stride: u64, hits: usize) {
        let stride = u128::from(stride);
        let ideal = stride * u128::from(self.round_hits) / hits.max(1) as u128;
        self.next_stride = Some(ideal.min(stride * u128::from(MAX_GROWTH)) as u64);
    }

    fn read_ahead(&mut self, stride: u64, reader: &mut Reader) -> Result<()> {
        let start = self.round_start();
        if start < self.read_ahead_to {
            return Ok(());
        }
        self.read_ahead_to = start.saturating_add(stride.saturating_mul(ROUNDS_AHEAD));
        let share = (self.read_ahead_to - start) as f64 / (self.end - start).max(1) as f64;
        reader.read_ahead(&self.region, self.inputs.iter().map(|input| input.next_bytes(share, u64::MAX)))
    }

    /// Fills `buffers.hits` with the carried hits, and then the lists' hits before the diagonal `limit`.
    fn decode_to(
        &mut self,
        limit: u64,
        max_hits: usize,
        buffers: &mut RoundBuffers,
        reader: &mut Reader,
    ) -> Result<Stop> {
        let start = self.round_start();
        debug_assert!(start <= limit && limit <= self.end);
        buffers.hits.clear();
        buffers.hits.extend_from_slice(&self.carried);
        let mut decoding = Decoding {
            region: &self.region,
            rule: &self.rule,
            wanted: self.wanted_from..limit,
            is_skipping: self.wanted_from > self.decoded_to,
            share: if limit == self.end {
                1.0
            } else {
                PIN_MARGIN * (limit - start) as f64 / (self.end - start) as f64
            },
            max_hits,
            decoded: &mut self.decoded,
        };
        decoding.run(&mut self.inputs, reader, buffers)
    }

    fn drop_finished_lists(&mut self) -> Result<()> {
        self.inputs.retain(|input| input.cursor.left() > 0);
        match self.inputs.first() {
            Some(input) if self.decoded_to == self.end => {
                Err(self.region.damaged(input.cursor.bytes().start, "a list holds a value that is too large"))
            }
            _ => Ok(()),
        }
    }

    /// Saves the hits of the groups that the next round may add to, and returns the diagonal from which those start.
    fn carry_open_groups(&mut self, hits: &[u64]) -> u64 {
        self.carried.clear();
        if self.inputs.is_empty() {
            return u64::MAX;
        }
        let open_from = self.settled();
        self.carried.extend(hits.iter().filter(|&&hit| Hit(hit).diagonal() >= open_from));
        open_from
    }
}
