//! A posting list: ascending values as varint gaps.
//!
//! A list of more than [`BLOCK`] values is cut into blocks of that many. Each starts with a skip header: how much
//! the block advances the value, and its length in bytes.

use std::ops::Range;

use gramstore_pagefile::{PAYLOAD, PageSet, Reader, Region, Result};

use crate::gaps::decode_gaps;
use crate::varint::{self, LONGEST_GAP, Linear, PADDING};

const BLOCK: u64 = 512;
const LONGEST_HEADER: u64 = 20;

/// Where a list lies in its region.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct List {
    /// Its bytes.
    pub bytes: Range<u64>,
    /// How many values it has.
    pub count: u64,
}

/// Encodes one list whose length is known, from values that arrive in any portions.
#[derive(Clone)]
pub struct ListWriter {
    has_headers: bool,
    /// The values that have not been encoded yet.
    left: u64,
    /// The last value that was.
    last: u64,
    /// The start of a block.
    pending: Vec<u64>,
}

impl ListWriter {
    /// A writer for exactly `count` values.
    pub fn new(count: u64) -> Self {
        Self { has_headers: count > BLOCK, left: count, last: 0, pending: Vec::new() }
    }

    /// Takes the next values, and appends the blocks that they complete.
    pub fn push(&mut self, mut values: &[u64], out: &mut Vec<u8>) {
        while !values.is_empty() && self.left > 0 {
            let size = self.left.min(BLOCK) as usize;
            let (head, rest) = values.split_at((size - self.pending.len()).min(values.len()));
            values = rest;
            if head.len() == size {
                self.encode_block(head, out);
            } else {
                self.pending.extend_from_slice(head);
                if self.pending.len() == size {
                    let block = std::mem::take(&mut self.pending);
                    self.encode_block(&block, out);
                }
            }
        }
    }

    fn encode_block(&mut self, values: &[u64], out: &mut Vec<u8>) {
        let start = out.len();
        let last = values[values.len() - 1];
        varint::encode_gaps(values, self.last, out);
        if self.has_headers {
            // The header needs the block's length, so it is written after the block and rotated to the front.
            let end = out.len();
            varint::put(out, last - self.last);
            varint::put(out, (end - start) as u64);
            let header = out.len() - end;
            out[start..].rotate_right(header);
        }
        self.left -= values.len() as u64;
        self.last = last;
    }
}

/// A position in a list. It holds no pages.
#[derive(Clone, Debug)]
pub struct ListCursor {
    bytes: Range<u64>,
    left: u64,
    /// 0 before a skip header.
    left_in_block: u64,
    /// The value that the next gap is added to.
    last: u64,
}

/// Why decoding stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stop {
    /// Every wanted value has been decoded.
    Done,
    /// The output has as many values as it may.
    Full,
}

/// The pages that cursors read from, and a buffer for bytes that cross pages.
pub(crate) struct ListPages<'a> {
    pub reader: &'a mut Reader,
    pub region: &'a Region,
    pub pinned: PageSet,
    pub buffer: &'a mut Vec<u8>,
}

impl ListPages<'_> {
    /// The range and the decoder's padding: in place if one page holds both, and otherwise in the buffer.
    #[inline]
    fn load(&mut self, range: Range<u64>) -> Result<&[u8]> {
        let length = (range.end - range.start) as usize + PADDING;
        if self.pinned.tail(range.start).is_some_and(|tail| tail.len() >= length) {
            return Ok(self.pinned.tail(range.start).map_or(&[], |tail| &tail[..length]));
        }
        self.buffer.clear();
        if !self.pinned.copy(range.clone(), self.buffer) {
            *self.buffer = self.reader.read(self.region, range)?;
        }
        self.buffer.extend_from_slice(&[0; PADDING]);
        Ok(self.buffer)
    }
}

impl ListCursor {
    /// A cursor before the first value.
    pub fn new(list: &List) -> Self {
        let left_in_block = if list.count > BLOCK { 0 } else { list.count };
        Self { bytes: list.bytes.clone(), left: list.count, left_in_block, last: 0 }
    }

    /// How many values are still to come.
    pub fn left(&self) -> u64 {
        self.left
    }

