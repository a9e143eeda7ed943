//! One pass over a snapshot's records, in order: filter, read, and measure.

use std::ops::Range;

use gramstore_pagefile::{BATCH_PAGES, PAYLOAD, PageSet, Reader};

use super::measure::Bounds;
use super::task::Task;
use crate::error::Result;
use crate::index::IndexKind;
use crate::index::two_tier::{Filter, LONGEST_RECORD};
use crate::query::Stats;
use crate::segment::{Catalog, Live, Record, Span};

/// A batch has at most so many records, and stops growing at so many bytes.
const BATCH_RECORDS: usize = BATCH_PAGES / 2;
const BATCH_BYTES: u64 = 64 * PAYLOAD as u64;
/// So many records are looked at between checks for cancellation.
const STRIDE: usize = 1 << 14;

/// A record that could not be ruled out.
pub(super) struct Found {
    pub segment: usize,
    pub span: Span,
    pub bounds: Bounds,
}

/// The way through one segment.
struct Walk {
    live: Live,
    reader: Reader,
    catalog: Catalog,
    filter: Option<Filter>,
    /// The records that are dealt with now: a run of the index, or what is left to scan.
    run: Range<u64>,
    /// What the filter left of the run, last first.
    passed: Vec<u32>,
    /// The records whose text comes next, last first.
    batch: Vec<Span>,
    pinned: PageSet,
    /// A scan of much text reads past the cache, into this.
    window: Option<(Range<u64>, Vec<u8>)>,
}

#[derive(Default)]
pub(super) struct Sweep {
    next_segment: usize,
    walk: Option<Walk>,
    /// The text of the record that was found last.
    pub text: Vec<u8>,
}

impl Sweep {
    /// The next record whose lower bound is within `k`, which must not rise during a sweep.
    pub fn next(&mut self, task: &mut Task, k: u32) -> Result<Option<Found>> {
        while let Some(walk) = Self::walk(&mut self.walk, &mut self.next_segment, task)? {
            while let Some(span) = walk.batch.pop() {
                walk.read(&span.text, &mut self.text)?;
                if let Some(bounds) = task.measure.bounds(&self.text, k, &task.control)? {
                    return Ok(Some(Found { segment: self.next_segment - 1, span, bounds }));
                }
            }
            task.control.check()?;
            walk.fill(task, k)?;
        }
        Ok(None)
    }

    /// Runs the filters alone.
    pub fn count_candidates(&mut self, task: &mut Task) -> Result<u64> {
        let mut count = 0;
        while let Some(walk) = Self::walk(&mut self.walk, &mut self.next_segment, task)? {
            walk.next_run(task, task.k)?;
            count += if walk.filter.is_some() { walk.passed.len() as u64 } else { walk.run.end - walk.run.start };
            (walk.run.start, walk.passed) = (walk.run.end, Vec::new());
        }
        Ok(count)
    }

    /// The walk that has records left.
    fn walk<'a>(walk: &'a mut Option<Walk>, next: &mut usize, task: &mut Task) -> Result<Option<&'a mut Walk>> {
        if let Some(done) = walk.take_if(|walk| walk.is_done()) {
            task.stats += done.stats();
        }
        if let (None, Some(live)) = (&walk, task.scope.segments.get(*next)) {
            (*walk, *next) = (Some(Walk::new(live, task)?), *next + 1);
        }
        Ok(walk.as_mut())
    }

    /// The record that was found last.
    pub fn record(&mut self, found: &Found) -> Option<Result<Record>> {
        self.walk.as_mut().map(|walk| Ok(walk.catalog.record(&mut walk.reader, &found.span)?))
    }

    /// What the task has not been told of yet.
    pub fn stats(&self) -> Stats {
        self.walk.as_ref().map(Walk::stats).unwrap_or_default()
    }
}

impl Walk {
    fn new(live: &Live, task: &Task) -> Result<Self> {
        let segment = &live.segment;
        let probe = task.probe.as_ref().filter(|_| segment.section(IndexKind::TwoTier.owner(), 0).is_some());
        let is_streamed = probe.is_none() && segment.text.bytes() > task.scope.cache_bytes as u64 / 2;
        Ok(Self {
            live: live.clone(),
            reader: segment.reader(),
            catalog: Catalog::new(segment),
            filter: probe.map(|probe| Filter::new(segment, probe)).transpose()?,
            run: 0..0,
            passed: Vec::new(),
            batch: Vec::new(),
            pinned: PageSet::default(),
            window: is_streamed.then(Default::default),
        })
    }

    fn stats(&self) -> Stats {
        Stats {
            postings: self.filter.as_ref().map_or(0, |filter| filter.postings),
            ..Stats::of_reader(self.reader.stats())
        }
    }

    fn is_run_done(&self) -> bool {
        if self.filter.is_some() { self.passed.is_empty() } else { self.run.is_empty() }
    }

    fn is_done(&self) -> bool {
        self.batch.is_empty() && self.is_run_done() && self.run.end >= self.live.segment.footer.records
    }

    fn next_run(&mut self, task: &Task, k: u32) -> Result<()> {
        let (first, records) = (self.run.end, self.live.segment.footer.records);
        let end = match self.filter.as_mut().filter(|_| first < records) {
            Some(filter) => filter.run(&mut self.reader, first, k + task.slack, &task.control, &mut self.passed)?,
            None => records,
        };
        self.run = first..end;
        self.passed.reverse();
        Ok(())
    }

    /// Gathers the next live records whose size in bytes does not rule them out, and pins their text.
    fn fill(&mut self, task: &mut Task, k: u32) -> Result<()> {
        if self.is_run_done() {
            self.next_run(task, k)?;
        }
        let (length, mut bytes) = (task.measure.pattern.len() as u64, 0);
        let longest = (length + u64::from(k)).min(LONGEST_RECORD as u64) * self.live.segment.widest();
        let sizes = length.saturating_sub(k.into())..=longest;
        for _ in 0..STRIDE {
            let ordinal = match self.filter {
                Some(_) => self.passed.pop().map(|record| self.run.start + u64::from(record)),
                None => self.run.next(),
            };
            let Some(ordinal) = ordinal else { break };
            if self.live.deleted.run_end(ordinal).is_none() {
                let span = self.catalog.span(&mut self.reader, ordinal)?;
                if sizes.contains(&(span.text.end - span.text.start)) {
                    bytes += span.text.end - span.text.start;
                    self.batch.push(span);
                    if bytes >= BATCH_BYTES || self.batch.len() == BATCH_RECORDS {
                        break;
                    }
                }
            }
        }
        if self.window.is_none() {
            self.pinned =
                self.reader.fetch(&self.live.segment.text, self.batch.iter().map(|span| span.text.clone()))?;
        }
        task.stats.candidates += self.batch.len() as u64;
        self.batch.reverse();
        Ok(())
    }

    #[inline]
    fn read(&mut self, place: &Range<u64>, text: &mut Vec<u8>) -> Result<()> {
        text.clear();
        let region = &self.live.segment.text;
        let Some((held, bytes)) = &mut self.window else {
            self.pinned.copy(place.clone(), text);
            return Ok(());
        };
        if place.start < held.start || place.end > held.end {
            *held = place.start..region.bytes().min(place.end + BATCH_BYTES);
            bytes.clear();
            self.reader.stream(region, held.clone(), bytes)?;
        }
        text.extend_from_slice(&bytes[(place.start - held.start) as usize..(place.end - held.start) as usize]);
        Ok(())
    }
}
