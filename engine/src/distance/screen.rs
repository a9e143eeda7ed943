//! Myers' recurrence on eight short windows at once, as one window alone waits on each step for the one before.
//!
//! It may pass a window that has no match, and never fails one that has: it looks for at most 64 symbols of the
//! pattern, which any match holds within k edits, in the window and in some bytes around it.

use std::ops::Range;

use gramstore_postings::accelerated;

use crate::alphabet::Pattern;

const LANES: usize = 8;

pub(crate) struct Screen {
    /// For each byte, the rows that it matches.
    equal: Box<[u64; 256]>,
    rows: u32,
    k: u32,
}

impl Screen {
    /// With more, 64 symbols rule out too little.
    pub const MOST_EDITS: u32 = 31;

    /// Whether a screen repays its making.
    pub fn suits(k: u32, windows: usize) -> bool {
        k <= Self::MOST_EDITS && windows >= LANES
    }

    pub fn new(pattern: &Pattern, k: u32) -> Self {
        let (mut equal, rows) = (Box::new([0; 256]), pattern.len().min(64));
        for row in 0..rows {
            pattern.narrow_matches(row).iter().for_each(|byte| equal[usize::from(byte)] |= 1 << row);
        }
        Self { equal, rows: rows as u32, k }
    }

    /// Visits the index of each window that holds no match. Their symbols must be one byte each.
    pub fn run(&self, text: &[u8], windows: &[Range<usize>], mut fail: impl FnMut(usize)) {
        for (group, first) in windows.chunks(LANES).zip((0..).step_by(LANES)) {
            let length = group.iter().map(Range::len).max().unwrap_or(0);
            let texts = std::array::from_fn(|lane| {
                let start = group.get(lane).map_or(0, |window| window.start);
                &text[start.min(text.len() - length)..][..length]
            });
            let margins = accelerated(
                #[inline(always)]
                || self.least_margins(texts, length),
            );
            (0..group.len()).filter(|&lane| margins[lane] >> 63 == 0).for_each(|lane| fail(first + lane));
        }
    }

    /// A lane's top bit is set if its score was ever within k.
    #[inline(always)]
    fn least_margins(&self, texts: [&[u8]; LANES], length: usize) -> [u64; LANES] {
        let (mut plus, mut minus, mut dipped) = ([u64::MAX; LANES], [0_u64; LANES], [0; LANES]);
        let (mut margin, last) = ([u64::from(self.rows).wrapping_sub(u64::from(self.k) + 1); LANES], self.rows - 1);
        for at in 0..length {
            let mut equal = [0; LANES];
            for (equal, text) in equal.iter_mut().zip(texts) {
                *equal = self.equal[usize::from(text[at])];
            }
            for l in 0..LANES {
                let vertical = equal[l] | minus[l];
                let horizontal = ((equal[l] & plus[l]).wrapping_add(plus[l]) ^ plus[l]) | equal[l];
                let (up, down) = (minus[l] | !(horizontal | plus[l]), plus[l] & horizontal);
                margin[l] = margin[l].wrapping_add(up >> last & 1).wrapping_sub(down >> last & 1);
                dipped[l] |= margin[l];
                (plus[l], minus[l]) = (down << 1 | !(vertical | up << 1), up << 1 & vertical);
            }
        }
        dipped
    }
}
