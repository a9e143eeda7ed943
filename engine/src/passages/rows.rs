//! The rows of a search, segment after segment.

use std::fmt;

use gramstore_pagefile::Reader;

use super::pattern::PatternTree;
use super::query::MovesQuery;
use super::row::{Passage, Window};
use super::source::{Search, Source};
use super::stats::MovesStats;
use super::top::Ranking;
use crate::error::Result;
use crate::query::Stats;
use crate::segment::{Catalog, Record};
use crate::store::Snapshot;

impl Snapshot {
    /// Starts a search for passages that hold the pattern's blocks in any order. This only checks the query: the
    /// work is done as rows are taken. An [`Esp`](crate::IndexKind::Esp) index makes it faster, and changes no row.
    ///
    /// ```
    /// use gramstore::{Config, Index, IndexKind, MovesQuery, Store};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// let store = Store::create(folder.path(), &Config::default().with_indexes([Index::new(IndexKind::Esp)]))?;
    /// let mut writer = store.writer()?;
    /// writer.add("log", "Wind rose in the night, so we stayed in harbour and mended both nets.")?;
    /// writer.add("list", "To do: oil the winch, paint the hull, and check the anchor chain.")?;
    /// writer.commit()?;
    ///
    /// let query = MovesQuery::new("paint the hull, oil the winch, and check the anchor").top(1);
    /// let best = store.snapshot()?.search_moves(&query)?.next().unwrap()?;
    /// assert_eq!(best.record().name(), b"list");
    /// # Ok::<(), gramstore::Error>(())
    /// ```
    pub fn search_moves(&self, query: &MovesQuery) -> Result<Passages> {
        query.validate()?;
        let scope = self.scope().clone();
        let pattern = PatternTree::new(scope.alphabet, &scope.pattern(&query.pattern)?.0);
        Ok(Passages {
            search: Search { scope, query: query.clone(), pattern, stats: MovesStats::default() },
            rows_left: query.top.unwrap_or(u64::MAX),
            next_segment: 0,
            source: None,
            ready: Vec::new(),
            given: 0,
            names: None,
            record: None,
        })
    }
}

/// The rows of [`Snapshot::search_moves`]. They are found as they are asked for, in bounded memory. After an error
/// there are no more.
pub struct Passages {
    search: Search,
    rows_left: u64,
    next_segment: usize,
    source: Option<Source>,
    ready: Vec<Window>,
    /// How many of those have been given.
    given: usize,
    /// For the segment of the last row.
    names: Option<(usize, Catalog, Reader)>,
    /// The last row's segment, ordinal and record.
    record: Option<(usize, u64, Record)>,
}

impl Passages {
    /// What the search has read and done so far.
    pub fn stats(&self) -> MovesStats {
        let mut stats = self.search.stats;
        if let Some(Source::Scan(scan)) = &self.source {
            stats.common += scan.pages();
        }
        if let Some((_, _, reader)) = &self.names {
            stats.common += Stats::of_reader(reader.stats());
        }
        stats
    }

    /// Counts the rows that are left, faster than taking them.
    pub fn count_rows(&mut self) -> Result<u64> {
        let mut count = 0;
        while self.next_window().inspect_err(|_| self.rows_left = 0)?.is_some() {
            count += 1;
        }
        Ok(count)
    }

    fn next_window(&mut self) -> Result<Option<Window>> {
        while self.rows_left > 0 {
            if let Some(&window) = self.ready.get(self.given) {
                if self.given.is_multiple_of(256) {
                    self.search.query.control.check()?;
                }
                (self.given, self.rows_left) = (self.given + 1, self.rows_left - 1);
                self.search.stats.common.rows += 1;
                return Ok(Some(window));
            }
            self.search.query.control.check()?;
            self.given = 0;
            let max_score = self.search.query.max_score.unwrap_or(u32::MAX);
            if self.search.query.top.is_some() { self.rank(max_score)? } else { self.stream(max_score)? }
        }
        Ok(None)
    }

    /// One pass over the store, for the best windows after those that are ready.
    fn rank(&mut self, max_score: u32) -> Result<()> {
        let wanted = self.rows_left.min(self.search.query.tuning.ranked_at_once) as usize;
        let mut ranking = Ranking::new(wanted, max_score, std::mem::take(&mut self.ready).pop());
        (0..self.search.scope.segments.len()).try_for_each(|segment| self.search.rank(segment, &mut ranking))?;
        self.ready = ranking.into_windows();
        if self.ready.len() < wanted {
            self.rows_left = self.ready.len() as u64;
        }
        Ok(())
    }

    fn stream(&mut self, max_score: u32) -> Result<()> {
        let source = match &mut self.source {
            Some(source) => source,
            None if self.next_segment < self.search.scope.segments.len() => {
                self.next_segment += 1;
                self.source.insert(self.search.open(self.next_segment - 1, max_score)?)
            }
            None => {
                self.rows_left = 0;
                return Ok(());
            }
        };
        let has_more = self.search.advance(source, max_score, &mut self.ready)?;
        if let Some(source) = self.source.take_if(|_| !has_more) {
            self.search.close(source);
        }
        Ok(())
    }

    fn passage(&mut self, window: Window) -> Result<Passage> {
        let segment = &self.search.scope.segments[window.segment].segment;
        if let Some((_, _, reader)) = self.names.take_if(|names| names.0 != window.segment) {
            self.search.stats.common += Stats::of_reader(reader.stats());
        }
        let (_, catalog, reader) =
            self.names.get_or_insert_with(|| (window.segment, Catalog::new(segment), segment.reader()));
        let record = match self.record.take().filter(|last| (last.0, last.1) == (window.segment, window.record)) {
            Some(last) => last.2,
            None => catalog.record_at(reader, window.record)?,
        };
        if window.end > record.len() {
            return Err(segment.damaged("its grammar does not fit its records").into());
        }
        self.record = Some((window.segment, window.record, record.clone()));
        Ok(Passage { record, window })
    }
}

impl Iterator for Passages {
    type Item = Result<Passage>;

    fn next(&mut self) -> Option<Result<Passage>> {
        let row = self.next_window().transpose()?.and_then(|window| self.passage(window));
        Some(row.inspect_err(|_| self.rows_left = 0))
    }
}

impl fmt::Debug for Passages {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Passages").field("stats", &self.stats()).finish_non_exhaustive()
    }
}
