//! Buckets on disk.
//!
//! Each part of the input has a temporary file, in which each bucket is a chain of blocks. A pair is two bytes of
//! gap from the bucket's last value (or an escape and eight bytes), then as many bytes of key as tell it apart.

use gramstore_pagefile::{Disk, Result, Scratch, prefetch};
use parking_lot::Mutex;

use super::cut::Run;
use super::pairs::{Pairs, Visit};
use super::scatter::{BATCH, for_each_place};
use super::tree::Tree;
use crate::parallel::in_order;
use crate::shape::Shape;

const ESCAPE: u16 = u16::MAX;
const LONGEST_PAIR: usize = 18;
/// A block starts with its checksum, its length and the offset of the next.
const HEADER: usize = 16;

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
    /// The last block is written only as far as it is filled.
    last_bytes: usize,
}

/// Pairs dealt into buckets.
pub(super) struct Spill {
    parts: Vec<(Scratch, Vec<Chain>)>,
    packings: Vec<Packing>,
    unused_bits: u32,
    block_bytes: usize,
    number: u32,
}

/// The temporary files that are not in use. Writing over one costs far less than growing another.
#[derive(Default)]
pub(super) struct Files {
    spare: Vec<Scratch>,
    spills: u32,
}

impl Files {
    pub fn take_back(&mut self, spill: Spill) {
        self.spare.extend(spill.parts.into_iter().map(|part| part.0));
    }
}

/// What to deal, and with what means.
pub(super) struct Deal<'a> {
    pub shape: &'a Shape,
    pub tree: &'a Tree,
    /// In order, with no pairs between them.
    pub buckets: &'a [Run<'a>],
    /// Otherwise the source has other pairs too, which are passed over.
    pub is_whole: bool,
    pub block_bytes: usize,
}

impl Deal<'_> {
    fn part(&self, source: &dyn Pairs, part: usize, owners: &[u16], writer: &mut PartWriter) -> Result<()> {
        let mut cells = [0; BATCH];
        let visit: Visit = &mut |keys, values| {
            for (keys, values) in keys.chunks(BATCH).zip(values.chunks(BATCH)) {
                let buckets = self.tree.place(keys, &mut cells);
                buckets.iter_mut().for_each(|cell| *cell = owners[*cell as usize].into());
                writer.push(buckets, keys, values)?;
            }
            Ok(())
        };
        let wanted = *self.buckets[0].keys().start()..=*self.buckets[self.buckets.len() - 1].keys().end();
        if self.is_whole { source.scan(part, visit) } else { source.scan_within(part, &wanted, visit) }
    }
}

