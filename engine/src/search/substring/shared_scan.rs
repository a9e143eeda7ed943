//! A shared scan: several searches move through the text in step, and each stretch of it is read once for all.

use std::ops::Range;
use std::sync::Arc;

use gramstore_pagefile::{PAYLOAD, Reader, Result};
use parking_lot::Mutex;

use crate::segment::Segment;

/// Text is read with this much to spare on both sides, as patterns of other lengths need other margins.
const SPARE_BYTES: u64 = PAYLOAD as u64;

/// How far a scan has come through a snapshot.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ScanPosition {
    pub segment_number: usize,
    pub anchor: u64,
}

/// Clones are the same scan.
#[derive(Clone, Default)]
pub(super) struct SharedScan(Arc<Mutex<ScanState>>);

#[derive(Default)]
struct ScanState {
    /// A search pauses once it has come this far.
    pause_at: ScanPosition,
    /// The text that was read last: its segment, where it starts there, and its bytes.
    segment_id: u64,
    start: u64,
    bytes: Vec<u8>,
}

impl SharedScan {
    /// Lets the searches that are at `position` read one more batch.
    pub fn advance_past(&self, position: ScanPosition) {
        self.0.lock().pause_at = ScanPosition { anchor: position.anchor + 1, ..position };
    }

    pub fn member(&self, segment_number: usize) -> ScanMember {
        ScanMember { scan: self.clone(), segment_number }
    }
}

/// One search's part in a shared scan, while it is in one segment.
pub(super) struct ScanMember {
    scan: SharedScan,
    segment_number: usize,
}

impl ScanMember {
    pub fn must_pause(&self, anchor: u64) -> bool {
        ScanPosition { segment_number: self.segment_number, anchor } >= self.scan.0.lock().pause_at
    }

    /// Appends a range of the text, and reads it unless another member just has.
    pub fn stream(&self, reader: &mut Reader, segment: &Segment, range: Range<u64>, out: &mut Vec<u8>) -> Result<()> {
        let state = &mut *self.scan.0.lock();
        let held_end = state.start + state.bytes.len() as u64;
        if state.segment_id != segment.id || range.start < state.start || range.end > held_end {
            state.segment_id = segment.id;
            state.start = range.start.saturating_sub(SPARE_BYTES);
            state.bytes.clear();
            let end = segment.text.bytes().min(range.end + SPARE_BYTES);
            segment.text.stream(reader, state.start..end, &mut state.bytes)?;
        }
        out.extend_from_slice(&state.bytes[(range.start - state.start) as usize..(range.end - state.start) as usize]);
        Ok(())
    }
}
