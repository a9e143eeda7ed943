//! Marking a transaction's records as deleted.

use std::ops::Range;
use std::sync::Arc;

use gramstore_pagefile::Result as DiskResult;

use super::commit::Transaction;
use crate::error::Result;
use crate::segment::{Catalog, Live, Record, Segment, Tombstones};

/// Runs of deleted records may take an eighth of the writer's memory.
const BUDGET_A_RUN: usize = 8 * Tombstones::RUN_BYTES;

impl Transaction {
    /// Deletes the runs that `find` gives in each segment, which are the records that are `wanted`. Returns how many.
    pub fn delete<F>(
        &mut self,
        find: impl Fn(&Arc<Segment>) -> DiskResult<F>,
        wanted: impl Fn(&Record) -> bool,
    ) -> Result<u64>
    where
        F: FnMut(&Tombstones) -> DiskResult<Option<Range<u64>>>,
    {
        let options = &self.shared.options;
        let most_runs = (options.memory / BUDGET_A_RUN / self.segments.len().max(1)).max(options.dead_runs);
        let records = |segments: &[Live]| segments.iter().map(Live::records).sum::<u64>();
        let before = records(&self.segments);
        for index in (0..self.segments.len()).rev() {
            let live = &mut self.segments[index];
            self.is_changed |= mark(live, find(&live.segment)?, most_runs)?;
            if live.deleted.runs() > most_runs {
                self.rewrite(index..index + 1, |record| !wanted(record))?;
            }
        }
        Ok(before - records(&self.segments))
    }
}

/// Returns whether it marked any. Stops early if the segment comes to have more than `most_runs`.
fn mark(
    Live { segment, deleted }: &mut Live,
    mut next_run: impl FnMut(&Tombstones) -> DiskResult<Option<Range<u64>>>,
    most_runs: usize,
) -> Result<bool> {
    let (mut catalog, mut reader, before) = (Catalog::new(segment), segment.reader(), deleted.records());
    while deleted.runs() <= most_runs {
        let Some(run) = next_run(deleted)? else { break };
        let text = catalog.extent(&mut reader, &run)?;
        Arc::make_mut(deleted).insert(run, text.end - text.start);
        if !deleted.fit(segment.footer.records, segment.text.bytes()) {
            return Err(segment.damaged("its records do not add up to its totals").into());
        }
    }
    Ok(deleted.records() > before)
}
