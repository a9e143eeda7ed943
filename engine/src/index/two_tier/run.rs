//! Consecutive records in memory, as codes.

use std::ops::Range;
use std::sync::Arc;

use gramstore_pagefile::Result;

use super::bounds::LONGEST_RECORD;
use crate::alphabet::Coded;
use crate::segment::{Catalog, Segment};

/// A search holds one run's candidates, and a check one run's codes.
pub(super) const MAX_RECORDS: u64 = 1 << 22;
const MAX_CODES: usize = 128 << 20;
/// Its end, its rank in the order, and its key while a node is split.
const BYTES_PER_RECORD: usize = 16;
const READ_BYTES: u64 = 128 << 10;

pub(super) struct Run {
    /// Their numbers in the segment. All else goes by numbers in the run.
    pub records: Range<u64>,
    codes: Vec<u8>,
    starts: Vec<u32>,
    /// The records that are short enough to be indexed.
    pub members: Vec<u32>,
}

impl Run {
    /// Loads as many of `records` as fit in `memory`, and at least one.
    pub fn load(segment: &Arc<Segment>, records: Range<u64>, memory: usize) -> Result<Self> {
        let mut reader = segment.reader();
        let mut catalog = Catalog::new(segment);
        let count = (records.end - records.start).min(MAX_RECORDS).min((memory / 3 / BYTES_PER_RECORD) as u64).max(1);
        let room = (memory / 2).min(MAX_CODES);
        let mut run = Self {
            records: records.start..records.start,
            codes: Vec::with_capacity(segment.text.bytes().min((room + LONGEST_RECORD) as u64) as usize),
            starts: Vec::with_capacity(count as usize + 1),
            members: Vec::with_capacity(count as usize),
        };
        run.starts.push(0);
        let mut window = 0..0;
        let mut bytes = Vec::new();
        let mut coded = Coded::default();
        while run.records.end < records.start + count && run.codes.len() <= room {
            let text = catalog.span(&mut reader, run.records.end)?.text;
            if text.end - text.start <= LONGEST_RECORD as u64 * segment.widest() {
                if text.start < window.start || text.end > window.end {
                    window = text.start..segment.text.bytes().min(text.end + READ_BYTES);
                    bytes.clear();
                    segment.text.stream(&mut reader, window.clone(), &mut bytes)?;
                }
                let own = (text.start - window.start) as usize..(text.end - window.start) as usize;
                segment.coding.encode(&bytes[own], &mut coded);
                if coded.codes.len() <= LONGEST_RECORD {
                    run.members.push(run.starts.len() as u32 - 1);
                    run.codes.extend_from_slice(&coded.codes);
                }
            }
            run.starts.push(run.codes.len() as u32);
            run.records.end += 1;
        }
        Ok(run)
    }

    #[inline]
    pub fn codes(&self, record: u32) -> &[u8] {
        &self.codes[self.starts[record as usize] as usize..self.starts[record as usize + 1] as usize]
    }

    #[inline]
    pub fn frequency(&self, record: u32, code: u8) -> u8 {
        self.codes(record).iter().filter(|&&own| own == code).count().min(255) as u8
    }
}
