//! Listing records.

use std::fmt;

use gramstore_pagefile::Reader;

use crate::error::Result;
use crate::segment::{Catalog, Live, Record};

/// A snapshot's records, in order. One that cannot be read gives an error, and the next follows.
pub struct Records {
    segments: std::vec::IntoIter<Live>,
    current: Option<(Live, Catalog, Reader)>,
    next: u64,
}

impl Records {
    pub(super) fn new(segments: Vec<Live>) -> Self {
        Self { segments: segments.into_iter(), current: None, next: 0 }
    }
}

impl Iterator for Records {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Result<Record>> {
        loop {
            if let Some((live, catalog, reader)) = &mut self.current {
                let ordinal = live.deleted.run_end(self.next).unwrap_or(self.next);
                if ordinal < live.segment.footer.records {
                    self.next = ordinal + 1;
                    return Some(catalog.record_at(reader, ordinal).map_err(Into::into));
                }
            }
            let live = self.segments.next()?;
            let (catalog, reader) = (Catalog::new(&live.segment), live.segment.reader());
            (self.current, self.next) = (Some((live, catalog, reader)), 0);
        }
    }
}

impl fmt::Debug for Records {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Records").finish_non_exhaustive()
    }
}
