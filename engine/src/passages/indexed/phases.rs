//! Running the three phases, and keeping their figures.

use std::time::{Duration, Instant};

use super::check::Checker;
use super::positions::{self, Found};
use super::view::{Step, Stop, View, hold};
use super::{candidates, seeds};
use crate::error::Result;
use crate::index::esp::Grammar;
use crate::passages::pattern::PatternTree;
use crate::passages::query::MovesQuery;
use crate::passages::stats::MovesStats;
use crate::query::Stats;
use crate::segment::Live;

/// One pattern's searches of one grammar, which share one allowance of work.
pub(in crate::passages) struct GrammarSearch<'a> {
    view: View<'a>,
    segment: usize,
    live: &'a Live,
    stats: &'a mut MovesStats,
}

fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let (started, outcome) = (Instant::now(), work());
    *total += started.elapsed();
    outcome
}

impl<'a> GrammarSearch<'a> {
    pub fn new(
        query: &'a MovesQuery,
        pattern: &'a PatternTree,
        segment: usize,
        live: &'a Live,
        stats: &'a mut MovesStats,
    ) -> Result<Self> {
        Ok(Self { view: View::new(Grammar::open(&live.segment)?, pattern, query), segment, live, stats })
    }

    pub fn check(&self) -> Result<()> {
        self.view.query.control.check()
    }

    /// The windows within `max_score`, or `None` if a scan should find them.
    pub fn find(&mut self, max_score: u32) -> Result<Option<Found>> {
        match self.run(max_score) {
            Ok(found) => Ok(Some(found)),
            Err(Stop::GaveWay) => Ok(None),
            Err(Stop::Failed(error)) => Err(error),
        }
    }

    fn run(&mut self, max_score: u32) -> Step<Found> {
        let Self { view, stats, .. } = self;
        let (candidates, windows) = timed(&mut stats.candidate_time, || {
            view.look_up_pattern()?;
            let seeds = seeds::choose(view, max_score)?;
            candidates::find(view, &seeds, max_score)
        })?;
        stats.common.candidates += windows;

        let (mut checker, mut rules, mut hits) = (Checker::default(), Vec::new(), Vec::new());
        timed(&mut stats.scoring_time, || {
            candidates.iter().try_for_each(|candidate| {
                let before = hits.len();
                checker.check(view, candidate, max_score, &mut hits)?;
                rules.extend((hits.len() > before).then_some((candidate.id, before as u32..hits.len() as u32)));
                hold(hits.len())
            })
        })?;
        stats.true_positives += hits.len() as u64;

        timed(&mut stats.position_time, || positions::locate(view, (self.segment, &self.live.deleted), rules, hits))
    }
}

impl Drop for GrammarSearch<'_> {
    fn drop(&mut self) {
        self.stats.nodes += self.view.nodes;
        self.stats.common += Stats::of_reader(self.view.grammar.reader.stats());
    }
}
