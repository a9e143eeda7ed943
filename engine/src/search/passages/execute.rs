//! Searching one segment: by its grammar where that helps, and else by a scan.

use super::indexed::{GrammarSearch, GrammarWindows};
use super::plan::PreparedQuery;
use super::row::ScoredWindow;
use super::scan::Scan;
use super::stats::PassageStats;
use super::top::Ranking;
use crate::error::Result;
use crate::search::segments::SegmentExecutor;
use crate::segment::Live;

/// With no threshold given, the grammar is asked for this one first, which most exact copies meet.
const FIRST_THRESHOLD: u32 = 64;

enum WindowSource {
    Scan(Box<Scan>),
    Grammar(GrammarWindows),
}

pub(super) struct Executor {
    segment_number: usize,
    live: Live,
    /// Chosen when windows are first asked for.
    source: Option<WindowSource>,
    /// All but the pages of a scan, which its reader counts.
    stats: PassageStats,
}

impl Executor {
    pub fn new(segment_number: usize, live: &Live) -> Self {
        Self { segment_number, live: live.clone(), source: None, stats: PassageStats::default() }
    }

    /// Replaces `out` with the next windows within `max_score`, which may be none. Returns whether there are more.
    pub fn next_windows(&mut self, query: &PreparedQuery, max_score: u32, out: &mut Vec<ScoredWindow>) -> Result<bool> {
        query.control.check()?;
        out.clear();
        let source = match &mut self.source {
            Some(source) => source,
            None => {
                let source = match self.with_grammar(query, |grammar| grammar.find(max_score))? {
                    Some(windows) => WindowSource::Grammar(windows),
                    None => self.scan(query),
                };
                self.source.insert(source)
            }
        };
        match source {
            WindowSource::Scan(scan) => scan.advance(query, max_score, out, &mut self.stats),
            WindowSource::Grammar(windows) => Ok(windows.advance(out)),
        }
    }

    /// Offers the ranking every window of the segment that it could take.
    pub fn rank(&mut self, query: &PreparedQuery, ranking: &mut Ranking) -> Result<()> {
        let Some(bound) = ranking.bound() else { return Ok(()) };
        if let Some(ranked) = self.with_grammar(query, |grammar| rank_by_grammar(grammar, ranking, bound))? {
            *ranking = ranked;
            return Ok(());
        }
        self.source = Some(self.scan(query));
        let mut windows = Vec::new();
        let mut has_more = true;
        while has_more && let Some(bound) = ranking.bound() {
            has_more = self.next_windows(query, bound, &mut windows)?;
            windows.iter().for_each(|&window| ranking.offer(window));
        }
        ranking.settle();
        Ok(())
    }

    /// Runs `work` on the segment's grammar. `None`, from either, asks for a scan.
    fn with_grammar<T>(
        &mut self,
        query: &PreparedQuery,
        work: impl FnOnce(&mut GrammarSearch) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        if !query.tries_grammar(&self.live.segment) {
            return Ok(None);
        }
        work(&mut GrammarSearch::new(query, self.segment_number, &self.live, &mut self.stats)?)
    }

    fn scan(&self, query: &PreparedQuery) -> WindowSource {
        WindowSource::Scan(Box::new(Scan::new(self.segment_number, &self.live, &query.pattern)))
    }
}

impl SegmentExecutor for Executor {
    type Stats = PassageStats;

    fn stats(&self) -> PassageStats {
        let mut stats = self.stats;
        if let Some(WindowSource::Scan(scan)) = &self.source {
            stats.common += scan.pages();
        }
        stats
    }
}

/// Raises the threshold until no window above it could be among the best.
fn rank_by_grammar(grammar: &mut GrammarSearch, before: &Ranking, bound: u32) -> Result<Option<Ranking>> {
    let mut threshold = bound.min(FIRST_THRESHOLD);
    let mut batch = Vec::new();
    while let Some(mut windows) = grammar.find(threshold)? {
        let mut ranking = before.clone();
        let mut has_more = true;
        while has_more {
            grammar.check()?;
            has_more = windows.advance(&mut batch);
            batch.drain(..).for_each(|window| ranking.offer(window));
        }
        ranking.settle();
        match ranking.bound() {
            Some(bound) if bound > threshold => threshold = bound.min(threshold.saturating_add(threshold / 2 + 1)),
            _ => return Ok(Some(ranking)),
        }
    }
    Ok(None)
}
