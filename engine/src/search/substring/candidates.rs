//! One strand's candidates, as ranges of anchors.
//!
//! They come from a join of posting lists, a round at a time. A scan is the one range that holds every position. A
//! join that turns out more expensive than was estimated falls back to scanning: one round's text, or all the rest.

use std::collections::VecDeque;
use std::ops::Range;

use gramstore_pagefile::{PAYLOAD, Reader};
use gramstore_postings::Join;

use super::plan::Plan;
use crate::control::Control;
use crate::cost_constants::FALLBACK_BUDGET;
use crate::error::Result;
use crate::index::{Costs, JoinPlan, Refine};

/// What has been done to find candidates.
#[derive(Clone, Copy, Default)]
pub(super) struct CandidateStats {
    pub postings: u64,
    pub candidates: u64,
    /// Bytes that were scanned because that turned out cheaper than the plan.
    pub fallback_bytes: u64,
}

pub(super) struct Candidates {
    /// `None` in a scan, and once the join has ended.
    join: Option<RunningJoin>,
    /// Sorted and disjoint.
    ranges: VecDeque<Range<u64>>,
    /// No later range may start before this.
    floor: u64,
    geometry: Geometry,
    /// Set if the join may fall back to a scan.
    fallback_costs: Option<Costs>,
    /// The estimated nanoseconds that the join and its candidates have taken.
    spent: f64,
    pub stats: CandidateStats,
}

struct RunningJoin {
    join: Join,
    refine: Box<dyn Refine>,
}

/// How the join's diagonals map to anchors. A diagonal is where a match would end if it had no more edits.
#[derive(Clone, Copy)]
struct Geometry {
    /// How far edits can move a match off a diagonal.
    band: u64,
    /// How far a diagonal lies beyond its anchor.
    anchor_to_end: u64,
    text_bytes: u64,
}

impl Geometry {
    #[inline]
    fn anchor(self, diagonal: u64) -> u64 {
        diagonal.saturating_sub(self.anchor_to_end).min(self.text_bytes)
    }

    /// The anchors of all matches that could have a hit on these diagonals.
    #[inline]
    fn anchors(self, diagonals: Range<u64>) -> Range<u64> {
        self.anchor(diagonals.start.saturating_sub(self.band))..self.anchor(diagonals.end + self.band)
    }
}

/// What one round of the join went through.
struct Round {
    anchors: Range<u64>,
    postings: u64,
}

impl Candidates {
    /// A match without edits ends `anchor_to_end` bytes after its anchor.
    pub fn new(plan: Plan, anchor_to_end: u64, text_bytes: u64) -> Self {
        let join = plan.join.map(|JoinPlan { lists, inputs, rule, refine }| RunningJoin {
            join: Join::new(lists, inputs, rule),
            refine,
        });
        let mut ranges = VecDeque::new();
        if join.is_none() {
            ranges.push_back(0..text_bytes);
        }
        Self {
            join,
            ranges,
            floor: 0,
            geometry: Geometry { band: plan.tolerance.band(), anchor_to_end, text_bytes },
            fallback_costs: plan.may_fall_back.then_some(plan.costs),
            spent: 0.0,
            stats: CandidateStats { postings: plan.postings, ..CandidateStats::default() },
        }
    }

    /// How much is left of a plan that is a scan.
    pub fn bytes_to_scan(&self) -> u64 {
        match self.ranges.front() {
            Some(range) if self.join.is_none() => range.end - range.start,
            _ => 0,
        }
    }

    /// The next range, which is not empty. The caller takes anchors from it by raising its start.
    pub fn front(&mut self, reader: &mut Reader, control: &Control) -> Result<Option<&mut Range<u64>>> {
        loop {
            while self.ranges.front().is_some_and(Range::is_empty) {
                self.ranges.pop_front();
            }
            if !self.ranges.is_empty() || self.join.is_none() {
                return Ok(self.ranges.front_mut());
            }
            control.check()?;
            if let Some(round) = self.join_round(reader)? {
                self.fall_back_if_cheaper(round);
            }
        }
    }

