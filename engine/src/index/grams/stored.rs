//! A segment's gram index, opened.

use gramstore_pagefile::Region;
use gramstore_postings::{Cut, Dictionary, Shape};

use crate::error::Result;
use crate::index::pieces::sketch;
use crate::index::spec::IndexKind;
use crate::segment::{PageClass, Segment};

pub(super) struct GramIndex {
    pub kind: IndexKind,
    pub dictionary: Dictionary,
    pub lists: Region,
    pub list_count: u64,
    pub sketch: Option<Region>,
}

/// Its sections, beside the sketch.
pub(super) const LISTS_PART: u8 = 0;
const DICTIONARY_PART: u8 = 1;

pub(super) fn cut(kind: IndexKind, alpha: u64) -> Cut {
    match kind {
        IndexKind::PrefixFree => Cut::PrefixFree(alpha),
        IndexKind::PrefixCoalesced => Cut::Coalesced(alpha),
        _ => Cut::Fixed,
    }
}

impl GramIndex {
    pub fn open(kind: IndexKind, segment: &Segment) -> Result<Self> {
        let lists = segment.region(kind.owner(), LISTS_PART, PageClass::Lists)?;
        let dictionary = segment.region(kind.owner(), DICTIONARY_PART, PageClass::Dictionary)?;
        let parameters = |part| segment.section(kind.owner(), part).map_or([0; 4], |section| section.parameters);
        let [depth, alpha, ..] = parameters(LISTS_PART);
        let [list_count, ..] = parameters(DICTIONARY_PART);
        if !(1..=segment.coding.longest_key().into()).contains(&depth) {
            return Err(segment.damaged("an index's keys have an impossible length").into());
        }
        let shape = Shape { bits: segment.coding.bits, depth: depth as u32, cut: cut(kind, alpha) };
        let sketch = sketch::open(segment, kind.owner())?;
        Ok(Self { kind, dictionary: Dictionary::new(dictionary, shape), lists, list_count, sketch })
    }

    pub fn dictionary_pages(&self) -> f64 {
        self.dictionary.region().pages() as f64
    }

    /// About how many postings of other strings share the lists of a string.
    pub fn extra_postings(&self, segment: &Segment) -> f64 {
        if self.kind == IndexKind::Qgram { 1.0 } else { segment.text.bytes() as f64 / self.list_count.max(1) as f64 }
    }

    /// The most symbols that a look-up tells apart.
    pub fn depth(&self) -> usize {
        self.dictionary.shape().depth as usize
    }
}
