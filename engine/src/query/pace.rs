//! What searches that scan side by side share: how far each may go for now, and the text that is there.

use std::ops::Range;

use gramstore_pagefile::{PAYLOAD, Reader, Result};

use crate::segment::Segment;

/// Text is read with this much to spare on both sides, as patterns of other lengths need other margins.
const SPARE: u64 = PAYLOAD as u64;

#[derive(Default)]
pub(super) struct Pace {
    /// The number of a segment and a position in it. A search pauses once it has come this far.
    pub horizon: (usize, u64),
    /// A segment's id, and where in it the bytes start.
    place: (u64, u64),
    bytes: Vec<u8>,
}

impl Pace {
    /// Appends a range of the text, and reads it unless another search just has.
    pub fn stream(
        &mut self,
        reader: &mut Reader,
        segment: &Segment,
        range: Range<u64>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let (id, start) = self.place;
        if id != segment.id || range.start < start || range.end > start + self.bytes.len() as u64 {
            self.place = (segment.id, range.start.saturating_sub(SPARE));
            self.bytes.clear();
            reader.stream(&segment.text, self.place.1..segment.text.bytes().min(range.end + SPARE), &mut self.bytes)?;
        }
        out.extend_from_slice(&self.bytes[(range.start - self.place.1) as usize..(range.end - self.place.1) as usize]);
        Ok(())
    }
}
