//! One strand's candidates, as ranges of anchors.
//!
//! A match's anchor is the position of its last byte, or of its first when starts are reported. A scan is the one
//! range that holds every position.

use std::collections::VecDeque;
use std::ops::Range;

use gramstore_pagefile::{PAYLOAD, Reader};
use gramstore_postings::Join;

use super::planner::Plan;
use crate::control::Control;
use crate::error::Result;
use crate::index::{Costs, Refine};

/// A join may run ahead of a scan's cost by this share of the whole scan before it gives way.
const PATIENCE: f64 = 0.05;

pub(super) struct Candidates {
    join: Option<(Join, Box<dyn Refine>)>,
    /// In order and apart.
    ranges: VecDeque<Range<u64>>,
    /// No later range may start before this.
    floor: u64,
    band: u64,
    /// How far a diagonal lies beyond its anchor.
    lead: u64,
    end: u64,
    /// Set if the plan may give way to a scan.
    costs: Option<Costs>,
    spent: f64,
    pub postings: u64,
    pub count: u64,
    /// Bytes that were scanned because that turned out cheaper.
    pub surrendered: u64,
}

impl Candidates {
    /// A match without edits ends `lead` bytes after its anchor.
    pub fn new(plan: Plan, lead: u64, end: u64, may_scan: bool) -> Self {
        Self {
            ranges: plan.filter.is_none().then_some(0..end).into_iter().collect(),
            floor: 0,
            band: plan.tolerance.band(),
            lead,
            join: plan.filter.map(|filter| (Join::new(filter.lists, filter.inputs, filter.rule), filter.refine)),
            end,
            costs: may_scan.then_some(plan.costs),
            spent: 0.0,
            postings: plan.postings,
            count: 0,
            surrendered: 0,
        }
    }

    /// How much is left of a plan that is a scan.
    pub fn scanned(&self) -> u64 {
        self.ranges.front().filter(|_| self.join.is_none()).map_or(0, |range| range.end - range.start)
    }

    /// The next range, of which the caller may take the start.
    pub fn front(&mut self, reader: &mut Reader, control: &Control) -> Result<Option<&mut Range<u64>>> {
        loop {
            while self.ranges.front().is_some_and(Range::is_empty) {
                self.ranges.pop_front();
            }
            if !self.ranges.is_empty() || self.join.is_none() {
                return Ok(self.ranges.front_mut());
            }
            control.check()?;
            self.run_round(reader)?;
        }
    }

    /// Gives up the anchors before `position`.
    pub fn skip_to(&mut self, position: u64) {
        self.floor = self.floor.max(position);
        for range in self.ranges.iter_mut().take_while(|range| range.start < position) {
            range.start = position.min(range.end);
        }
        if let Some((join, _)) = &mut self.join {
            join.skip_to((position + self.lead).saturating_sub(self.band));
        }
    }

    fn run_round(&mut self, reader: &mut Reader) -> Result<()> {
        let Some((join, refine)) = &mut self.join else { return Ok(()) };
        let (ranges, mut floor, decoded, from) = (&mut self.ranges, self.floor, join.decoded(), join.settled());
        let anchor = |diagonal: u64| diagonal.saturating_sub(self.lead).min(self.end);
        let is_running = join.round(reader, |group| {
            let diagonal = group[0].diagonal();
            let range = anchor(diagonal.saturating_sub(self.band)).max(floor)..anchor(diagonal + self.band + 1);
            match ranges.back_mut() {
                _ if range.is_empty() => return,
                Some(last) if last.end == range.start => last.end = range.end,
                _ if refine.passes(group) => ranges.push_back(range.clone()),
                _ => return,
            }
            floor = range.end;
        })?;
        let (postings, windows) = (join.decoded() - decoded, ranges.len() as f64);
        let span = anchor(from.saturating_sub(self.band)).max(self.floor)..anchor(join.settled() + self.band);
        (self.postings, self.count, self.floor) = (self.postings + postings, self.count + ranges.len() as u64, floor);
        if !is_running {
            self.join = None;
        }
        let Some(costs) = self.costs.filter(|_| is_running && !span.is_empty()) else { return Ok(()) };
        let pages = ranges.iter().fold((0.0, u64::MAX), |(pages, last), range| {
            let page = range.start / PAYLOAD as u64;
            (pages + f64::from(page != last), page)
        });
        let bytes = span.end - span.start;
        let (verifying, scanning) = (costs.windows(windows, pages.0, bytes as f64), costs.scan(bytes));
        self.spent += costs.postings(postings as f64) + verifying.min(scanning);
        let gives_way = self.spent > costs.scan(span.end) + PATIENCE * costs.scan(self.end);
        if gives_way || verifying > scanning {
            self.floor = if gives_way { self.end } else { span.end.max(floor) };
            self.surrendered += self.floor - span.start;
            ranges.clear();
            ranges.push_back(span.start..self.floor);
            self.join.take_if(|_| gives_way);
        }
        Ok(())
    }
}
