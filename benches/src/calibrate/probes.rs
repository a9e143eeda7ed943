//! Which constants can be measured, and how. To measure another, add a line here.

use anyhow::Result;
use gramstore_pagefile::IoMode::{Buffered, Direct};

use super::workspace::Workspace;
use super::{lists, pages, scans};

pub(super) struct Probe {
    /// Its name in the engine.
    pub constant: &'static str,
    pub method: &'static str,
    /// Gives a value in the constant's unit.
    pub measure: fn(&Workspace) -> Result<f64>,
}

const fn probe(constant: &'static str, method: &'static str, measure: fn(&Workspace) -> Result<f64>) -> Probe {
    Probe { constant, method, measure }
}

pub(super) const PROBES: &[Probe] = &[
    probe("BUFFERED_PAGE_NS", "random pages in batches, into an empty pool", |space| pages::missed(space, Buffered)),
    probe("BUFFERED_BYTE_NS", "streaming the file", |space| pages::streamed(space, Buffered)),
    probe("DIRECT_PAGE_NS", "random pages in batches, into an empty pool", |space| pages::missed(space, Direct)),
    probe("DIRECT_BYTE_NS", "streaming the file", |space| pages::streamed(space, Direct)),
    probe("CACHED_PAGE_NS", "pinning a pooled page and copying 1,024 bytes", |space| pages::cached(space, 1024)),
    probe("CACHED_TEXT_PAGE_NS", "pinning a pooled page and copying 32 bytes", |space| pages::cached(space, 32)),
    probe("LOOKUP_NS", "a batch of keys in a dictionary of a few pages", lists::lookup),
    probe("LIST_NS", "joining lists of one posting", lists::list),
    probe("POSTING_NS", "joining long lists that rarely agree", lists::posting),
    probe("POSTING_BYTES", "lists of 1,000 among 100 million positions", lists::posting_bytes),
    probe("SORTED_HIT_NS", "what the same join adds when every hit passes", lists::sorted_hit),
    probe("VERIFY_BYTE_NS", "a whole scan of protein at 64/30, beyond any prefilter", scans::verified_byte),
    probe("SCAN_PREFILTER_ROW_NS", "what a scan of DNA adds from k = 2 to k = 10", scans::prefilter_row),
    probe("PASSAGE_SCAN_BYTE_NS", "a whole scan of protein for a passage", scans::passage_byte),
];
