//! Which segments to merge.
//!
//! Only neighbours merge, so records keep their order. Each segment is kept several times larger than all newer ones
//! together, so their number grows with the logarithm of the store's size, and so does the work of adding a byte.

use std::ops::Range;

use super::options::Options;
use crate::segment::Live;

const RATIO: u64 = 5;
/// So many small segments may gather before they are merged, which spares most commits a merge.
const SMALL_RUN: usize = 3;
/// A segment is rewritten once this share of it is deleted.
const DEAD_SHARE: f64 = 0.3;

pub(super) fn next_run(segments: &[Live], options: &Options) -> Option<Range<usize>> {
    let is_hollow = |live: &Live| {
        live.deleted.bytes() as f64 > DEAD_SHARE * live.segment.text.bytes() as f64
            || live.deleted.runs() > options.dead_runs
    };
    // Runs that end early are those that a full segment has cut off from the newest.
    let is_end = |&end: &usize| segments.get(end).is_none_or(|next| next.bytes() > options.segment_bytes / 2);
    let merged = (1..=segments.len()).rev().filter(is_end).find_map(|end| run_ending(&segments[..end], options));
    merged.or_else(|| segments.iter().position(is_hollow).map(|index| index..index + 1))
}

fn run_ending(segments: &[Live], options: &Options) -> Option<Range<usize>> {
    let (mut newer, mut first) = (0_u64, None);
    for (index, live) in segments.iter().enumerate().rev() {
        let total = newer.saturating_add(live.bytes());
        if total > options.segment_bytes {
            break;
        }
        let is_worth_it = total / 4 >= options.unindexed_bytes || segments.len() - index >= SMALL_RUN;
        if newer > 0 && live.bytes() <= RATIO * newer && is_worth_it {
            first = Some(index);
        }
        newer = total;
    }
    first.map(|first| first..segments.len())
}
