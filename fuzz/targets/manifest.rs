//! A manifest with right checksums. The input is a sample, a choice of queries, and bytes that take the place of a
//! part of the body.
#![no_main]

use std::sync::LazyLock;

use gramstore_fuzz::Sample;
use gramstore_pagefile::{PAGE_SIZE, write_checksum};

const HEADER: usize = 24;

static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(Sample::all);

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [sample, choice, at, removed, inserted @ ..] = input else { return };
    let sample = &SAMPLES[usize::from(*sample) % SAMPLES.len()];
    let mut page: [u8; PAGE_SIZE] = sample.file("manifest").try_into().unwrap();
    let mut body = page[HEADER..][..page[16].into()].to_vec();
    let start = usize::from(*at) % (body.len() + 1);
    body.splice(start..body.len().min(start + usize::from(*removed % 64)), inserted.iter().copied().take(2048));
    page[12..16].copy_from_slice(&crc32fast::hash(&body).to_le_bytes());
    page[16..HEADER].copy_from_slice(&(body.len() as u64).to_le_bytes());
    page[HEADER..][..body.len()].copy_from_slice(&body);
    // The largest counts change the header too.
    if *removed >= 240 {
        page[usize::from(*at) % HEADER] ^= *choice;
    }
    write_checksum(0, 0, &mut page);
    sample.exercise("manifest", &page, *choice);
});
