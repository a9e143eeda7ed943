//! Marking a transaction's records as deleted.

use std::ops::Range;
use std::sync::Arc;

use gramstore_pagefile::Result as DiskResult;

use super::commit::Transaction;
use crate::error::Result;
use crate::segment::{Catalog, Live, Segment, Tombstones};

/// A run of deleted records takes about 40 bytes, and all runs may have an eighth of the writer's memory.
const BUDGET_A_RUN: usize = 8 * 40;

impl Transaction {
    /// Deletes the runs that `find` gives in each segment, and returns the number of their records.
    pub fn delete<F>(&mut self, find: impl Fn(&Arc<Segment>) -> DiskResult<F>) -> Result<u64>
    where
        F: FnMut(&Tombstones) -> DiskResult<Option<Range<u64>>>,
    {
        let options = &self.shared.options;
        let most_runs = (options.memory / BUDGET_A_RUN / self.segments.len().max(1)).max(options.dead_runs);
        let (mut index, mut count) = (0, 0);
        while let Some(live) = self.segments.get_mut(index) {
            count += mark(live, find(&live.segment)?, most_runs)?;
            self.is_changed |= count > 0;
            if live.deleted.runs() > most_runs {
                // That forgets its runs. The search goes on in what takes its place.
                self.rewrite(index..index + 1)?;
            } else {
                index += 1;
            }
        }
        Ok(count)
    }
}

/// Stops early if the segment comes to have more than `most_runs`.
fn mark(
    Live { segment, deleted }: &mut Live,
    mut next_run: impl FnMut(&Tombstones) -> DiskResult<Option<Range<u64>>>,
    most_runs: usize,
) -> Result<u64> {
    let (mut catalog, mut reader, before) = (Catalog::new(segment), segment.reader(), deleted.records());
    while deleted.runs() <= most_runs {
        let Some(run) = next_run(deleted)? else { break };
        let text = catalog.extent(&mut reader, &run)?;
        Arc::make_mut(deleted).insert(run, text.end - text.start);
        if !deleted.fit(segment.footer.records, segment.text.bytes()) {
            return Err(segment.damaged("its records do not add up to its totals").into());
        }
    }
    Ok(deleted.records() - before)
}
