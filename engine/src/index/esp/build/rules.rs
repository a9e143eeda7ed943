//! Giving a level's distinct blocks their ids, and writing the tables.

use gramstore_pagefile::{PageWriter, Sink};
use gramstore_postings::TableWriter;

use super::sorter::Sorter;
use super::tape::Tape;
use super::workshop::Workshop;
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
    parents: Tape,
}

impl<'a> RuleWriter<'a> {
    pub fn new(workshop: &Workshop, out: &'a mut PageWriter) -> Self {
        Self { table: TableWriter::new(Pages(out)), parents: Tape::new(&workshop.disk) }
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
        workshop: &'w Workshop<'w>,
        level: u8,
        mut distinct: Sorter<7>,
    ) -> Result<Numbering<'w>> {
        let (mut ranks, mut triples) = (Sorter::new(workshop), Tape::new(&workshop.disk));
        let (first_pair, mut triple_count, mut blocks) = (self.next_id(), 0, distinct.sorted()?);
        let mut next = blocks.next()?;
        while let Some([left, right, _, _, _, symbols, bytes]) = next {
            // A pair also occurs in each of its triples, so it is written after they have been counted.
            let (pair, mut pair_count) = (self.next_id(), 0);
            while let Some([.., first, _, _, symbols, bytes]) = next.filter(|row| row[..2] == [left, right]) {
                let rank = if first == 0 { 2 * (pair - first_pair) } else { 2 * triple_count + 1 };
                let mut count = 0;
                while let Some([.., number, times, _, _]) = next.filter(|row| row[..3] == [left, right, first]) {
                    ranks.push([number, rank])?;
                    (count, next) = (count + times, blocks.next()?);
                }
                if first > 0 {
                    triples.put([first - 1, pair, count, symbols, bytes])?;
                    triple_count += 1;
                }
                pair_count += count;
            }
            self.push(2 * level, [left, right, pair_count, symbols, bytes])?;
        }
        let (first_triple, mut triples) = (self.next_id(), triples.play());
        while let Some(triple) = triples.next()? {
            self.push(2 * level + 1, triple)?;
        }
        Ok(Numbering { ranks, first_ids: [first_pair, first_triple] })
    }

    /// Ends the table, and returns its number of rules and the rows of the table of parents.
    pub fn finish(self) -> Result<(u64, Tape)> {
        let rules = self.table.rows();
        self.table.finish([CLOSING, 0, 0, 0])?;
        Ok((rules, self.parents))
    }
}

/// Sorts rows of two columns into a table, and returns their number.
pub(super) fn write_sorted(workshop: &Workshop, rows: Tape, out: &mut PageWriter) -> Result<u64> {
    let (mut sorter, mut player) = (Sorter::<2>::new(workshop), rows.play());
    while let Some(row) = player.next()? {
        workshop.advance(1)?;
        sorter.push(row)?;
    }
    drop(rows);
    let (mut table, mut sorted) = (TableWriter::new(Pages(out)), sorter.sorted()?);
    while let Some(row) = sorted.next()? {
        table.push(row)?;
    }
    let count = table.rows();
    table.finish([CLOSING, 0])?;
    Ok(count)
}
