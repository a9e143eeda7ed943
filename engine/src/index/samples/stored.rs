//! A segment's samples, opened.

use gramstore_pagefile::Region;
use gramstore_postings::{Cut, Dictionary, Shape};

use crate::error::Result;
use crate::index::spec::IndexKind;
use crate::segment::{PageClass, Segment};

/// Samples of `length` symbols start every `stride` symbols of a segment's text, without regard to records.
#[derive(Clone, Copy, Debug)]
pub(in crate::index) struct Grid {
    pub length: usize,
    /// No less than the length.
    pub stride: usize,
}

impl Grid {
    pub const LONGEST_STRIDE: u64 = 64;

    pub fn shape(self, segment: &Segment) -> Shape {
        Shape { bits: segment.coding.bits, depth: self.length as u32, cut: Cut::Fixed }
    }

    /// A list holds samples' positions divided by this. Where every symbol is one byte, that saves their low bits.
    pub fn scale(self, segment: &Segment) -> u64 {
        if segment.widest() == 1 { self.stride as u64 } else { 1 }
    }
}

pub(in crate::index) struct SampleIndex {
    pub kind: IndexKind,
    pub grid: Grid,
    pub dictionary: Dictionary,
    pub lists: Region,
    /// The number of distinct samples.
    pub count: u64,
}

impl SampleIndex {
    pub fn open(kind: IndexKind, segment: &Segment, class: PageClass) -> Result<Self> {
        let lists = segment.region(kind.owner(), 0, class)?;
        let dictionary = segment.region(kind.owner(), 1, PageClass::Dictionary)?;
        let parameters = |part| segment.section(kind.owner(), part).map_or([0; 4], |section| section.parameters);
        let [length, stride, ..] = parameters(0);
        let [count, ..] = parameters(1);
        let fits = (1..=segment.coding.longest_key().into()).contains(&length) && count <= lists.bytes();
        if !fits || !(length..=Grid::LONGEST_STRIDE).contains(&stride) {
            return Err(segment.damaged("an index's samples have an impossible size").into());
        }
        let grid = Grid { length: length as usize, stride: stride as usize };
        Ok(Self { kind, grid, dictionary: Dictionary::new(dictionary, grid.shape(segment)), lists, count })
    }
}