    /// The bytes that are still to come.
    pub(crate) fn bytes(&self) -> Range<u64> {
        self.bytes.clone()
    }

    /// Appends the next block's values. All must be below `universe`.
    ///
    /// # Errors
    /// If a page cannot be read, or is damaged.
    pub fn next_values(
        &mut self,
        reader: &mut Reader,
        region: &Region,
        universe: u64,
        out: &mut Vec<u64>,
    ) -> Result<()> {
        let mut pages = ListPages { reader, region, pinned: PageSet::default(), buffer: &mut Vec::new() };
        let identity = Linear { times: 1, plus: 0 };
        let block_bytes = LONGEST_HEADER + BLOCK * LONGEST_GAP as u64;
        // The output's length is checked only between blocks, so this takes one.
        let max_values = out.len() + 1;
        let stop = self.decode(&mut pages, 0..universe.min(1 << 62), block_bytes, identity, out, max_values)?;
        if stop == Stop::Done && self.left > 0 {
            return Err(region.damaged(self.bytes.start, "a list holds a value that is too large"));
        }
        Ok(())
    }

    /// Whether skipping over the next block, if it has a header, leads to where decoding it did.
    pub(crate) fn skip_leads_to(&mut self, reader: &mut Reader, region: &Region, decoded: &Self) -> Result<bool> {
        if self.left_in_block > 0 {
            return Ok(decoded.bytes.is_empty());
        }
        let header = reader.read(region, self.bytes.start..self.bytes.end.min(self.bytes.start + LONGEST_HEADER))?;
        Ok(self.enter_block(&header, u64::MAX).is_some() && (&self.bytes, self.last) == (&decoded.bytes, decoded.last))
    }

    /// Appends the mapped values below `wanted.end`, reading `step` bytes at a time, and skipping over blocks that lie
    /// wholly before `wanted.start`. It stops early if `out` grows to `max_values`.
    pub(crate) fn decode(
        &mut self,
        pages: &mut ListPages,
        wanted: Range<u64>,
        step: u64,
        map: Linear,
        out: &mut Vec<u64>,
        max_values: usize,
    ) -> Result<Stop> {
        let mut step = step.max(LONGEST_HEADER + LONGEST_GAP as u64);
        while self.left > 0 {
            let loaded = self.bytes.start..self.bytes.end.min(self.bytes.start.saturating_add(step));
            let bytes = pages.load(loaded.clone())?;
            while self.left > 0 && self.bytes.start < loaded.end {
                if out.len() >= max_values {
                    return Ok(Stop::Full);
                }
                let padded = &bytes[(self.bytes.start - loaded.start) as usize..];
                let length = padded.len() - PADDING;
                if self.left_in_block == 0 {
                    if self.enter_block(&padded[..length], wanted.start).is_none() {
                        break;
                    }
                    continue;
                }
                let filled = out.len();
                out.resize(filled + length.min(self.left_in_block as usize), 0);
                let done = decode_gaps(padded, length, self.last, wanted.end, map, &mut out[filled..]);
                out.truncate(filled + done.values);
                self.bytes.start += done.bytes as u64;
                self.left -= done.values as u64;
                self.left_in_block -= done.values as u64;
                self.last = done.last;
                if done.reached_limit {
                    return Ok(Stop::Done);
                } else if done.values == 0 {
                    break;
                }
            }
            if self.bytes.start == loaded.start {
                return Err(pages.region.damaged(loaded.start, "a list is cut short or garbled"));
            }
            step = PAYLOAD as u64;
        }
        Ok(Stop::Done)
    }

    /// Reads a skip header, and skips the block if all of it is below `wanted`.
    fn enter_block(&mut self, bytes: &[u8], wanted: u64) -> Option<()> {
        let mut rest = bytes;
        let last = self.last.checked_add(varint::take(&mut rest)?)?;
        let length = varint::take(&mut rest)?;
        let body = self.bytes.start + (bytes.len() - rest.len()) as u64;
        let end = body.checked_add(length).filter(|&end| end <= self.bytes.end)?;
        if last < wanted {
            self.bytes.start = end;
            self.last = last;
            self.left -= self.left.min(BLOCK);
        } else {
            self.bytes.start = body;
            self.left_in_block = self.left.min(BLOCK);
        }
        Some(())
    }
}