    /// Drops the anchors before `position`.
    pub fn skip_to(&mut self, position: u64) {
        self.floor = self.floor.max(position);
        for range in self.ranges.iter_mut().take_while(|range| range.start < position) {
            range.start = position.min(range.end);
        }
        if let Some(RunningJoin { join, .. }) = &mut self.join {
            join.skip_to((position + self.geometry.anchor_to_end).saturating_sub(self.geometry.band));
        }
    }

    /// Queues the candidates of the join's next round. Returns `None` if the join has ended.
    fn join_round(&mut self, reader: &mut Reader) -> Result<Option<Round>> {
        debug_assert!(self.ranges.is_empty(), "a round starts once the last one's ranges are used up");
        let Some(RunningJoin { join, refine }) = &mut self.join else { return Ok(None) };
        let geometry = self.geometry;
        let ranges = &mut self.ranges;
        let first_diagonal = join.settled();
        let decoded_before = join.decoded();
        let mut floor = self.floor;
        let has_more = join.round(reader, |group| {
            let diagonal = group[0].diagonal();
            let anchors = geometry.anchors(diagonal..diagonal + 1);
            let range = anchors.start.max(floor)..anchors.end;
            if range.is_empty() {
                return;
            }
            match ranges.back_mut() {
                // Extending a range costs less than refining the group.
                Some(last) if last.end == range.start => last.end = range.end,
                _ if refine.passes(group) => ranges.push_back(range.clone()),
                _ => return,
            }
            floor = range.end;
        })?;
        let anchors = geometry.anchors(first_diagonal..join.settled());
        let round =
            Round { anchors: anchors.start.max(self.floor)..anchors.end, postings: join.decoded() - decoded_before };
        self.floor = floor;
        self.stats.postings += round.postings;
        self.stats.candidates += self.ranges.len() as u64;
        if !has_more {
            self.join = None;
        }
        Ok(has_more.then_some(round))
    }

    /// Replaces a round's candidates by a scan of its text if that is cheaper, and abandons a join that is over budget.
    fn fall_back_if_cheaper(&mut self, round: Round) {
        let Some(costs) = self.fallback_costs else { return };
        if round.anchors.is_empty() {
            return;
        }
        let text_bytes = self.geometry.text_bytes;
        let round_bytes = round.anchors.end - round.anchors.start;
        let verify_cost = costs.windows(self.ranges.len() as f64, self.queued_pages() as f64, round_bytes as f64);
        let scan_cost = costs.scan(round_bytes);
        self.spent += costs.postings(round.postings as f64) + verify_cost.min(scan_cost);

        let budget = costs.scan(round.anchors.end) + FALLBACK_BUDGET * costs.scan(text_bytes);
        if self.spent > budget {
            self.join = None;
            self.scan_instead(round.anchors.start..text_bytes);
        } else if verify_cost > scan_cost {
            self.scan_instead(round.anchors.start..round.anchors.end.max(self.floor));
        }
    }

    /// The number of text pages in which the queued ranges start.
    fn queued_pages(&self) -> u64 {
        let mut pages = 0;
        let mut last_page = u64::MAX;
        for range in &self.ranges {
            let page = range.start / PAYLOAD as u64;
            pages += u64::from(page != last_page);
            last_page = page;
        }
        pages
    }

    fn scan_instead(&mut self, anchors: Range<u64>) {
        debug_assert!(
            self.ranges.iter().all(|range| anchors.start <= range.start && range.end <= anchors.end),
            "a scan covers the candidates that it replaces"
        );
        self.floor = anchors.end;
        self.stats.fallback_bytes += anchors.end - anchors.start;
        self.ranges.clear();
        self.ranges.push_back(anchors);
    }
}
