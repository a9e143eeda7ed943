//! Many searches, of which those that must scan do so together.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use super::query::Query;
use super::rows::Matches;
use super::shared_scan::SharedScan;
use crate::error::Result;
use crate::search::Scope;

/// The most queries that are looked at for one shared scan.
const MAX_SHARED_QUERIES: usize = 32;

/// The [`Matches`] of each of several queries, in order. See [`Snapshot::search_many`](crate::Snapshot::search_many).
pub struct Searches<I> {
    scope: Arc<Scope>,
    queries: std::iter::Fuse<I>,
    started: VecDeque<Result<Matches>>,
}

impl<I: Iterator<Item = Query>> Searches<I> {
    pub(crate) fn new(scope: Arc<Scope>, queries: I) -> Self {
        Self { scope, queries: queries.fuse(), started: VecDeque::new() }
    }

    /// Runs the scans among the started searches in step. One that has too many rows to hold drops out.
    fn run_shared_scan(&mut self) {
        let mut members: Vec<&mut Matches> = Vec::new();
        for matches in self.started.iter_mut().flatten() {
            if matches.would_scan() {
                members.push(matches);
            } else {
                // A waiting search must not hold its lists.
                matches.restart();
            }
        }
        if members.len() < 2 {
            return;
        }
        let scan = SharedScan::default();
        members.iter_mut().for_each(|matches| matches.join_shared_scan(&scan));
        while let Some(slowest) = members.iter().map(|matches| matches.scan_position()).min() {
            scan.advance_past(slowest);
            members.retain_mut(|matches| matches.read_ahead());
        }
    }
}

impl<I: Iterator<Item = Query>> Iterator for Searches<I> {
    type Item = Result<Matches>;

    fn next(&mut self) -> Option<Result<Matches>> {
        if self.started.is_empty() {
            let mut first = Matches::new(self.scope.clone(), &self.queries.next()?);
            if !first.as_mut().is_ok_and(Matches::would_scan) {
                return Some(first);
            }
            self.started.push_back(first);
            for query in self.queries.by_ref().take(MAX_SHARED_QUERIES - 1) {
                self.started.push_back(Matches::new(self.scope.clone(), &query));
            }
            self.run_shared_scan();
        }
        self.started.pop_front()
    }
}

impl<I> fmt::Debug for Searches<I> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Searches").finish_non_exhaustive()
    }
}
