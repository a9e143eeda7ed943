//! Running a search over one segment, a batch of windows at a time.

use std::collections::{BTreeMap, VecDeque};

use gramstore_pagefile::Reader;

use super::candidates::Candidates;
use super::options::Report;
use super::planner::{Scope, Task};
use super::row::{Match, Strand};
use super::stats::Stats;
use super::verify::{Records, Text, Verifier};
use super::windows::Windows;
use crate::error::Result;
use crate::index::Method;
use crate::segment::{Live, Record};

/// A row before its span is worked out: a batch may have hundreds of thousands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Found {
    anchor: u64,
    strand: u8,
    window: u16,
    cost: u32,
}

pub(super) struct Executor {
    task: Task,
    reader: Reader,
    records: Records,
    pub windows: Windows,
    verifiers: Vec<Verifier>,
    found: VecDeque<Found>,
    /// Rows that wait for any that sort before them, by where they end in the segment.
    ordered: BTreeMap<(u64, u64, Strand), Match>,
    record: Option<Record>,
    /// Rows before this position are not wanted.
    wanted_from: u64,
    /// Whether there are no more windows.
    pub is_read: bool,
}

impl Executor {
    pub fn new(task: &Task, scope: &Scope, live: &Live, mut explanation: Option<&mut String>) -> Result<Self> {
        let (mut reader, mut strands, mut verifiers) = (live.segment.reader(), Vec::new(), Vec::new());
        for (strand, pattern) in task.strands.iter().enumerate() {
            let plan = task.plan(scope, &live.segment, strand, &mut reader, explanation.as_deref_mut())?;
            let verifier = Verifier::new(task, pattern, plan.tolerance);
            strands.push(Candidates::new(plan, verifier.lead, live.segment.text.bytes(), task.method == Method::Auto));
            verifiers.push(verifier);
        }
        Ok(Self {
            task: task.clone(),
            reader,
            records: Records::new(live.clone()),
            windows: Windows::new(strands, verifiers[0].margins),
            verifiers,
            found: VecDeque::new(),
            ordered: BTreeMap::new(),
            record: None,
            wanted_from: 0,
            is_read: false,
        })
    }

    pub fn stats(&self) -> Stats {
        let sum = |part: fn(&Candidates) -> u64| self.windows.strands.iter().map(part).sum();
        Stats {
            postings: sum(|strand| strand.postings),
            candidates: sum(|strand| strand.count),
            ..Stats::of_reader(self.reader.stats())
        }
    }

    /// Bytes that were scanned because the plan turned out dearer.
    pub fn surrendered(&self) -> u64 {
        self.windows.strands.iter().map(|strand| strand.surrendered).max().unwrap_or(0)
    }

    /// Verifies the next batch. Returns false when there is none, or none for now.
    fn advance(&mut self, wants_names: bool) -> Result<bool> {
        self.task.control.check()?;
        if self.is_read || self.windows.must_pause() {
            return Ok(false);
        }
        self.windows.skip_to(self.records.deleted_to.max(self.wanted_from));
        if !self.windows.read_batch(&mut self.reader, &self.records.live.segment, &self.task.control)? {
            self.is_read = true;
            return Ok(false);
        }
        self.screen(wants_names)?;
        for (index, window) in self.windows.batch.iter().enumerate() {
            let text = Text { bytes: self.windows.text(window), base: window.text.start };
            for (strand, verifier) in
                self.verifiers.iter_mut().enumerate().filter(|(s, _)| window.strands >> s & 1 == 1)
            {
                let mut keep = |anchor, cost| {
                    self.found.push_back(Found { anchor, strand: strand as u8, window: index as u16, cost })
                };
                let pattern = &self.task.strands[strand];
                verifier.verify(
                    pattern,
                    text,
                    window.anchors.clone(),
                    &mut self.records,
                    &mut self.reader,
                    &mut keep,
                )?;
            }
        }
        if self.verifiers.len() > 1 {
            self.found.make_contiguous().sort();
        }
        Ok(true)
    }

