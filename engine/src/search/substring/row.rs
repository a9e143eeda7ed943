//! One match.

use std::fmt;

use crate::segment::Record;

/// Which of the pattern and its reverse complement matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The pattern, written `+`. Outside DNA it is the only one.
    Forward,
    /// Its reverse complement, written `-`.
    Reverse,
}

impl Strand {
    /// By number.
    pub(super) const BOTH: [Self; 2] = [Self::Forward, Self::Reverse];
}

impl fmt::Display for Strand {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(if *self == Self::Forward { "+" } else { "-" })
    }
}

/// An occurrence of the pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Match {
    pub(super) record: Record,
    pub(super) start: u64,
    pub(super) end: u64,
    pub(super) cost: u32,
    pub(super) strand: Strand,
    pub(super) text: Vec<u8>,
    pub(super) cigar: String,
}

impl Match {
    /// The record that it is in.
    pub fn record(&self) -> &Record {
        &self.record
    }

    /// Its first byte in the record, from 0.
    pub fn start(&self) -> u64 {
        self.start
    }

    /// The byte after its last.
    pub fn end(&self) -> u64 {
        self.end
    }

    /// Its number of edits.
    pub fn cost(&self) -> u32 {
        self.cost
    }

    /// Its strand. The other fields read along the forward text either way.
    pub fn strand(&self) -> Strand {
        self.strand
    }

    /// The text that matched, as stored.
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// The alignment, in runs of symbols: `=` equal, `X` substituted, `I` only in the pattern, `D` only in the text.
    pub fn cigar(&self) -> &str {
        &self.cigar
    }

    /// About the memory that it holds.
    pub(super) fn memory_bytes(&self) -> usize {
        256 + self.text.len() + self.cigar.len() + self.record.name().len() + self.record.description().len()
    }
}
