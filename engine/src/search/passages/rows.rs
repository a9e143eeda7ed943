//! The rows of a search, segment after segment.

use std::fmt;
use std::sync::Arc;

use gramstore_pagefile::Reader;

use super::execute::Executor;
use super::plan::PreparedQuery;
use super::query::PassageQuery;
use super::row::{Passage, ScoredWindow};
use super::stats::PassageStats;
use super::top::Ranking;
use crate::error::Result;
use crate::search::segments::SegmentLoop;
use crate::search::{Scope, Stats};
use crate::segment::{Catalog, Record};

/// So many rows are given between two checks for cancelling.
const ROWS_BETWEEN_CHECKS: usize = 256;

/// The rows of [`Snapshot::passages`](crate::Snapshot::passages). They are found as they are asked for, in bounded
/// memory. After an error there are no more.
pub struct Passages {
    scope: Arc<Scope>,
    query: PreparedQuery,
    segments: SegmentLoop<Executor>,
    rows_left: u64,
    ready: Vec<ScoredWindow>,
    /// How many of those have been given.
    given: usize,
    /// For the segment of the last row.
    lookup: Option<RecordLookup>,
    /// The rows, and the pages of earlier segments' look-ups.
    row_stats: Stats,
}

/// Finds the records of one segment's rows, and remembers the last.
struct RecordLookup {
    segment_number: usize,
    catalog: Catalog,
    reader: Reader,
    last: Option<Record>,
}

impl RecordLookup {
    fn record(&mut self, ordinal: u64) -> Result<Record> {
        let record = match self.last.take() {
            Some(last) if last.ordinal() == ordinal => last,
            _ => self.catalog.record_at(&mut self.reader, ordinal)?,
        };
        Ok(self.last.insert(record).clone())
    }
}

impl Passages {
    pub(crate) fn new(scope: Arc<Scope>, query: &PassageQuery) -> Result<Self> {
        let query = PreparedQuery::new(query, &scope)?;
        Ok(Self {
            segments: SegmentLoop::new(scope.clone(), &query.control),
            scope,
            rows_left: query.top.unwrap_or(u64::MAX),
            query,
            ready: Vec::new(),
            given: 0,
            lookup: None,
            row_stats: Stats::default(),
        })
    }

    /// What the search has read and done so far.
    pub fn stats(&self) -> PassageStats {
        let mut stats = self.segments.stats();
        stats.common += self.row_stats;
        if let Some(lookup) = &self.lookup {
            stats.common += Stats::of_reader(lookup.reader.stats());
        }
        stats
    }

    /// Counts the rows that are left, faster than taking them.
    ///
    /// # Errors
    /// Those that taking the rows would give: see [`Snapshot::search`](crate::Snapshot::search).
    pub fn count_rows(&mut self) -> Result<u64> {
        let mut count = 0;
        while self.next_window().inspect_err(|_| self.rows_left = 0)?.is_some() {
            count += 1;
        }
        Ok(count)
    }

    fn next_window(&mut self) -> Result<Option<ScoredWindow>> {
        while self.rows_left > 0 {
            if let Some(&window) = self.ready.get(self.given) {
                if self.given.is_multiple_of(ROWS_BETWEEN_CHECKS) {
                    self.query.control.check()?;
                }
                self.given += 1;
                self.rows_left -= 1;
                self.row_stats.rows += 1;
                return Ok(Some(window));
            }
            self.query.control.check()?;
            self.given = 0;
            if self.query.top.is_some() { self.refill_by_rank()? } else { self.refill_in_order()? }
        }
        Ok(None)
    }

    /// One pass over the store, for the best windows after those that have been given.
    fn refill_by_rank(&mut self) -> Result<()> {
        let wanted = self.rows_left.min(self.query.tuning.ranked_at_once) as usize;
        let last_given = std::mem::take(&mut self.ready).pop();
        let mut ranking = Ranking::new(wanted, self.query.max_score, last_given);
        while let Some(executor) = self.segments.current_or_open(|number, live| Ok(Executor::new(number, live)))? {
            executor.rank(&self.query, &mut ranking)?;
            self.segments.close();
        }
        self.segments.rewind();
        self.ready = ranking.into_windows();
        if self.ready.len() < wanted {
            self.rows_left = self.ready.len() as u64;
        }
        Ok(())
    }

    fn refill_in_order(&mut self) -> Result<()> {
        let Some(executor) = self.segments.current_or_open(|number, live| Ok(Executor::new(number, live)))? else {
            self.rows_left = 0;
            return Ok(());
        };
        let has_more = executor.next_windows(&self.query, self.query.max_score, &mut self.ready)?;
        if !has_more {
            self.segments.close();
        }
        Ok(())
    }

    fn row(&mut self, window: ScoredWindow) -> Result<Passage> {
        let segment_number = window.segment;
        let segment = &self.scope.segments[segment_number].segment;
        if let Some(ended) = self.lookup.take_if(|lookup| lookup.segment_number != segment_number) {
            self.row_stats += Stats::of_reader(ended.reader.stats());
        }
        let lookup = self.lookup.get_or_insert_with(|| RecordLookup {
            segment_number,
            catalog: Catalog::new(segment),
            reader: segment.reader(),
            last: None,
        });
        let record = lookup.record(window.record)?;
        if window.end > record.len() {
            return Err(segment.damaged("its grammar does not fit its records").into());
        }
        Ok(Passage { record, window })
    }
}

impl Iterator for Passages {
    type Item = Result<Passage>;

    fn next(&mut self) -> Option<Result<Passage>> {
        let row = self.next_window().transpose()?.and_then(|window| self.row(window));
        Some(row.inspect_err(|_| self.rows_left = 0))
    }
}

impl fmt::Debug for Passages {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Passages").field("stats", &self.stats()).finish_non_exhaustive()
    }
}
