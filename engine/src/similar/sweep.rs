//! One pass over a snapshot's records, in order: filter, read, and measure.

use super::measure::Bounds;
use super::task::Task;
use super::walk::Walk;
use crate::error::Result;
use crate::query::Stats;
use crate::segment::Record;

/// A record that could not be ruled out.
pub(super) struct Found {
    pub segment: usize,
    pub ordinal: u64,
    pub text: Vec<u8>,
    pub bounds: Bounds,
}

#[derive(Default)]
pub(super) struct Sweep {
    next_segment: usize,
    walk: Option<Walk>,
}

impl Sweep {
    /// The next record whose lower bound is within `k`, which must not rise during a sweep.
    pub fn next(&mut self, task: &mut Task, k: u32) -> Result<Option<Found>> {
        while let Some((segment, walk)) = self.unfinished(task)? {
            while let Some((ordinal, text)) = walk.next_text()? {
                if let Some(bounds) = task.measure.bounds(text, k, &task.control)? {
                    return Ok(Some(Found { segment, ordinal, text: text.to_vec(), bounds }));
                }
            }
            task.control.check()?;
            walk.fill(task, k)?;
        }
        Ok(None)
    }

    /// Runs the filters alone.
    pub fn count_candidates(&mut self, task: &mut Task) -> Result<u64> {
        let mut count = 0;
        while let Some((_, walk)) = self.unfinished(task)? {
            count += walk.skip_run(task)?;
        }
        Ok(count)
    }

    /// The segment that has records left, by number.
    fn unfinished(&mut self, task: &mut Task) -> Result<Option<(usize, &mut Walk)>> {
        if let Some(done) = self.walk.take_if(|walk| walk.is_done()) {
            task.stats += done.stats();
        }
        if let (None, Some(live)) = (&self.walk, task.scope.segments.get(self.next_segment)) {
            (self.walk, self.next_segment) = (Some(Walk::new(live, task)?), self.next_segment + 1);
        }
        Ok(self.walk.as_mut().map(|walk| (self.next_segment - 1, walk)))
    }

    /// The record that was found last.
    pub fn record(&mut self, found: &Found) -> Option<Result<Record>> {
        self.walk.as_mut().map(|walk| walk.record(found.ordinal))
    }

    /// What the task has not been told of yet.
    pub fn stats(&self) -> Stats {
        self.walk.as_ref().map(Walk::stats).unwrap_or_default()
    }
}
