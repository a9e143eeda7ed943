//! Some pages of a region, held in memory.

use std::ops::Range;

use crate::page::{PAYLOAD, Page};
use crate::prefetch::prefetch;
use crate::resident::Resident;

/// The bytes of a stream that one page holds.
const STRIDE: u64 = PAYLOAD as u64;

/// Pinned pages of one region, addressed by the stream's offsets. Visiting them in order is fastest.
#[derive(Default)]
pub struct PageSet {
    indexes: Vec<u64>,
    pages: Vec<Page>,
    /// Which of them was used last.
    at: usize,
    /// In place of those, every page.
    all: Option<Resident>,
}

impl From<Resident> for PageSet {
    fn from(all: Resident) -> Self {
        Self { all: Some(all), ..Self::default() }
    }
}

impl PageSet {
    /// `indexes` ascend.
    pub(crate) fn pinned(pages: Vec<Page>, indexes: Vec<u64>) -> Self {
        Self { indexes, pages, at: 0, all: None }
    }

    /// The bytes from `offset` to the end of its page, if that page is pinned.
    #[inline]
    pub fn tail(&mut self, offset: u64) -> Option<&[u8]> {
        let index = offset / STRIDE;
        if let Some(all) = &self.all {
            return Some(&all.page(index)?[(offset % STRIDE) as usize..]);
        }
        if self.indexes.get(self.at) != Some(&index) {
            self.at += 1;
            if self.indexes.get(self.at) != Some(&index) {
                self.at = self.indexes.binary_search(&index).ok()?;
            }
        }
        Some(&self.pages[self.at][(offset % STRIDE) as usize..])
    }

    /// Asks the processor for the starts of ranges that will soon be read, so that it waits for all of them at once.
    #[inline]
    pub fn prefetch(&mut self, ranges: impl Iterator<Item = Range<u64>>) {
        const MAX_BYTES: u64 = 256;
        for range in ranges {
            let Some(tail) = self.tail(range.start) else { continue };
            let start = &tail[..tail.len().min((range.end - range.start).min(MAX_BYTES) as usize)];
            start.iter().step_by(64).chain(start.last()).for_each(prefetch);
        }
    }

    /// Appends `range` to `out`, as far as it is pinned. Returns whether that was all of it.
    #[inline]
    pub fn copy(&mut self, mut range: Range<u64>, out: &mut Vec<u8>) -> bool {
        while !range.is_empty() {
            let Some(tail) = self.tail(range.start) else { return false };
            let length = (range.end - range.start).min(tail.len() as u64);
            out.extend_from_slice(&tail[..length as usize]);
            range.start += length;
        }
        true
    }
}
