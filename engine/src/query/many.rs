//! Many searches, of which those that must scan do so together.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

use super::matches::Matches;
use super::options::Query;
use super::pace::Pace;
use super::planner::Scope;
use crate::error::Result;

/// The most queries that are looked at for one shared scan.
const GROUP: usize = 32;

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

    /// Runs the scans among the started searches side by side. One that has too many rows to hold drops out.
    fn scan_together(&mut self) {
        let pace = Arc::new(Mutex::new(Pace::default()));
        let mut running: Vec<&mut Matches> = Vec::new();
        for matches in self.started.iter_mut().flatten() {
            // A waiting search must not hold its lists.
            if matches.would_scan() { running.push(matches) } else { matches.restart() }
        }
        if running.len() < 2 {
            return;
        }
        running.iter_mut().for_each(|matches| matches.keep_pace(&pace));
        while let Some((segment, position)) = running.iter().map(|matches| matches.progress()).min() {
            pace.lock().horizon = (segment, position + 1);
            running.retain_mut(|matches| matches.read_ahead());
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
            let others = self.queries.by_ref().take(GROUP - 1).map(|query| Matches::new(self.scope.clone(), &query));
            self.started.extend(std::iter::once(first).chain(others));
            self.scan_together();
        }
        self.started.pop_front()
    }
}

impl<I> fmt::Debug for Searches<I> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Searches").finish_non_exhaustive()
    }
}
