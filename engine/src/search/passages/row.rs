//! One window.

use crate::error::Result;
use crate::segment::Record;

/// A window of a record that is near the pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Passage {
    pub(super) record: Record,
    pub(super) window: ScoredWindow,
}

impl Passage {
    /// The record that it is in.
    pub fn record(&self) -> &Record {
        &self.record
    }

    /// Its first byte in the record, from 0.
    pub fn start(&self) -> u64 {
        self.window.start
    }

    /// The byte after its last.
    pub fn end(&self) -> u64 {
        self.window.end
    }

    /// How many nodes are in only one of its parse and the pattern's. Lower is nearer.
    pub fn score(&self) -> u32 {
        self.window.score
    }

    /// Reads its text.
    ///
    /// # Errors
    /// As for [`Record::read`].
    pub fn text(&self) -> Result<Vec<u8>> {
        self.record.read(self.start()..self.end())
    }
}

/// A passage before its record is looked up. The better of two is the lesser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ScoredWindow {
    pub score: u32,
    /// Its number in the snapshot.
    pub segment: usize,
    /// Its ordinal.
    pub record: u64,
    /// In bytes of the record.
    pub start: u64,
    pub end: u64,
}

impl ScoredWindow {
    pub fn overlaps(&self, other: &Self) -> bool {
        (self.segment, self.record) == (other.segment, other.record) && self.start < other.end && other.start < self.end
    }
}
