//! A whole segment, changed and resealed. The input is a sample, a choice of queries, and the changes.
#![no_main]

use std::sync::LazyLock;

use gramstore_fuzz::Sample;
use gramstore_fuzz::tamper::tampered;

static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(Sample::all);

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [sample, choice, edits @ ..] = input else { return };
    let sample = &SAMPLES[usize::from(*sample) % SAMPLES.len()];
    let (name, id) = sample.segment();
    sample.exercise(name, &tampered(sample.file(name), id, edits), *choice);
});
