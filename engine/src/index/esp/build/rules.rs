//! Giving a level's distinct blocks their ids, and writing the tables.

use gramstore_pagefile::{PageWriter, Sink};
use gramstore_postings::TableWriter;

use super::context::BuildContext;
use super::sorter::Sorter;
use super::spill::SpillBuffer;
use crate::error::Result;
use crate::index::esp::layout::{CLOSING, Id, Rule, TERMINALS};

struct Pages<'a>(&'a mut PageWriter);

impl Sink for Pages<'_> {
    fn put(&mut self, bytes: &[u8]) -> gramstore_pagefile::Result<()> {
        self.0.write(bytes)
    }
}

/// The ids of a level's provisional numbers.
pub(super) struct Numbering<'a> {
    /// Each number, and twice its rank in its tier, plus 1 for a triple.
    pub ranks: Sorter<'a, 2>,
    /// The first id of the pairs, and of the triples.
    pub first_ids: [Id; 2],
}

pub(super) struct RuleWriter<'a> {
    table: TableWriter<Pages<'a>, 4>,
    /// Each rule's minor child and id.
    parents: SpillBuffer,
}

impl<'a> RuleWriter<'a> {
    pub fn new(context: &BuildContext, out: &'a mut PageWriter) -> Self {
        Self { table: TableWriter::new(Pages(out)), parents: SpillBuffer::new(&context.disk) }
    }

    fn next_id(&self) -> Id {
        TERMINALS + self.table.rows()
    }

    fn push(&mut self, tier: u8, [left, right, count, symbols, bytes]: [u64; 5]) -> Result<()> {
        let row = Rule { left, right, symbols, bytes, tier, commonness: count.max(1).ilog2() as u8 }.encode();
        self.parents.put([row[1], self.next_id()])?;
        Ok(self.table.push(row)?)
    }

    /// Writes the pairs and then the triples of a level, from 1.
    pub fn add_level<'w>(
        &mut self,
        context: &'w BuildContext<'w>,
        level: u8,
        mut distinct: Sorter<7>,
    ) -> Result<Numbering<'w>> {
        let mut ranks = Sorter::new(context);
        let mut triples = SpillBuffer::new(&context.disk);
        let first_pair = self.next_id();
        let mut triple_count = 0;
        let mut blocks = distinct.sorted()?;
        let mut next = blocks.next()?;
        while let Some([left, right, _, _, _, symbols, bytes]) = next {
            // A pair also occurs in each of its triples, so it is written after they have been counted.
            let pair = self.next_id();
            let mut pair_count = 0;
            while let Some([.., first, _, _, symbols, bytes]) = next.filter(|row| row[..2] == [left, right]) {
                let rank = if first == 0 { 2 * (pair - first_pair) } else { 2 * triple_count + 1 };
                let mut count = 0;
                while let Some([.., number, times, _, _]) = next.filter(|row| row[..3] == [left, right, first]) {
                    ranks.push([number, rank])?;
                    count += times;
                    next = blocks.next()?;
                }
                if first > 0 {
                    triples.put([first - 1, pair, count, symbols, bytes])?;
                    triple_count += 1;
                }
                pair_count += count;
            }
            self.push(2 * level, [left, right, pair_count, symbols, bytes])?;
        }
        let first_triple = self.next_id();
        let mut triples = triples.read();
        while let Some(triple) = triples.next()? {
            self.push(2 * level + 1, triple)?;
        }
        Ok(Numbering { ranks, first_ids: [first_pair, first_triple] })
    }

    /// Ends the table, and returns its number of rules and the rows of the table of parents.
    pub fn finish(self) -> Result<(u64, SpillBuffer)> {
        let rules = self.table.rows();
        self.table.finish([CLOSING, 0, 0, 0])?;
        Ok((rules, self.parents))
    }
}

/// Sorts rows of two columns into a table, and returns their number.
pub(super) fn write_sorted(context: &BuildContext, rows: SpillBuffer, out: &mut PageWriter) -> Result<u64> {
    let mut sorter = Sorter::<2>::new(context);
    let mut reader = rows.read();
    while let Some(row) = reader.next()? {
        context.advance(1)?;
        sorter.push(row)?;
    }
    drop(rows);
    let mut table = TableWriter::new(Pages(out));
    let mut sorted = sorter.sorted()?;
    while let Some(row) = sorted.next()? {
        table.push(row)?;
    }
    let count = table.rows();
    table.finish([CLOSING, 0])?;
    Ok(count)
}
