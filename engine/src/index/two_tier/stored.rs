//! A segment's index, opened.

use std::ops::{Range, RangeInclusive};

use gramstore_pagefile::{PAYLOAD, Page, Reader, Region, Result};
use gramstore_postings::{By, Cursor, Table};

use super::bounds::LONGEST_GRAM;
use super::layout::{LENGTH_BITS, PAGE_WORDS, Part};
use super::signature::Features;
use crate::index::spec::IndexKind;
use crate::segment::{PageClass, Segment};

const LENGTH_MASK: u64 = (1 << LENGTH_BITS) - 1;

pub(super) fn parameters(segment: &Segment, part: Part) -> [u64; 4] {
    segment.section(IndexKind::TwoTier.owner(), part as u8).map_or([0; 4], |section| section.parameters)
}

/// A run's records of one length.
pub(super) struct LengthGroup {
    pub length: u32,
    /// The words of its trie. Its features follow them.
    pub nodes: Range<u64>,
}

pub(super) struct TwoTierIndex {
    pub q: usize,
    pub trie: Region,
    pub members: Region,
    pub lists: Region,
    table: Table<2>,
    groups: Cursor<2>,
    records: u64,
    /// The page of the trie that was read last, and its first word.
    page: Option<(u64, Page)>,
}

impl TwoTierIndex {
    pub fn open(segment: &Segment) -> Result<Self> {
        let region = |part: Part, class| segment.region(IndexKind::TwoTier.owner(), part as u8, class);
        let [q, ..] = parameters(segment, Part::Lists);
        let table = Table::new(region(Part::Groups, PageClass::Dictionary)?);
        if !(1..=LONGEST_GRAM as u64).contains(&q) {
            return Err(segment.damaged("an index's grams have an impossible length"));
        }
        Ok(Self {
            q: q as usize,
            trie: region(Part::Trie, PageClass::Tree)?,
            members: region(Part::Members, PageClass::Tree)?,
            lists: region(Part::Lists, PageClass::Lists)?,
            groups: table.cursor(),
            table,
            records: segment.footer.records,
            page: None,
        })
    }

    /// The records up to the next run, from `first`, which is 0 or where the last run ended.
    pub fn run(&mut self, reader: &mut Reader, first: u64) -> Result<Range<u64>> {
        let last_key = first << LENGTH_BITS | LENGTH_MASK;
        let floor = self.groups.floor(reader, By::Column(0), last_key)?;
        match if floor.row[0] > last_key { floor.row[0] } else { floor.next[0] } >> LENGTH_BITS {
            end if first < end && end <= self.records => Ok(first..end),
            _ => Err(self.table.damaged("the table of tries does not fit the records")),
        }
    }

    /// The groups of the run that starts at `first`, whose lengths are among `lengths`.
    pub fn groups(
        &mut self,
        reader: &mut Reader,
        first: u64,
        lengths: RangeInclusive<u32>,
    ) -> Result<Vec<LengthGroup>> {
        let key = |length: u32| first << LENGTH_BITS | u64::from(length).min(LENGTH_MASK);
        let keys = key(*lengths.start())..=key(*lengths.end());
        let mut groups = Vec::new();
        let mut floor = self.groups.floor(reader, By::Column(0), *keys.start())?;
        loop {
            let [key, start] = floor.row;
            let [next_key, end] = floor.next;
            if keys.contains(&key) {
                let end = end.checked_sub(Features::WORDS).filter(|&end| start < end && end < self.trie.bytes() / 8);
                let end = end.ok_or_else(|| self.table.damaged("the table of tries points outside them"))?;
                groups.push(LengthGroup { length: (key & LENGTH_MASK) as u32, nodes: start..end });
            }
            if next_key > *keys.end() {
                return Ok(groups);
            }
            floor = self.groups.at(reader, floor.ordinal.wrapping_add(1))?;
            if floor.row != [next_key, end] || next_key <= key {
                return Err(self.table.damaged("the table of tries is out of order"));
            }
        }
    }

    pub fn features(&mut self, reader: &mut Reader, group: &LengthGroup) -> Result<Features> {
        let mut features = Features([[0; 2]; 64]);
        for index in 0..Features::WORDS {
            features.set_word(index as usize, self.word(reader, group.nodes.end + index)?);
        }
        Ok(features)
    }

    /// A word of the trie.
    #[inline]
    pub fn word(&mut self, reader: &mut Reader, index: u64) -> Result<u64> {
        loop {
            if let Some((first, page)) = &self.page
                && let Some(&word) = page.as_chunks().0.get(index.wrapping_sub(*first) as usize)
            {
                return Ok(u64::from_le_bytes(word));
            }
            self.page = Some((index - index % PAGE_WORDS, reader.page(&self.trie, index / PAGE_WORDS)?));
        }
    }

    /// An error for something wrong at a word of the trie.
    pub fn damaged(&self, word: u64, problem: &str) -> gramstore_pagefile::Error {
        self.trie.damaged((word / PAGE_WORDS).saturating_mul(PAYLOAD as u64), problem)
    }
}
