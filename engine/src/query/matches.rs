//! The rows of a search, segment after segment.

use std::fmt::{self, Write};
use std::sync::Arc;

use super::executor::Executor;
use super::options::{Query, Report};
use super::planner::{Scope, Task};
use super::row::{Match, Strand};
use super::stats::Stats;
use crate::error::Result;

/// The rows of a search, in order of record, end, start and strand. They are found as they are asked for, in
/// bounded memory. After an error there are no more.
pub struct Matches {
    scope: Arc<Scope>,
    task: Task,
    next_segment: usize,
    executor: Option<Executor>,
    /// Set until the least cost has been found.
    wants_best: bool,
    one_per_record: bool,
    rows_left: u64,
    finished: Stats,
    explanation: Option<String>,
}

impl Matches {
    pub(crate) fn new(scope: Arc<Scope>, query: &Query) -> Result<Self> {
        Ok(Self {
            task: Task::new(query, &scope)?,
            scope,
            next_segment: 0,
            executor: None,
            wants_best: query.best,
            one_per_record: query.one_per_record,
            rows_left: query.limit,
            finished: Stats::default(),
            explanation: query.explain.then(String::new),
        })
    }

    /// Counts the rows that are left, much faster than taking them.
    pub fn count_rows(&mut self) -> Result<u64> {
        if self.one_per_record {
            return self.try_fold(0, |count, row| row.map(|_| count + 1));
        }
        let mut total = 0;
        while let Some((count, _)) = self.step(Executor::next_count)? {
            total += self.take_rows(count);
        }
        Ok(total)
    }

    /// What the search has read and done so far.
    pub fn stats(&self) -> Stats {
        let mut stats = self.finished;
        stats += self.executor.as_ref().map(Executor::stats).unwrap_or_default();
        stats
    }

    /// If the query asked for it, the plans that have been weighed so far, for people to read.
    pub fn explanation(&self) -> &str {
        self.explanation.as_deref().unwrap_or_default()
    }

    /// The symbols that a row of this strand was aligned with: the pattern, normalised as the store is, or its
    /// reverse complement.
    pub fn pattern(&self, strand: Strand) -> &[u8] {
        self.task.strands.get(strand as usize).map_or(&[], |pattern| pattern.text())
    }

    fn take_rows(&mut self, rows: u64) -> u64 {
        let rows = rows.min(self.rows_left);
        self.rows_left -= rows;
        self.finished.rows += rows;
        rows
    }

    fn step<T>(&mut self, take: fn(&mut Executor) -> Result<Option<T>>) -> Result<Option<T>> {
        if self.rows_left == 0 {
            return Ok(None);
        }
        let narrowed = if std::mem::take(&mut self.wants_best) { self.narrow_to_best() } else { Ok(()) };
        narrowed.and_then(|()| self.pull(take)).inspect_err(|_| self.rows_left = 0)
    }

    fn pull<T>(&mut self, take: fn(&mut Executor) -> Result<Option<T>>) -> Result<Option<T>> {
        loop {
            if let Some(taken) = self.executor.as_mut().map(take).transpose()?.flatten() {
                return Ok(Some(taken));
            }
            self.close_segment();
            let Some(live) = self.scope.segments.get(self.next_segment) else { return Ok(None) };
            self.next_segment += 1;
            self.executor = Some(Executor::new(&self.task, &self.scope, live, self.explanation.as_mut())?);
        }
    }

    fn close_segment(&mut self) {
        let Some(executor) = self.executor.take() else { return };
        self.finished += executor.stats();
        if let (Some(out), bytes @ 1..) = (&mut self.explanation, executor.surrendered()) {
            let _ =
                writeln!(out, "  the plan gave way to a scan for {bytes} bytes, where it was dearer than estimated");
        }
    }

    /// Lowers k to the least cost of any row. Small k are tried first, as they are far cheaper.
    fn narrow_to_best(&mut self) -> Result<()> {
        let (k, report, mut ruled_out) = (self.task.k, self.task.report, 0);
        self.task.report = Report::Ends;
        while ruled_out < k {
            self.task.k = (2 * ruled_out).min(k - 1);
            let mut least = u32::MAX;
            while least > ruled_out {
                let Some((_, cost)) = self.pull(Executor::next_count)? else { break };
                least = least.min(cost);
            }
            self.close_segment();
            self.next_segment = 0;
            if least <= k {
                ruled_out = least;
                break;
            }
            ruled_out = self.task.k + 1;
        }
        (self.task.k, self.task.report) = (ruled_out, report);
        Ok(())
    }
}

impl Iterator for Matches {
    type Item = Result<Match>;

    fn next(&mut self) -> Option<Result<Match>> {
        let row = self.step(Executor::next_row).transpose()?;
        if let Ok(row) = &row {
            self.take_rows(1);
            self.executor.iter_mut().filter(|_| self.one_per_record).for_each(|executor| executor.leave_record(row));
        }
        Some(row)
    }
}

impl fmt::Debug for Matches {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Matches").field("stats", &self.stats()).finish_non_exhaustive()
    }
}
