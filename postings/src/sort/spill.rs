//! Buckets on disk.
//!
//! Each part of the input has a temporary file, in which each bucket is a chain of blocks. A pair is two bytes of
//! gap from the bucket's last value (or an escape and eight bytes), then as many bytes of key as tell it apart.

use gramstore_pagefile::{Disk, Result, Scratch};

use super::cut::{Digit, Node};
use super::pairs::{Pairs, Visit};
use crate::parallel::in_order;
use crate::shape::Shape;

const ESCAPE: u16 = u16::MAX;
const LONGEST_PAIR: usize = 18;
/// A block starts with the offset of the next, its own length and its checksum.
const HEADER: usize = 16;
const BATCH: usize = 4096;

/// How one bucket's keys are shortened.
#[derive(Clone, Copy)]
struct Packing {
    base: u64,
    bytes: usize,
}

#[derive(Clone, Copy, Default)]
struct Chain {
    first_block: u64,
    blocks: u64,
}

/// Pairs dealt into buckets.
pub(super) struct Spill {
    parts: Vec<(Scratch, Vec<Chain>)>,
    packings: Vec<Packing>,
    unused_bits: u32,
    block_bytes: usize,
}

/// What to deal, and with what means.
pub(super) struct Deal<'a> {
    pub shape: &'a Shape,
    pub digit: Digit,
    /// Consecutive runs of nodes. Pairs of other nodes are passed over.
    pub buckets: &'a [&'a [Node]],
    pub block_bytes: usize,
}

impl Spill {
    pub fn new(disk: &dyn Disk, deal: &Deal, source: &dyn Pairs, threads: usize) -> Result<Self> {
        let unused_bits = 64 - deal.shape.depth * deal.shape.bits;
        let cell_bits = (deal.shape.depth - deal.digit.depth) * deal.shape.bits;
        let first_cell = deal.buckets[0][0].cells.start;
        let (mut packings, mut bucket_of_cell) = (Vec::new(), Vec::new());
        for (index, nodes) in deal.buckets.iter().enumerate() {
            let cells = nodes[0].cells.start..nodes[nodes.len() - 1].cells.end;
            let bits = cell_bits + cells.len().next_power_of_two().ilog2();
            packings.push(Packing { base: nodes[0].key, bytes: bits.div_ceil(8) as usize });
            bucket_of_cell.resize(cells.end - first_cell, index as u16);
        }
        let mut spill = Self { parts: Vec::new(), packings, unused_bits, block_bytes: deal.block_bytes };
        let mut parts = Vec::new();
        let deal_part = |_: &mut (), part| {
            let mut writer = PartWriter::new(Scratch::new(disk)?, &spill);
            let mut chosen = [0; BATCH];
            source.scan(part, &mut |keys, values| {
                for (keys, values) in keys.chunks(BATCH).zip(values.chunks(BATCH)) {
                    // Whether a pair is wanted is unpredictable, so choose them without a branch.
                    let mut count = 0;
                    for (index, &key) in keys.iter().enumerate() {
                        chosen[count % BATCH] = index as u16;
                        count += usize::from(deal.digit.cell(key).wrapping_sub(first_cell) < bucket_of_cell.len());
                    }
                    for index in chosen[..count].iter().map(|&index| usize::from(index)) {
                        let bucket = bucket_of_cell[deal.digit.cell(keys[index]) - first_cell];
                        writer.push(usize::from(bucket), keys[index], values[index])?;
                    }
                }
                Ok(())
            })?;
            writer.finish()
        };
        in_order(source.parts(), threads, deal_part, |part| {
            parts.push(part);
            Ok(())
        })?;
        spill.parts = parts;
        Ok(spill)
    }

    pub fn bucket(&self, index: usize) -> Bucket<'_> {
        Bucket { spill: self, index }
    }
}

struct OpenBlock {
    packing: Packing,
    last: u64,
    filled: usize,
    /// Where the block will go. It is claimed early so that the block before can point to it.
    offset: u64,
}

struct PartWriter<'a> {
    spill: &'a Spill,
    file: Scratch,
    blocks: Vec<u8>,
    open: Vec<OpenBlock>,
    chains: Vec<Chain>,
    claimed: u64,
}