    /// Drops the short windows that hold no match, and reads the pages of the others' records in batches.
    fn screen(&mut self, wants_names: bool) -> Result<()> {
        let (mut batch, mut places) = (std::mem::take(&mut self.windows.batch), Vec::new());
        for (strand, verifier) in self.verifiers.iter_mut().enumerate() {
            verifier.screen(&self.task.strands[strand], 1 << strand, &mut batch, &self.windows.bytes);
        }
        for window in batch.iter_mut().filter(|window| Verifier::is_short(&window.anchors)) {
            let text = Text { bytes: self.windows.text(window), base: window.text.start };
            for (strand, verifier) in self.verifiers.iter_mut().enumerate() {
                if window.strands >> strand & 1 == 1
                    && !verifier.may_match(&self.task.strands[strand], text, &window.anchors)
                {
                    window.strands ^= 1 << strand;
                }
            }
            places.extend((window.strands != 0).then_some(window.anchors.start));
        }
        self.windows.batch = batch;
        places.truncate(self.task.limit.try_into().unwrap_or(usize::MAX));
        Ok(self.records.catalog.prefetch(&mut self.reader, &places, wants_names)?)
    }

    /// Passes over the next rows without working out their spans. Returns how many they were and their least cost.
    pub fn next_count(&mut self) -> Result<Option<(u64, u32)>> {
        if self.found.is_empty() && self.ordered.is_empty() && !self.advance(false)? {
            return Ok(None);
        }
        let ordered = std::mem::take(&mut self.ordered).into_values().map(|row| row.cost);
        let costs = self.found.drain(..).map(|found| found.cost).chain(ordered);
        Ok(Some(costs.fold((0, u32::MAX), |(count, least), cost| (count + 1, least.min(cost)))))
    }

    /// Gives up the other rows of this one's record.
    pub fn leave_record(&mut self, row: &Match) {
        self.wanted_from = row.record.place().end + 1;
        self.ordered.retain(|key, _| key.0 > self.wanted_from);
        self.found.drain(..self.found.partition_point(|found| found.anchor < self.wanted_from));
    }

    pub fn next_row(&mut self) -> Result<Option<Match>> {
        let by_start = self.task.report == Report::Starts;
        let shortest = if by_start { self.task.strands[0].len() as u64 - u64::from(self.task.k) } else { 1 };
        loop {
            let next_anchor = self.found.front().map_or(self.windows.read_to, |found| found.anchor);
            if let Some(first) =
                self.ordered.first_entry().filter(|first| self.is_read || first.key().0 < next_anchor + shortest)
            {
                return Ok(Some(first.remove()));
            }
            let Some(found) = self.found.pop_front() else {
                if self.advance(true)? || self.is_read && !self.ordered.is_empty() {
                    continue;
                }
                return Ok(None);
            };
            let row = self.complete(found)?;
            if !by_start && self.ordered.is_empty() && self.found.front().is_none_or(|next| next.anchor > found.anchor)
            {
                return Ok(Some(row));
            }
            self.ordered.insert((row.record.place().start + row.end, row.start, row.strand), row);
        }
    }

    fn complete(&mut self, Found { anchor, strand, window, cost }: Found) -> Result<Match> {
        self.task.control.check()?;
        let record = match &self.record {
            Some(record) if record.place().contains(&anchor) => record.clone(),
            _ => {
                let span = self.records.at(&mut self.reader, anchor)?;
                self.record.insert(self.records.catalog.record(&mut self.reader, &span)?).clone()
            }
        };
        let (window, place, strand) = (&self.windows.batch[usize::from(window)], record.place(), usize::from(strand));
        let text = Text { bytes: self.windows.text(window), base: window.text.start };
        let (span, cigar) = Some(&mut self.verifiers[strand])
            .filter(|_| place.contains(&anchor))
            .and_then(|verifier| verifier.align(&self.task.strands[strand], text, anchor, cost, &place))
            .ok_or_else(|| self.records.live.segment.damaged("the record table does not fit the text"))?;
        let (start, end, strand) =
            (span.start - place.start, span.end - place.start, [Strand::Forward, Strand::Reverse][strand]);
        Ok(Match { record, start, end, cost, strand, text: text.get(span).to_vec(), cigar })
    }
}
