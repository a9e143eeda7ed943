//! A segment's gram index, opened.

use gramstore_pagefile::Region;
use gramstore_postings::{Cut, Dictionary, Shape};

use crate::error::Result;
use crate::index::spec::IndexKind;
use crate::segment::{Class, Segment};

pub(super) struct Stored {
    pub kind: IndexKind,
    pub dictionary: Dictionary,
    pub lists: Region,
    pub list_count: u64,
    pub sketch: Option<Region>,
}

pub(super) const SKETCH_PART: u8 = 2;

pub(super) fn cut(kind: IndexKind, alpha: u64) -> Cut {
    match kind {
        IndexKind::PrefixFree => Cut::PrefixFree(alpha),
        IndexKind::PrefixCoalesced => Cut::Coalesced(alpha),
        _ => Cut::Fixed,
    }
}

impl Stored {
    pub fn open(kind: IndexKind, segment: &Segment) -> Result<Self> {
        let (lists, dictionary) =
            (segment.region(kind.owner(), 0, Class::Lists)?, segment.region(kind.owner(), 1, Class::Dictionary)?);
        let parameters = |part| segment.section(kind.owner(), part).map_or([0; 4], |section| section.parameters);
        let ([depth, alpha, ..], [list_count, ..]) = (parameters(0), parameters(1));
        if !(1..=segment.coding.longest_key().into()).contains(&depth) {
            return Err(segment.damaged("an index's keys have an impossible length").into());
        }
        let shape = Shape { bits: segment.coding.bits, depth: depth as u32, cut: cut(kind, alpha) };
        let sketch = |_| segment.region(kind.owner(), SKETCH_PART, Class::Dictionary).map(Region::favoured);
        let sketch = segment.section(kind.owner(), SKETCH_PART).map(sketch).transpose()?;
        Ok(Self { kind, dictionary: Dictionary::new(dictionary, shape), lists, list_count, sketch })
    }

    /// About how many places of other strings come with a string's own.
    pub fn overhang(&self, segment: &Segment) -> f64 {
        if self.kind == IndexKind::Qgram { 1.0 } else { segment.text.bytes() as f64 / self.list_count.max(1) as f64 }
    }

    /// The most symbols that a look-up tells apart.
    pub fn depth(&self) -> usize {
        self.dictionary.shape().depth as usize
    }
}
