//! Merging the strands' candidates into windows, and reading their text in batches.

use std::ops::Range;
use std::sync::Arc;

use gramstore_pagefile::{BATCH_PAGES, PAYLOAD, Reader};
use parking_lot::Mutex;

use super::candidates::Candidates;
use super::pace::Pace;
use crate::control::Control;
use crate::error::Result;
use crate::segment::{Class, Segment};

/// The most anchors in a window, and about the most text in a batch. It stays in the processor's caches.
const LONGEST: u64 = 48 * PAYLOAD as u64;
/// A window of more text is read past the buffer pool, unless its whole segment is small.
const STREAMED: u64 = 8 * PAYLOAD as u64;
const SMALL_SEGMENT: u64 = 1 << 20;

/// Anchors to verify, and the text that their matches can lie in.
pub(super) struct Window {
    pub anchors: Range<u64>,
    /// A bit for each strand that has candidates here.
    pub strands: u8,
    pub text: Range<u64>,
    /// Where that text starts in the batch.
    at: usize,
}

impl Window {
    /// Where its text lies in the batch.
    pub fn place(&self) -> Range<usize> {
        self.at..self.at + (self.text.end - self.text.start) as usize
    }
}

pub(super) struct Windows {
    pub strands: Vec<Candidates>,
    /// Bytes that are needed before and after an anchor.
    margins: [u64; 2],
    pub batch: Vec<Window>,
    pub bytes: Vec<u8>,
    /// Every window before this anchor has been read.
    pub read_to: u64,
    /// Set, with the segment's number, while the search scans beside others.
    pub pace: Option<(Arc<Mutex<Pace>>, usize)>,
}

impl Windows {
    pub fn new(strands: Vec<Candidates>, margins: [u64; 2]) -> Self {
        Self { strands, margins, batch: Vec::new(), bytes: Vec::new(), read_to: 0, pace: None }
    }

    pub fn is_long_scan(&self) -> bool {
        self.strands.iter().any(|strand| strand.scanned() > SMALL_SEGMENT)
    }

    pub fn must_pause(&self) -> bool {
        self.pace.as_ref().is_some_and(|(pace, segment)| (*segment, self.read_to) >= pace.lock().horizon)
    }

    pub fn text(&self, window: &Window) -> &[u8] {
        &self.bytes[window.place()]
    }

    pub fn skip_to(&mut self, position: u64) {
        self.strands.iter_mut().for_each(|strand| strand.skip_to(position));
    }

    /// Replaces the batch. Returns false when there are no more windows.
    pub fn read_batch(&mut self, reader: &mut Reader, segment: &Segment, control: &Control) -> Result<bool> {
        let text = &segment.text;
        self.batch.clear();
        self.bytes.clear();
        let mut size = 0;
        while size < LONGEST && self.batch.len() < BATCH_PAGES {
            let Some((anchors, strands)) = self.next_anchors(reader, control)? else { break };
            let text = anchors.start.saturating_sub(self.margins[0])..text.bytes().min(anchors.end + self.margins[1]);
            self.read_to = anchors.end;
            self.batch.push(Window { anchors, strands, text: text.clone(), at: size as usize });
            size += text.end - text.start;
        }
        let is_streamed = |range: &Range<u64>| range.end - range.start > STREAMED && text.bytes() > SMALL_SEGMENT;
        let ranges = self.batch.iter().map(|window| window.text.clone());
        let before = reader.stats();
        let mut pinned = reader.fetch(text, ranges.clone().filter(|range| !is_streamed(range)))?;
        let (after, class) = (reader.stats(), Class::Text as usize);
        segment.warmth.note(after.hits - before.hits, after.pages[class] - before.pages[class]);
        pinned.prefetch(ranges.clone());
        self.bytes.reserve(size as usize);
        for range in ranges {
            match &self.pace {
                _ if !is_streamed(&range) => _ = pinned.copy(range, &mut self.bytes),
                Some((pace, _)) => pace.lock().stream(reader, segment, range, &mut self.bytes)?,
                None => reader.stream(text, range, &mut self.bytes)?,
            }
        }
        Ok(!self.batch.is_empty())
    }

    /// Takes the first range of any strand, with those near enough to share its text.
    fn next_anchors(&mut self, reader: &mut Reader, control: &Control) -> Result<Option<(Range<u64>, u8)>> {
        let mut start = u64::MAX;
        for strand in &mut self.strands {
            start = strand.front(reader, control)?.map_or(start, |range| range.start.min(start));
        }
        if start == u64::MAX {
            return Ok(None);
        }
        let (limit, gap) = (start + LONGEST, self.margins[0].max(self.margins[1]));
        let (mut end, mut strands, mut grew) = (start, 0, true);
        while std::mem::take(&mut grew) {
            for (index, strand) in self.strands.iter_mut().enumerate() {
                while let Some(range) =
                    strand.front(reader, control)?.filter(|range| range.start < limit.min(end + gap))
                {
                    range.start = range.end.min(limit);
                    (end, strands, grew) = (end.max(range.start), strands | 1 << index, true);
                }
            }
        }
        Ok(Some((start..end, strands)))
    }
}
