//! What every step of a build needs: scratch space, a share of memory, and a way to report progress.

use std::cell::Cell;
use std::sync::Arc;

use gramstore_pagefile::Disk;

use crate::error::{Error, Result};
use crate::segment::Draft;

/// At the peak a row is held as a new block (56 bytes), in the hash table (up to 24 while that grows), as a node of
/// the level below (32) and as a pair of numbers (16). The rest is for the buffers of merges.
const BYTES_PER_ROW: usize = 176;
const REPORT_EVERY: u64 = 1 << 16;

pub(super) struct BuildContext<'a> {
    pub disk: Arc<dyn Disk>,
    /// How many rows any one table or sort may hold in memory.
    pub rows: usize,
    progress: &'a (dyn Fn(u64) -> bool + Sync),
    steps_left: Cell<u64>,
    unreported: Cell<u64>,
}

impl<'a> BuildContext<'a> {
    pub fn new(draft: &Draft<'a>) -> Self {
        let bytes = draft.segment.text.bytes();
        Self {
            disk: draft.disk.clone(),
            rows: (draft.budget.memory / BYTES_PER_ROW).min(bytes.min(1 << 30) as usize).max(4),
            progress: draft.budget.progress,
            steps_left: Cell::new(bytes),
            unreported: Cell::new(0),
        }
    }

    /// Counts nodes that were parsed or rows that were sorted. There are about three of those to a byte.
    #[inline]
    pub fn advance(&self, work: u64) -> Result<()> {
        self.unreported.set(self.unreported.get() + work);
        if self.unreported.get() < REPORT_EVERY { Ok(()) } else { self.report(self.unreported.take() / 3) }
    }

    pub fn finish(&self) -> Result<()> {
        self.report(u64::MAX)
    }

    fn report(&self, steps: u64) -> Result<()> {
        let steps = steps.min(self.steps_left.get());
        self.steps_left.set(self.steps_left.get() - steps);
        if (self.progress)(steps) { Ok(()) } else { Err(Error::Cancelled) }
    }
}
