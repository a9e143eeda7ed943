//! A segment's two-level index, opened, and the pairs of its front end.

use gramstore_pagefile::Region;
use gramstore_postings::{Cut, Dictionary, Pairs, Shape, Visit};

use crate::error::Result;
use crate::index::samples::SampleIndex;
use crate::index::spec::IndexKind;
use crate::segment::{PageClass, Segment};

/// A front-end key is a gram and then its offset, which takes the room of this many symbols.
pub(super) const OFFSET_SYMBOLS: u32 = 2;
pub(super) const FRONT_PART: u8 = 2;

pub(super) fn back_end(segment: &Segment) -> Result<SampleIndex> {
    SampleIndex::open(IndexKind::TwoLevel, segment, PageClass::BackEnd)
}

pub(super) fn front_shape(segment: &Segment, n: u32) -> Shape {
    Shape { bits: segment.coding.bits, depth: n + OFFSET_SYMBOLS, cut: Cut::Fixed }
}

/// The key of a gram, whose codes are at the top of `gram`, at an offset.
pub(super) fn front_key(shape: &Shape, gram: u64, offset: usize) -> u64 {
    gram & !shape.tail_mask(shape.depth - OFFSET_SYMBOLS) | (offset as u64) << (64 - shape.depth * shape.bits)
}

pub(super) struct TwoLevelIndex {
    pub back: SampleIndex,
    pub n: usize,
    pub dictionary: Dictionary,
    pub lists: Region,
    pub list_count: u64,
}

impl TwoLevelIndex {
    pub fn open(segment: &Segment) -> Result<Self> {
        let back = back_end(segment)?;
        let owner = IndexKind::TwoLevel.owner();
        let region = |part| segment.region(owner, part, PageClass::FrontEnd);
        let parameter = |part| segment.section(owner, part).map_or(0, |section| section.parameters[0]);
        let lists = region(FRONT_PART)?;
        let n = parameter(FRONT_PART);
        if !(1..=(back.grid.length as u64).min((segment.coding.longest_key() - OFFSET_SYMBOLS).into())).contains(&n) {
            return Err(segment.damaged("an index's keys have an impossible length").into());
        }
        let dictionary = Dictionary::new(region(FRONT_PART + 1)?, front_shape(segment, n as u32));
        Ok(Self { back, n: n as usize, dictionary, lists, list_count: parameter(FRONT_PART + 1) })
    }
}

/// Each subsequence's number, under each of its grams.
pub(super) struct FrontEndPairs<'a> {
    pub segment: &'a Segment,
    pub back: &'a SampleIndex,
    pub shape: Shape,
}

impl FrontEndPairs<'_> {
    pub fn offsets(&self) -> usize {
        self.back.grid.length + 1 - (self.shape.depth - OFFSET_SYMBOLS) as usize
    }
}

impl Pairs for FrontEndPairs<'_> {
    fn parts(&self) -> usize {
        1
    }

    fn scan(&self, _: usize, visit: Visit) -> gramstore_pagefile::Result<()> {
        const BATCH: usize = 4096;
        let mut reader = self.segment.reader();
        let mut cursor = self.back.dictionary.cursor();
        let mut keys = Vec::new();
        let mut values = Vec::new();
        for number in 0..self.back.count {
            let (codes, _) = self.back.dictionary.entry(&mut reader, &mut cursor, number)?;
            let key = |offset: usize| front_key(&self.shape, codes << (offset as u32 * self.shape.bits), offset);
            keys.extend((0..self.offsets()).map(key));
            values.resize(keys.len(), number);
            if keys.len() >= BATCH || number + 1 == self.back.count {
                visit(&keys, &values)?;
                keys.clear();
                values.clear();
            }
        }
        Ok(())
    }
}
