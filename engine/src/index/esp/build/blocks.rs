//! One level's blocks under provisional numbers, and replaying them as the nodes of the next.

use super::context::BuildContext;
use super::sorter::Sorter;
use super::spill::SpillBuffer;
use crate::error::Result;
use crate::index::esp::layout::Id;
use crate::index::esp::parse::{Hashed, pair_hash};

/// In the sequence, this ends a record and is followed by its ordinal.
const END_RECORD: u64 = 0;
/// This says that the table started afresh.
const NEXT_TABLE: u64 = 1;
/// Anything else is a block's row in the table, plus this.
const FIRST_BLOCK: u64 = 2;
const NODES_AT_ONCE: usize = 2048;
/// The column of a block's count.
const COUNT: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct LevelNode {
    pub id: Id,
    pub hash: u64,
    pub symbols: u64,
    pub bytes: u64,
}

impl Hashed for LevelNode {
    fn hash(&self) -> u64 {
        self.hash
    }
}

/// The blocks as they come.
pub(super) struct Sequence {
    tokens: SpillBuffer,
    /// The hash, symbols and bytes of each provisional number.
    details: SpillBuffer,
    /// How many numbers each table gave.
    table_sizes: SpillBuffer,
}

pub(super) struct BlockTable<'a> {
    context: &'a BuildContext<'a>,
    /// A block's last two ids; 0, or 1 more than the id before those; its number, count, symbols and bytes. So a pair
    /// sorts just before its triples.
    distinct: Sorter<'a, 7>,
    /// Open addressing: 0, or 1 more than an index in the sorter's rows.
    slots: Vec<u32>,
    numbered: u64,
    sequence: Sequence,
}

impl<'a> BlockTable<'a> {
    pub fn new(context: &'a BuildContext<'a>) -> Self {
        let buffer = || SpillBuffer::new(&context.disk);
        let sequence = Sequence { tokens: buffer(), details: buffer(), table_sizes: buffer() };
        Self { context, distinct: Sorter::new(context), slots: vec![0; 16], numbered: 0, sequence }
    }

    #[inline]
    pub fn push(&mut self, block: &[LevelNode]) -> Result<()> {
        // A new triple brings its pair.
        if self.distinct.rows.len() + 2 > self.context.rows {
            self.sequence.table_sizes.put([self.distinct.rows.len() as u64])?;
            self.sequence.tokens.put([NEXT_TABLE])?;
            self.distinct.spill()?;
            self.slots.fill(0);
        }
        let row = self.row_of(block)?;
        self.distinct.rows[row][COUNT] += 1;
        Ok(self.sequence.tokens.put([FIRST_BLOCK + row as u64])?)
    }

    pub fn end_record(&mut self, ordinal: u64) -> Result<()> {
        Ok(self.sequence.tokens.put([END_RECORD, ordinal])?)
    }

    #[inline]
    fn row_of(&mut self, block: &[LevelNode]) -> Result<usize> {
        let first = if block.len() == 3 { block[0].id + 1 } else { 0 };
        let key = [block[block.len() - 2].id, block[block.len() - 1].id, first];
        match self.slots[self.slot_of(&key)] {
            0 => self.insert(block, key),
            taken => Ok(taken as usize - 1),
        }
    }

    #[inline]
    fn slot_of(&self, key: &[u64; 3]) -> usize {
        let mask = self.slots.len() - 1;
        let mut slot = pair_hash(key[0] ^ key[2].rotate_left(32), key[1]) as usize & mask;
        while self.slots[slot] != 0 && self.distinct.rows[self.slots[slot] as usize - 1].first_chunk() != Some(key) {
            slot = (slot + 1) & mask;
        }
        slot
    }

    fn insert(&mut self, block: &[LevelNode], key: [u64; 3]) -> Result<usize> {
        let mut hash = pair_hash(block[block.len() - 2].hash, block[block.len() - 1].hash);
        if let [first, pair @ ..] = block
            && pair.len() == 2
        {
            self.row_of(pair)?;
            hash = pair_hash(first.hash, hash);
        }
        if 2 * self.distinct.rows.len() >= self.slots.len() {
            self.grow();
        }
        let symbols = block.iter().map(|node| node.symbols).sum();
        let bytes = block.iter().map(|node| node.bytes).sum();
        let slot = self.slot_of(&key);
        self.distinct.push([key[0], key[1], key[2], self.numbered, 0, symbols, bytes])?;
        self.sequence.details.put([hash, symbols, bytes])?;
        self.slots[slot] = self.distinct.rows.len() as u32;
        self.numbered += 1;
        Ok(self.distinct.rows.len() - 1)
    }

    fn grow(&mut self) {
        self.slots = vec![0; 2 * self.slots.len()];
        for (row, taken) in self.distinct.rows.iter().zip(1..) {
            let slot = self.slot_of(&[row[0], row[1], row[2]]);
            self.slots[slot] = taken;
        }
    }

    /// The distinct blocks of each table and the sequence, unless there was no block.
    pub fn finish(mut self) -> Result<Option<(Sorter<'a, 7>, Sequence)>> {
        self.sequence.table_sizes.put([self.distinct.rows.len() as u64])?;
        Ok((self.numbered > 0).then_some((self.distinct, self.sequence)))
    }
}

impl Sequence {
    /// Visits the nodes in parts, each with its record's ordinal if it ends that. `next_id` gives the id of each
    /// provisional number in turn.
    pub fn replay(
        &self,
        mut next_id: impl FnMut() -> Result<Id>,
        mut visit: impl FnMut(&[LevelNode], Option<u64>) -> Result<()>,
    ) -> Result<()> {
        let mut tokens = self.tokens.read();
        let mut details = self.details.read();
        let mut sizes = self.table_sizes.read();
        let mut table = Vec::new();
        let mut nodes = Vec::new();
        let mut next = Some([NEXT_TABLE]);
        while let Some([token]) = next {
            if token == NEXT_TABLE {
                let [size] = sizes.take()?;
                table.clear();
                table.reserve_exact(size as usize);
                for _ in 0..size {
                    let [hash, symbols, bytes] = details.take()?;
                    table.push(LevelNode { id: next_id()?, hash, symbols, bytes });
                }
            } else if token != END_RECORD {
                nodes.push(*table.get((token - FIRST_BLOCK) as usize).ok_or_else(|| self.tokens.garbled())?);
            }
            if token == END_RECORD || nodes.len() == NODES_AT_ONCE {
                visit(&nodes, if token == END_RECORD { Some(tokens.take::<1>()?[0]) } else { None })?;
                nodes.clear();
            }
            next = tokens.next()?;
        }
        Ok(())
    }
}
