//! Finding the record at each of some ascending positions.

use gramstore_pagefile::{Reader, Result};

use crate::segment::{Catalog, Live, Record, Segment, Span};

/// Looks records up by position, and remembers the last.
pub(super) struct RecordCursor {
    live: Live,
    catalog: Catalog,
    last: Option<Span>,
    /// The end of the last run of deleted records that was met. Nothing before it is still wanted.
    pub deleted_to: u64,
}

impl RecordCursor {
    pub fn new(live: Live) -> Self {
        Self { catalog: Catalog::new(&live.segment), live, last: None, deleted_to: 0 }
    }

    pub fn segment(&self) -> &Segment {
        &self.live.segment
    }

    /// The record whose text or separator is at `position`, if that needs no look-up.
    pub fn cached(&self, position: u64) -> Option<&Span> {
        self.last.as_ref().filter(|span| span.text.start <= position && position <= span.text.end)
    }

    /// The record whose text or separator is at `position`.
    pub fn span_at(&mut self, reader: &mut Reader, position: u64) -> Result<Span> {
        match self.cached(position) {
            Some(span) => Ok(span.clone()),
            None => Ok(self.last.insert(self.catalog.locate(reader, position)?).clone()),
        }
    }

    /// The same, with its name and source.
    pub fn record_at(&mut self, reader: &mut Reader, position: u64) -> Result<Record> {
        let span = self.span_at(reader, position)?;
        self.catalog.record(reader, &span)
    }

    /// If the record is deleted, the position of the next that is not.
    #[inline]
    pub fn skip_deleted(&mut self, reader: &mut Reader, span: &Span) -> Result<Option<u64>> {
        let Some(next_live) = self.live.deleted.run_end(span.ordinal) else { return Ok(None) };
        let deleted_text = self.catalog.extent(reader, &(span.ordinal..next_live))?;
        // Even a damaged table must not stop the search from moving on.
        self.deleted_to = deleted_text.end.max(span.text.end + 1);
        Ok(Some(self.deleted_to))
    }

    /// See [`Catalog::prefetch`].
    pub fn prefetch(&self, reader: &mut Reader, positions: &[u64], with_names: bool) -> Result<()> {
        self.catalog.prefetch(reader, positions, with_names)
    }
}
