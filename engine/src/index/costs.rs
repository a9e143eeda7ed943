//! The one cost model, in nanoseconds of a typical processor and solid-state disk.
//!
//! Only the ratios matter, and a wrong estimate costs only time.

use gramstore_pagefile::PAYLOAD;

use crate::alphabet::{Alphabet, Pattern};
use crate::distance::{Screen, Sieve};
use crate::segment::Segment;

/// Reading a page in a batch, and a byte in a stream.
const BUFFERED: (f64, f64) = (3_000.0, 0.22);
const DIRECT: (f64, f64) = (11_000.0, 0.6);
const CACHED_PAGE: f64 = 350.0;
/// A window touches little of its page.
const CACHED_TEXT_PAGE: f64 = 200.0;
/// Decoding a value and tallying it.
const POSTING: f64 = 8.0;
const POSTING_BYTES: f64 = 3.0;
/// Sorting and sweeping a hit that the tally kept.
const KEPT_HIT: f64 = 30.0;
const LIST: f64 = 70.0;
const LOOKUP: f64 = 120.0;
const WINDOW: f64 = 120.0;
const SCREENED_BYTE: f64 = 1.0;
const VERIFIED_BYTE: f64 = 3.0;
const SIEVED_BYTE: f64 = 0.09;
const SIEVED_BYTE_ROW: f64 = 0.011;

/// What a plan would read and do.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Work {
    /// What finding the lists would still cost.
    pub finding: f64,
    pub lists: f64,
    pub list_pages: f64,
    pub postings: f64,
    /// Postings that are near enough to others to be sorted.
    pub kept: f64,
    pub candidates: f64,
}

/// The prices for one strand of one query on one segment.
#[derive(Clone, Copy)]
pub(crate) struct Costs {
    /// A page that is read by itself, in a batch.
    page: f64,
    text_page: f64,
    /// A page that is not in the pool, and how many are.
    missing_page: f64,
    pooled_pages: f64,
    /// A page that is read with its neighbours.
    adjoining_page: f64,
    window: f64,
    scanned_byte: f64,
    text_bytes: f64,
}

impl Costs {
    /// The whole store has `all_pages`.
    pub fn new(segment: &Segment, pattern: &Pattern, k: u32, strands: usize, all_pages: u64) -> Self {
        let (read_page, streamed_byte) = if segment.file.is_direct() { DIRECT } else { BUFFERED };
        let pooled_pages = segment.pooled_pages() as f64;
        let page = CACHED_PAGE + read_page * (1.0 - pooled_pages / all_pages.max(1) as f64).max(0.0);
        let pooled_text = segment.warmth.share().min(pooled_pages / segment.text.pages().max(1) as f64);
        let (length, words) = (pattern.len() as f64, (f64::from(k) / 32.0).max(1.0));
        let wanted_rows = Sieve::expected_rows(pattern.coding.alphabet, k) as f64;
        // Where the whole pattern is too short to be rare, ever more of the text is verified.
        let verified = (2.0_f64.powf(2.0 * (wanted_rows - length)) / 1024.0).min(1.0);
        // Prose repeats itself, so it needs more rows and still raises more false alarms.
        let prose = if matches!(pattern.coding.alphabet, Alphabet::Text | Alphabet::Bytes) { 1.5 } else { 1.0 };
        let sieved = prose * (SIEVED_BYTE + SIEVED_BYTE_ROW * wanted_rows.min(length));
        Self {
            page,
            text_page: page.min(CACHED_TEXT_PAGE + read_page * (1.0 - pooled_text)),
            missing_page: read_page,
            pooled_pages,
            adjoining_page: page.min(CACHED_PAGE + streamed_byte * PAYLOAD as f64),
            window: WINDOW
                + if k <= Screen::MOST_EDITS { SCREENED_BYTE } else { VERIFIED_BYTE * words }
                    * (length + 3.0 * f64::from(k)),
            scanned_byte: streamed_byte / strands as f64 + sieved + verified * VERIFIED_BYTE * words,
            text_bytes: segment.text.bytes() as f64,
        }
    }

    /// Scanning so many bytes.
    pub fn scan(&self, bytes: u64) -> f64 {
        self.scanned_byte * bytes as f64
    }

    /// Reading and verifying windows that touch so many pages of so many bytes of text.
    pub fn windows(&self, windows: f64, pages: f64, bytes: f64) -> f64 {
        let adjoining = (pages * PAYLOAD as f64 / bytes.max(1.0)).min(1.0);
        let adjoining_page = self.adjoining_page.min(self.text_page);
        windows * self.window + pages * (adjoining * adjoining_page + (1.0 - adjoining) * self.text_page)
    }

    /// Decoding and tallying values, with their pages.
    pub fn postings(&self, postings: f64) -> f64 {
        postings * (POSTING + POSTING_BYTES * self.adjoining_page / PAYLOAD as f64)
    }

    /// Looking up ranges of keys, which touch at most `pages` dictionary pages.
    pub fn lookups(&self, ranges: f64, pages: f64) -> f64 {
        // A pool keeps these pages first, and a few ranges share each.
        let missing = pages / (pages + self.pooled_pages + 1.0);
        ranges * LOOKUP + (ranges / 3.0).min(pages) * (CACHED_PAGE + missing * self.missing_page)
    }

    /// The text pages that so many scattered candidates touch.
    pub fn text_pages(&self, candidates: f64) -> f64 {
        let pages = (self.text_bytes / PAYLOAD as f64).max(1.0);
        -pages * (-candidates / pages).exp_m1()
    }

    pub fn total(&self, work: &Work) -> f64 {
        let filled = (work.postings * POSTING_BYTES / PAYLOAD as f64).min(work.list_pages);
        let pages = (work.list_pages - filled) * self.page + filled * self.adjoining_page;
        let joining = work.lists * LIST + work.postings * POSTING + work.kept * KEPT_HIT;
        work.finding
            + pages
            + joining
            + self.windows(work.candidates, self.text_pages(work.candidates), self.text_bytes)
    }
}
