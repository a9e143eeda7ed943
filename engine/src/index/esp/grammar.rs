//! A stored grammar, read through the buffer manager: children, parents and lengths.

use std::ops::Range;

use gramstore_pagefile::{Error, Reader, Region, Result};
use gramstore_postings::{By, Cursor, Table};

use super::layout::{Id, Part, Rule, TERMINALS, Totals, key, orient};
use super::text::width;
use crate::alphabet::Alphabet;
use crate::index::spec::IndexKind;
use crate::segment::{PageClass, Segment};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

pub(crate) struct Grammar {
    pub reader: Reader,
    pub totals: Totals,
    pub text_bytes: u64,
    /// How many rows have been looked up.
    pub lookups: u64,
    alphabet: Alphabet,
    region: Region,
    pub(super) rules: Cursor<4>,
    pub(super) parents: Cursor<2>,
    pub(super) roots: Cursor<2>,
}

/// The rows, among `rows`, whose first column is `key`.
fn rows_of<const N: usize>(table: &mut Cursor<N>, reader: &mut Reader, rows: u64, key: u64) -> Result<Range<u64>> {
    let mut rows_up_to = |key| {
        let floor = table.floor(reader, By::Column(0), key)?;
        Ok::<u64, Error>(rows.min(floor.ordinal + u64::from(floor.row[0] <= key)))
    };
    Ok(key.checked_sub(1).map_or(Ok(0), &mut rows_up_to)?..rows_up_to(key)?)
}

impl Grammar {
    /// No page is read yet.
    pub fn open(segment: &Segment) -> Result<Self> {
        let owner = IndexKind::Esp.owner();
        let text_bytes = segment.text.bytes();
        let region = |part: Part| segment.region(owner, part as u8, PageClass::Tree);
        let [rules, roots, levels, _] = segment.section(owner, Part::Rules as u8).map_or([0; 4], |s| s.parameters);
        if rules > text_bytes || roots > segment.footer.records {
            return Err(segment.damaged("its grammar is larger than its text"));
        }
        Ok(Self {
            reader: segment.reader(),
            totals: Totals { rules, roots, levels },
            text_bytes,
            lookups: 0,
            alphabet: segment.coding.alphabet,
            region: region(Part::Rules)?,
            rules: Table::new(region(Part::Rules)?).cursor(),
            parents: Table::new(region(Part::Parents)?).cursor(),
            roots: Table::new(region(Part::Roots)?).cursor(),
        })
    }

    pub fn damaged(&self, problem: &str) -> Error {
        self.region.damaged(u64::MAX, problem)
    }

    /// Its children come before it, so that no walk goes in circles, and it is no longer than the text.
    pub fn rule(&mut self, id: Id) -> Result<Rule> {
        let Some(ordinal) = id.checked_sub(TERMINALS) else {
            return Ok(Rule { symbols: 1, bytes: width(self.alphabet, id as u32), ..Rule::default() });
        };
        self.lookups += 1;
        let is_sound = |rule: &Rule| {
            let is_listed = ordinal < self.totals.rules && rule.left.max(rule.right) < id;
            is_listed && rule.symbols >= 2 && rule.bytes <= self.text_bytes
        };
        let row = self.rules.at(&mut self.reader, ordinal)?.row;
        Rule::decode(row).filter(is_sound).ok_or_else(|| self.damaged("the grammar has an impossible rule"))
    }

    fn rules_over(&mut self, tier: u8, major: Id) -> Result<Range<Id>> {
        self.lookups += 1;
        let rows = rows_of(&mut self.rules, &mut self.reader, self.totals.rules, key(tier, major))?;
        Ok(TERMINALS + rows.start..TERMINALS + rows.end)
    }

    /// The rule of this tier with these children.
    pub fn find(&mut self, tier: u8, left: Id, right: Id) -> Result<Option<(Id, Rule)>> {
        let (major, minor) = orient(tier, left, right);
        let mut ids = self.rules_over(tier, major)?;
        while !ids.is_empty() {
            let middle = ids.start.midpoint(ids.end - 1);
            let rule = self.rule(middle)?;
            match orient(tier, rule.left, rule.right).1.cmp(&minor) {
                std::cmp::Ordering::Less => ids.start = middle + 1,
                std::cmp::Ordering::Equal => return Ok(Some((middle, rule))),
                std::cmp::Ordering::Greater => ids.end = middle,
            }
        }
        Ok(None)
    }

    /// Each rule that has `child`, and on which side. Gives `None` if there are more than `most`.
    pub fn parents(&mut self, child: Id, tier: u8, most: usize) -> Result<Option<Vec<(Id, Rule, Side)>>> {
        let pairs = self.rules_over((tier | 1) + 1, child)?;
        let triples = if tier > 0 && tier.is_multiple_of(2) { self.rules_over(tier + 1, child)? } else { 0..0 };
        let listed = rows_of(&mut self.parents, &mut self.reader, self.totals.rules, child)?;
        self.lookups += 1;
        if [&pairs, &triples, &listed].iter().map(|ids| ids.end.saturating_sub(ids.start)).sum::<u64>() > most as u64 {
            return Ok(None);
        }
        let mut ids: Vec<(Id, bool)> = pairs.chain(triples).map(|id| (id, true)).collect();
        for ordinal in listed {
            ids.push((self.parents.at(&mut self.reader, ordinal)?.row[1], false));
        }
        let describe = |(id, is_major): (Id, bool)| {
            let rule = self.rule(id)?;
            let side = if is_major == rule.tier.is_multiple_of(2) { Side::Left } else { Side::Right };
            match id > child && rule.tier > tier && rule.child(side) == child {
                true => Ok((id, rule, side)),
                false => Err(self.damaged("the grammar's parents and children disagree")),
            }
        };
        ids.into_iter().map(describe).collect::<Result<_>>().map(Some)
    }

    /// The records whose root this is. Gives `None` if there are more than `most`.
    pub fn records(&mut self, root: Id, most: usize) -> Result<Option<Vec<u64>>> {
        self.lookups += 1;
        let rows = rows_of(&mut self.roots, &mut self.reader, self.totals.roots, root)?;
        let is_few = rows.end.saturating_sub(rows.start) <= most as u64;
        is_few.then(|| rows.map(|row| Ok(self.roots.at(&mut self.reader, row)?.row[1])).collect()).transpose()
    }
}

impl Rule {
    pub fn child(&self, side: Side) -> Id {
        if side == Side::Left { self.left } else { self.right }
    }
}

impl Side {
    pub fn other(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }
}
