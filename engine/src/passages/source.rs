//! A segment's windows, from its grammar where that helps, and else from a scan.

use std::sync::Arc;

use super::indexed::{Found, GrammarSearch};
use super::pattern::PatternTree;
use super::query::MovesQuery;
use super::row::Window;
use super::scan::Scan;
use super::stats::MovesStats;
use super::top::Ranking;
use crate::error::Result;
use crate::index::esp::Grammar;
use crate::index::{IndexKind, Method};
use crate::query::Scope;

/// With no threshold given, the grammar is asked for this one first, which most exact copies meet.
const FIRST_THRESHOLD: u32 = 64;

pub(super) enum Source {
    Scan(Box<Scan>),
    Grammar(Found),
}

pub(super) struct Search {
    pub scope: Arc<Scope>,
    pub query: MovesQuery,
    pub pattern: PatternTree,
    pub stats: MovesStats,
}

impl Search {
    /// Runs `work` on the segment's grammar, if there is one to use. It gives `None` to ask for a scan.
    fn with_grammar<T>(
        &mut self,
        segment: usize,
        work: impl FnOnce(&mut GrammarSearch) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let live = &self.scope.segments[segment];
        let has_grammar = self.scope.indexes.contains(&IndexKind::Esp) && Grammar::is_in(&live.segment);
        if self.query.method == Method::Scan || !has_grammar {
            return Ok(None);
        }
        work(&mut GrammarSearch::new(&self.query, &self.pattern, segment, live, &mut self.stats)?)
    }

    fn scan(&self, segment: usize) -> Source {
        Source::Scan(Box::new(Scan::new(segment, &self.scope.segments[segment], &self.pattern)))
    }

    pub fn open(&mut self, segment: usize, max_score: u32) -> Result<Source> {
        let found = self.with_grammar(segment, |grammar| grammar.find(max_score))?;
        Ok(found.map_or_else(|| self.scan(segment), Source::Grammar))
    }

    /// Replaces `out` with the source's next windows, which may be none. Returns whether there are more.
    pub fn advance(&mut self, source: &mut Source, max_score: u32, out: &mut Vec<Window>) -> Result<bool> {
        self.query.control.check()?;
        out.clear();
        match source {
            Source::Scan(scan) => scan.advance(&self.query, &self.pattern, max_score, out, &mut self.stats),
            Source::Grammar(found) => Ok(found.advance(out)),
        }
    }

    pub fn close(&mut self, source: Source) {
        if let Source::Scan(scan) = source {
            self.stats.common += scan.pages();
        }
    }

    /// Offers the ranking every window of the segment that it could take.
    pub fn rank(&mut self, segment: usize, ranking: &mut Ranking) -> Result<()> {
        let Some(bound) = ranking.bound() else { return Ok(()) };
        if let Some(ranked) = self.with_grammar(segment, |grammar| rank_by_grammar(grammar, ranking, bound))? {
            *ranking = ranked;
            return Ok(());
        }
        let (mut source, mut windows, mut has_more) = (self.scan(segment), Vec::new(), true);
        while let Some(bound) = ranking.bound().filter(|_| has_more) {
            has_more = self.advance(&mut source, bound, &mut windows)?;
            windows.iter().for_each(|&window| ranking.offer(window));
        }
        ranking.settle();
        self.close(source);
        Ok(())
    }
}

/// Raises the threshold until no window above it could be among the best.
fn rank_by_grammar(grammar: &mut GrammarSearch, before: &Ranking, bound: u32) -> Result<Option<Ranking>> {
    let (mut threshold, mut windows) = (bound.min(FIRST_THRESHOLD), Vec::new());
    while let Some(mut found) = grammar.find(threshold)? {
        let (mut ranking, mut has_more) = (before.clone(), true);
        while has_more {
            grammar.check()?;
            has_more = found.advance(&mut windows);
            windows.drain(..).for_each(|window| ranking.offer(window));
        }
        ranking.settle();
        match ranking.bound() {
            Some(bound) if bound > threshold => threshold = bound.min(threshold.saturating_add(threshold / 2 + 1)),
            _ => return Ok(Some(ranking)),
        }
    }
    Ok(None)
}