impl Spill {
    pub fn new(disk: &dyn Disk, files: &mut Files, deal: &Deal, source: &dyn Pairs, threads: usize) -> Result<Self> {
        let unused_bits = 64 - deal.shape.depth * deal.shape.bits;
        let packing = |(base, last): (u64, u64)| {
            let bits = u64::BITS - ((last - base) >> unused_bits).leading_zeros();
            Packing { base, bytes: bits.div_ceil(8) as usize }
        };
        let packings = deal.buckets.iter().map(|run| packing(run.keys().into_inner())).collect();
        files.spills = files.spills.wrapping_add(1);
        let (block_bytes, number) = (deal.block_bytes, files.spills);
        let mut spill = Self { parts: Vec::new(), packings, unused_bits, block_bytes, number };
        let (owners, spare, mut parts) = (deal.tree.owners(deal.buckets), Mutex::new(&mut files.spare), Vec::new());
        let deal_part = |_: &mut (), part| {
            let file = spare.lock().pop();
            let mut writer = PartWriter::new(file.map_or_else(|| Scratch::new(disk), Ok)?, &spill);
            deal.part(source, part, &owners, &mut writer)?;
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

    /// It covers the spill's number, so that a block of an earlier one cannot pass.
    fn checksum(&self, block: &[u8]) -> [u8; 4] {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.number);
        hasher.update(&block[4..]);
        hasher.finalize().to_le_bytes()
    }
}

struct OpenBlock {
    packing: Packing,
    last: u64,
    filled: usize,
    /// Where the block will go. It is claimed early so that the block before can point to it.
    offset: u64,
}

/// Pairs whose places in the blocks are known.
struct Staged {
    places: [u32; BATCH],
    gaps: [u64; BATCH],
    keys: [u64; BATCH],
}

struct PartWriter<'a> {
    spill: &'a Spill,
    file: Scratch,
    /// One for each bucket, and then a place for pairs that have none.
    blocks: Vec<u8>,
    staged: Box<Staged>,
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
        let chains = open.iter().map(|block| Chain { first_block: block.offset, blocks: 0, last_bytes: 0 }).collect();
        let bytes = open.len() * spill.block_bytes;
        let staged = Box::new(Staged { places: [0; BATCH], gaps: [0; BATCH], keys: [0; BATCH] });
        Self { spill, file, blocks: vec![0; bytes + LONGEST_PAIR], staged, open, chains, claimed: bytes as u64 }
    }

    /// Takes at most [`BATCH`] pairs, and passes over those that have no bucket.
    fn push(&mut self, buckets: &[u32], keys: &[u64], values: &[u64]) -> Result<()> {
        let mut done = 0;
        while done < buckets.len() {
            let (taken, full) = self.claim(&buckets[done..], &keys[done..], &values[done..]);
            let (blocks, Staged { places, gaps, keys }) = (&mut self.blocks[..], &*self.staged);
            for_each_place(&places[..taken], |index, place| {
                let (room, gap, key) = (&mut blocks[place..][..LONGEST_PAIR], gaps[index], keys[index].to_le_bytes());
                if gap < u64::from(ESCAPE) {
                    room[..2].copy_from_slice(&(gap as u16).to_le_bytes());
                    room[2..10].copy_from_slice(&key);
                } else {
                    room[..2].copy_from_slice(&ESCAPE.to_le_bytes());
                    room[2..10].copy_from_slice(&gap.to_le_bytes());
                    room[10..].copy_from_slice(&key);
                }
            });
            done += taken;
            full.map_or(Ok(()), |bucket| self.flush(bucket))?;
        }
        Ok(())
    }

    /// Stages pairs until a block is full. Returns how many it took, and that block's bucket.
    #[inline(always)]
    fn claim(&mut self, buckets: &[u32], keys: &[u64], values: &[u64]) -> (usize, Option<usize>) {
        let (size, unused_bits, staged) = (self.spill.block_bytes, self.spill.unused_bits, &mut *self.staged);
        let (blocks, all_open) = (&self.blocks[..], &mut self.open[..]);
        for (index, ((&bucket, &key), &value)) in buckets.iter().zip(keys).zip(values).enumerate().take(BATCH) {
            let Some(open) = all_open.get_mut(bucket as usize) else {
                (staged.places[index], staged.gaps[index]) = ((blocks.len() - LONGEST_PAIR) as u32, 0);
                continue;
            };
            let (place, gap) = (bucket as usize * size + open.filled, value - open.last);
            (staged.places[index], staged.gaps[index]) = (place as u32, gap);
            staged.keys[index] = (key - open.packing.base) >> unused_bits;
            prefetch(&blocks[place + LONGEST_PAIR - 1]);
            open.last = value;
            open.filled += open.packing.bytes + if gap < u64::from(ESCAPE) { 2 } else { 10 };
            if open.filled + LONGEST_PAIR > size {
                return (index + 1, Some(bucket as usize));
            }
        }
        (buckets.len(), None)
    }

    #[cold]
    fn flush(&mut self, bucket: usize) -> Result<()> {
        let (open, size) = (&mut self.open[bucket], self.spill.block_bytes);
        let block = &mut self.blocks[bucket * size..][..size.min(open.filled + LONGEST_PAIR)];
        self.chains[bucket].last_bytes = block.len();
        block[4..8].copy_from_slice(&(open.filled as u32).to_le_bytes());
        block[8..16].copy_from_slice(&self.claimed.to_le_bytes());
        let sum = self.spill.checksum(block);
        block[..4].copy_from_slice(&sum);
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
        let (Chain { first_block, blocks, last_bytes }, packing) =
            (chains[self.index], self.spill.packings[self.index]);
        let mask = u64::MAX.checked_shr(64 - 8 * packing.bytes as u32).unwrap_or(0);
        let (mut block, mut offset, mut value) =
            (vec![0; if blocks > 1 { self.spill.block_bytes } else { last_bytes }], first_block, 0);
        let (mut keys, mut values) = (vec![0; BATCH], vec![0; BATCH]);
        let word = |bytes: &[u8]| u64::from_le_bytes(*bytes.first_chunk().expect("a pair has room after it"));
        for number in 1..=blocks {
            block.truncate(if number == blocks { last_bytes } else { usize::MAX });
            file.read_at(offset, &mut block)?;
            if block[..4] != self.spill.checksum(&block) {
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
