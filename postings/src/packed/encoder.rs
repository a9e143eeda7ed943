//! Filling leaves with lists, in the order of their keys.

use gramstore_pagefile::PAYLOAD;
use zerocopy::IntoBytes;

use super::elias_fano::{self, Dimensions};
use super::layout::PackedLayout;
use super::leaf::{Header, ROOM, SequenceHeader};
use crate::cpu::accelerated;
use crate::sort::{ListEncoder, ListEntry, Lists};

/// A list that is longer than alpha may go on in the next leaf after any so many values.
const LONG_LIST_STEP: usize = 16;

#[derive(Clone)]
pub(super) struct LeafEncoder {
    layout: PackedLayout,
    /// Whole payloads, with an entry each.
    finished: Lists,
    /// The stored key of the last list, in any leaf.
    last_key: Option<u64>,
    /// The open leaf's, as in its header.
    fence: u64,
    base: u64,
    /// Its keys less the first, and all their bits together.
    steps: Vec<u64>,
    step_bits: u64,
    values: Vec<u64>,
}

impl LeafEncoder {
    pub fn new(layout: PackedLayout) -> Self {
        let finished = Lists::default();
        Self {
            layout,
            finished,
            last_key: None,
            fence: 0,
            base: 0,
            steps: Vec::new(),
            step_bits: 0,
            values: Vec::new(),
        }
    }

    /// Puts the values into one leaf.
    #[inline]
    fn place(&mut self, key: u64, values: &[u64]) {
        let (Some(&first), Some(&last)) = (values.first(), values.last()) else { return };
        let is_continued = self.last_key.replace(key) == Some(key);
        if !self.values.is_empty() && !self.fits(key, is_continued, values.len(), last) {
            self.close_leaf();
        }
        if self.values.is_empty() {
            self.fence = key << 1 | u64::from(is_continued);
            self.base = first;
        }
        if self.values.is_empty() || !is_continued {
            let step = key - (self.fence >> 1);
            self.steps.push(step);
            self.step_bits |= step;
        }
        let list_start = (self.steps.len() as u64 - 1) * self.layout.universe();
        let base = self.base;
        self.values.extend(values.iter().map(|value| list_start + value - base));
    }

    #[inline]
    fn fits(&self, key: u64, is_continued: bool, count: usize, last: u64) -> bool {
        let lists = self.steps.len() + usize::from(!is_continued);
        let step = key - (self.fence >> 1);
        let keys = Dimensions::of(lists, step >> key_shift(self.step_bits | step));
        let last = (lists as u64 - 1) * self.layout.universe() + last - self.base;
        size_of::<Header>() + keys.bytes() + Dimensions::of(self.values.len() + count, last).bytes() <= ROOM
    }

    fn close_leaf(&mut self) {
        let shift = key_shift(std::mem::take(&mut self.step_bits));
        self.steps.iter_mut().for_each(|step| *step >>= shift);
        let [keys, values] = [&self.steps, &self.values].map(|all| Dimensions::of(all.len(), all[all.len() - 1]));
        let header = Header {
            fence: self.fence.into(),
            base: self.base.into(),
            key_shift: shift as u8,
            keys: SequenceHeader::new(keys),
            values: SequenceHeader::new(values),
        };
        let out = &mut self.finished.bytes;
        let start = out.len();
        out.extend_from_slice(header.as_bytes());
        accelerated(
            #[inline(always)]
            || {
                elias_fano::encode(&self.steps, keys, out);
                elias_fano::encode(&self.values, values, out);
            },
        );
        debug_assert!(out.len() - start <= ROOM);
        out.resize(start + PAYLOAD, 0);
        let values = self.values.len() as u64;
        self.finished.entries.push(ListEntry { key: self.fence, values, bytes: PAYLOAD as u64 });
        self.steps.clear();
        self.values.clear();
    }
}

impl ListEncoder for LeafEncoder {
    #[inline]
    fn push(&mut self, key: u64, count: u64, values: &[u64]) {
        let key = self.layout.stored_key(key);
        if count > self.layout.alpha() {
            values.chunks(LONG_LIST_STEP).for_each(|values| self.place(key, values));
        } else {
            // A reader takes a list that spans leaves for a long one.
            debug_assert_eq!(count, values.len() as u64, "a short list comes in one piece");
            self.place(key, values);
        }
    }

    fn encoded(&mut self) -> &mut Lists {
        &mut self.finished
    }

    fn finish(mut self) -> Lists {
        if !self.values.is_empty() {
            self.close_leaf();
        }
        self.finished
    }
}

/// The low bits that are zeros in all keys, of which these are the bits together.
#[inline]
fn key_shift(bits: u64) -> u32 {
    bits.trailing_zeros() % u64::BITS
}
