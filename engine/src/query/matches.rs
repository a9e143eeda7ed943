//! The rows of a search, segment after segment.

use std::collections::VecDeque;
use std::fmt::{self, Write};
use std::sync::Arc;

use parking_lot::Mutex;

use super::executor::Executor;
use super::options::{Query, Report};
use super::pace::Pace;
use super::planner::{Scope, Task};
use super::row::{Match, Strand};
use super::stats::Stats;
use crate::error::Result;

/// The most memory for rows that are found ahead of being asked for.
const AHEAD_BYTES: usize = 1 << 20;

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
    /// Set while it scans beside others.
    pace: Option<Arc<Mutex<Pace>>>,
    /// What was found ahead of being asked for, and its size.
    ahead: (VecDeque<Result<Match>>, usize),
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
            pace: None,
            ahead: Default::default(),
        })
    }

    /// Counts the rows that are left, much faster than taking them.
    pub fn count_rows(&mut self) -> Result<u64> {
        if self.one_per_record {
            return self.try_fold(0, |count, row| row.map(|_| count + 1));
        }
        let mut total =
            std::mem::take(&mut self.ahead.0).into_iter().try_fold(0, |count, row| row.map(|_| count + 1))?;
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

    fn find_row(&mut self) -> Option<Result<Match>> {
        let row = self.step(Executor::next_row).transpose()?;
        if let Ok(row) = &row {
            self.take_rows(1);
            self.executor.iter_mut().filter(|_| self.one_per_record).for_each(|executor| executor.leave_record(row));
        }
        Some(row)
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

    /// Gives nothing at the end, and at a pause.
    fn pull<T>(&mut self, take: fn(&mut Executor) -> Result<Option<T>>) -> Result<Option<T>> {
        loop {
            if let Some(executor) = &mut self.executor {
                let taken = take(executor)?;
                if taken.is_some() || !executor.is_read {
                    return Ok(taken);
                }
            }
            self.close_segment();
            if !self.open_segment()? {
                return Ok(None);
            }
        }
    }

    fn open_segment(&mut self) -> Result<bool> {
        let Some(live) = self.scope.segments.get(self.next_segment) else { return Ok(false) };
        let mut executor = Executor::new(&self.task, &self.scope, live, self.explanation.as_mut())?;
        executor.windows.pace = self.pace.clone().map(|pace| (pace, self.next_segment));
        (self.executor, self.next_segment) = (Some(executor), self.next_segment + 1);
        Ok(true)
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

/// Scanning beside other searches. No row has been taken before any of these is called.
impl Matches {
    /// Plans for the first segment. An error is left to come again when rows are taken.
    pub(super) fn would_scan(&mut self) -> bool {
        let may_share = !self.wants_best && self.rows_left > 0;
        let is_open = may_share && (self.executor.is_some() || self.open_segment().unwrap_or(false));
        is_open && self.executor.as_ref().is_some_and(|executor| executor.windows.is_long_scan())
    }

    /// Forgets all work.
    pub(super) fn restart(&mut self) {
        self.close_segment();
        self.explanation.iter_mut().for_each(String::clear);
        self.rows_left += std::mem::take(&mut self.finished.rows);
        (self.next_segment, self.pace, self.ahead) = Default::default();
    }

    pub(super) fn keep_pace(&mut self, pace: &Arc<Mutex<Pace>>) {
        self.pace = Some(pace.clone());
        self.executor.iter_mut().for_each(|executor| executor.windows.pace = Some((pace.clone(), 0)));
    }

    /// The number of the open segment, and how far it has been read.
    pub(super) fn progress(&self) -> (usize, u64) {
        (self.next_segment.saturating_sub(1), self.executor.as_ref().map_or(0, |executor| executor.windows.read_to))
    }

    /// Finds the rows up to the pace's horizon. Returns false once it has finished, or has given up and restarted.
    pub(super) fn read_ahead(&mut self) -> bool {
        while let Some(row) = self.find_row() {
            self.ahead.1 += row.as_ref().map_or(0, Match::footprint);
            self.ahead.0.push_back(row);
            if self.ahead.1 > AHEAD_BYTES && self.ahead.0.back().is_some_and(Result::is_ok) {
                self.restart();
                return false;
            }
        }
        if self.rows_left == 0 {
            self.close_segment();
        }
        self.executor.is_some()
    }
}

impl Iterator for Matches {
    type Item = Result<Match>;

    fn next(&mut self) -> Option<Result<Match>> {
        self.ahead.0.pop_front().or_else(|| self.find_row())
    }
}

impl fmt::Debug for Matches {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Matches").field("stats", &self.stats()).finish_non_exhaustive()
    }
}
