//! A segment's text as codes, in parts that threads read side by side. Indexes are built from this.

use gramstore_pagefile::{PAYLOAD, Result};

use super::file::Segment;
use crate::alphabet::{Coded, SEPARATOR, unicode};

const READ_BYTES: u64 = 64 * PAYLOAD as u64;
/// Keys and values of this many symbols stay in the nearest caches.
const STRETCH_BYTES: usize = 2048;

/// A thread is not worth starting for less text.
const SMALLEST_PART: u64 = 256 << 10;

/// Into how many parts so many threads should cut the text.
pub(crate) fn parts_for(segment: &Segment, threads: usize) -> usize {
    threads.min((segment.text.bytes() / SMALLEST_PART) as usize).max(1)
}

/// Consecutive symbols.
pub(crate) struct Stretch<'a> {
    /// Theirs, and then as many more as were asked for. Separators follow the text's end.
    pub codes: &'a [u8],
    /// Where each starts in the text.
    pub positions: &'a [u64],
}

/// Visits the symbols that start in one of `parts` equal parts of the text, with `ahead` codes after each stretch.
pub(crate) fn for_each_stretch(
    segment: &Segment,
    part: usize,
    parts: usize,
    ahead: usize,
    mut visit: impl FnMut(Stretch) -> Result<()>,
) -> Result<()> {
    let (total, margin) = (segment.text.bytes(), 4 * (ahead + 1));
    let (start, end) = (total * part as u64 / parts as u64, total * (part as u64 + 1) / parts as u64);
    let (mut reader, mut bytes, mut coded, mut positions) =
        (segment.reader(), Vec::new(), Coded::default(), Vec::new());
    for from in (start..end).step_by(READ_BYTES as usize) {
        let (base, to) = (from.saturating_sub(3), end.min(from + READ_BYTES));
        bytes.clear();
        reader.stream(&segment.text, base..total.min(to + margin as u64), &mut bytes)?;
        bytes.resize((to - base) as usize + margin, SEPARATOR);
        for first in (from..to).step_by(STRETCH_BYTES) {
            let last = to.min(first + STRETCH_BYTES as u64);
            let mut at = (first - base) as usize;
            if !segment.coding.is_narrow(&bytes[at..=at]) && first >= 3 {
                at = at - 3 + unicode::misalignment(&bytes[at - 3..]);
            } else if first < 3 {
                at = 0;
            }
            segment.coding.encode(&bytes[at..(last - base) as usize + margin], &mut coded);
            positions.clear();
            coded.offsets(base + at as u64, &mut positions);
            let own = positions.partition_point(|&p| p < first)..positions.partition_point(|&p| p < last);
            visit(Stretch { codes: &coded.codes[own.start..own.end + ahead], positions: &positions[own] })?;
        }
    }
    Ok(())
}