impl<'a> PartWriter<'a> {
    fn new(file: Scratch, spill: &'a Spill) -> Self {
        let offsets = (0..).step_by(spill.block_bytes);
        let open = spill.packings.iter().zip(offsets);
        let open: Vec<_> =
            open.map(|(&packing, offset)| OpenBlock { packing, last: 0, filled: HEADER, offset }).collect();
        let chains = open.iter().map(|block| Chain { first_block: block.offset, blocks: 0 }).collect();
        let bytes = open.len() * spill.block_bytes;
        Self { spill, file, blocks: vec![0; bytes], open, chains, claimed: bytes as u64 }
    }

    #[inline]
    fn push(&mut self, bucket: usize, key: u64, value: u64) -> Result<()> {
        let open = &mut self.open[bucket];
        let room = &mut self.blocks[bucket * self.spill.block_bytes + open.filled..][..LONGEST_PAIR];
        let key = ((key - open.packing.base) >> self.spill.unused_bits).to_le_bytes();
        let gap = value - std::mem::replace(&mut open.last, value);
        if gap < u64::from(ESCAPE) {
            room[..2].copy_from_slice(&(gap as u16).to_le_bytes());
            room[2..10].copy_from_slice(&key);
        } else {
            room[..2].copy_from_slice(&ESCAPE.to_le_bytes());
            room[2..10].copy_from_slice(&gap.to_le_bytes());
            room[10..].copy_from_slice(&key);
            open.filled += 8;
        }
        open.filled += 2 + open.packing.bytes;
        if open.filled + LONGEST_PAIR > self.spill.block_bytes { self.flush(bucket) } else { Ok(()) }
    }

    #[cold]
    fn flush(&mut self, bucket: usize) -> Result<()> {
        let (open, size) = (&mut self.open[bucket], self.spill.block_bytes);
        let block = &mut self.blocks[bucket * size..][..size];
        block[4..8].copy_from_slice(&(open.filled as u32).to_le_bytes());
        block[8..16].copy_from_slice(&self.claimed.to_le_bytes());
        let sum = crc32fast::hash(&block[4..]);
        block[..4].copy_from_slice(&sum.to_le_bytes());
        self.file.write_at(open.offset, block)?;
        (open.offset, open.filled) = (self.claimed, HEADER);
        self.claimed += size as u64;
        self.chains[bucket].blocks += 1;
        Ok(())
    }

    fn finish(mut self) -> Result<(Scratch, Vec<Chain>)> {
        for bucket in 0..self.open.len() {
            if self.open[bucket].filled > HEADER {
                self.flush(bucket)?;
            }
        }
        Ok((self.file, self.chains))
    }
}

/// One bucket's pairs, in their first order.
pub(super) struct Bucket<'a> {
    spill: &'a Spill,
    index: usize,
}

impl Pairs for Bucket<'_> {
    fn parts(&self) -> usize {
        self.spill.parts.len()
    }

    fn scan(&self, part: usize, visit: Visit) -> Result<()> {
        let (file, chains) = &self.spill.parts[part];
        let (Chain { first_block, blocks }, packing) = (chains[self.index], self.spill.packings[self.index]);
        let mask = u64::MAX.checked_shr(64 - 8 * packing.bytes as u32).unwrap_or(0);
        let (mut block, mut offset, mut value) = (vec![0; self.spill.block_bytes], first_block, 0);
        let (mut keys, mut values) = (vec![0; BATCH], vec![0; BATCH]);
        let word = |bytes: &[u8]| u64::from_le_bytes(*bytes.first_chunk().expect("a pair has room after it"));
        for _ in 0..blocks {
            file.read_at(offset, &mut block)?;
            if block[..4] != crc32fast::hash(&block[4..]).to_le_bytes() {
                return Err(file.garbled());
            }
            let (mut at, filled) = (HEADER, (word(&block) >> 32) as usize);
            offset = word(&block[8..]);
            while at < filled {
                let mut count = 0;
                while at < filled && count < BATCH {
                    let pair = &block[at..at + LONGEST_PAIR];
                    let (gap, key_at) = match u16::from_le_bytes([pair[0], pair[1]]) {
                        ESCAPE => (word(&pair[2..]), 10),
                        gap => (u64::from(gap), 2),
                    };
                    value += gap;
                    keys[count] = packing.base + ((word(&pair[key_at..]) & mask) << self.spill.unused_bits);
                    values[count] = value;
                    at += key_at + packing.bytes;
                    count += 1;
                }
                visit(&keys[..count], &values[..count])?;
            }
        }
        Ok(())
    }
}
