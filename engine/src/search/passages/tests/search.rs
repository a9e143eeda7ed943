//! The index, the scan and the definitions give the same rows.

use std::sync::Arc;
use std::time::Instant;

use fastrand::Rng;
use gramstore_pagefile::MemoryDisk;

use super::oracle::{Row, best, case, config, moved, rows, unbudgeted, windows, within};
use crate::testing::{random_bytes, store_of};
use crate::{Alphabet, Cancel, Config, Error, Method, Options, PassageQuery, Snapshot};

/// Checks thresholds at which rows come and go, and rankings. Returns how often the grammar gave rows by itself.
fn compare(random: &mut Rng, snapshot: &Snapshot, pattern: &[u8], all: &[Row]) -> usize {
    let mut query = unbudgeted(pattern);
    (query.tuning.step_bytes, query.tuning.ranked_at_once) = (1 << random.u32(..12), 1 << random.u32(1..6));
    let peaks = best(all, 40);
    let thresholds = peaks.iter().take(4).map(|row| row.0).chain([0, random.u32(..200), u32::MAX]);
    let mut questions: Vec<_> = thresholds.map(|score| (query.clone().max_score(score), within(all, score))).collect();
    questions
        .extend([1, 3, 40].map(|count| (query.clone().top(count as u64), peaks[..count.min(peaks.len())].to_vec())));
    questions.push((query.top(5).max_score(50), best(&within(all, 50), 5)));
    let mut by_grammar = 0;
    for (query, expected) in questions {
        for method in [Method::Scan, Method::Auto] {
            let mut passages = snapshot.passages(&query.clone().method(method)).unwrap();
            assert!(rows(&mut passages) == expected, "{method}, {query:?}");
            by_grammar += usize::from(passages.stats().scanned_windows == 0 && !expected.is_empty());
        }
    }
    by_grammar
}

#[test]
fn the_index_and_the_scan_give_the_rows_of_the_definition() {
    let mut by_grammar = 0;
    for seed in 0..240 {
        let (random, alphabet) = (&mut Rng::with_seed(seed), Alphabet::ALL[seed as usize % 4]);
        let length = random.usize(1..[6, 40, 120][seed as usize % 3]);
        let (pattern, records) = case(random, length, 100);
        let store = store_of(&Options::new(), &config(alphabet), &records);
        assert!(store.check().unwrap().is_empty());
        by_grammar += compare(random, &store.snapshot().unwrap(), &pattern, &windows(alphabet, &records, &pattern));
    }
    assert!(by_grammar > 400, "{by_grammar}");
}

fn scanned(alphabet: Alphabet, records: &[Vec<u8>], pattern: &[u8]) -> Vec<Row> {
    let plain = store_of(&Options::new(), &Config::new(alphabet).with_indexes([]), records).snapshot().unwrap();
    rows(&mut plain.passages(&PassageQuery::new(pattern).max_score(u32::MAX)).unwrap())
}

#[test]
fn long_patterns_in_long_records_get_the_rows_of_a_store_without_the_index() {
    let mut by_grammar = 0;
    for seed in 0..8 {
        let (random, alphabet) = (&mut Rng::with_seed(seed), Alphabet::ALL[seed as usize % 4]);
        let (pattern, records) = case(random, 1000, 30_000);
        let snapshot = store_of(&Options::new(), &config(alphabet), &records).snapshot().unwrap();
        by_grammar += compare(random, &snapshot, &pattern, &scanned(alphabet, &records, &pattern));
    }
    assert!(by_grammar > 20, "{by_grammar}");
}

#[test]
fn scores_outlast_updates_deletions_and_compaction() {
    for seed in 0..40 {
        let (random, alphabet) = (&mut Rng::with_seed(seed), Alphabet::ALL[seed as usize % 4]);
        let (pattern, mut records) = case(random, 80, 300);
        let mut options = Options::new();
        (options.segment_bytes, options.unindexed_bytes) = (1 << random.u32(8..14), 200);
        let disk = Arc::new(MemoryDisk::default());
        options.load_on(disk.clone(), &config(alphabet), false, Default::default()).unwrap().commit().unwrap();
        let store = options.open_on(disk).unwrap();
        let mut writer = store.writer().unwrap();
        for (number, record) in records.iter().enumerate() {
            writer.add(number.to_string(), record).unwrap();
            if random.bool() {
                writer.commit().unwrap();
            }
        }
        writer.commit().unwrap();
        let doomed = random.usize(..records.len());
        writer.delete(doomed.to_string()).unwrap();
        records[doomed].clear();
        writer.commit().unwrap();
        let all = scanned(alphabet, &records, &pattern);
        compare(random, &store.snapshot().unwrap(), &pattern, &all);
        writer.compact().unwrap();
        writer.commit().unwrap();
        assert_eq!(store.snapshot().unwrap().info().unwrap().deleted_records, 0);
        compare(random, &store.snapshot().unwrap(), &pattern, &all);
    }
}

#[test]
fn planted_moves_are_found_and_a_copy_costs_no_page_of_text() {
    let random = &mut Rng::with_seed(5);
    let text = random_bytes(random, b"ACGT", 500_000);
    let snapshot = store_of(&Options::new(), &config(Alphabet::Dna), &[&text]).snapshot().unwrap();
    for moves in 0..=3 {
        let start = random.usize(..text.len() - 1000);
        let query = PassageQuery::new(moved(random, &text[start..][..1000], moves)).top(1);
        let mut passages = snapshot.passages(&query).unwrap();
        assert!(rows(&mut passages)[0].2.abs_diff(start as u64) < 100);
        assert!(moves > 0 || passages.stats().common.text_pages == 0);
    }
}

#[test]
fn too_many_occurrences_to_hold_are_streamed_by_a_scan() {
    let snapshot = store_of(&Options::new(), &config(Alphabet::Dna), &[vec![b'N'; 600_000]]).snapshot().unwrap();
    let mut passages = snapshot.passages(&unbudgeted(b"NNNN").max_score(1)).unwrap();
    assert_eq!(passages.count_rows().unwrap(), 299_999);
    assert!(passages.stats().true_positives > 0 && passages.stats().scanned_windows == 599_997);
}

#[test]
fn patterns_are_normalised_as_the_store_is() {
    let store = store_of(&Options::new(), &config(Alphabet::Text).with_nfc(true), &["caf\u{e9}"]);
    let query = PassageQuery::new("cafe\u{301}").max_score(0);
    assert_eq!(rows(&mut store.snapshot().unwrap().passages(&query).unwrap()), [(0, 0, 0, 5)]);
}

#[test]
fn senseless_queries_are_refused_and_stopped_ones_end() {
    let snapshot = store_of(&Options::new(), &config(Alphabet::Text), &["some words"]).snapshot().unwrap();
    let query = PassageQuery::new("words").top(1);
    for bad in [query.with_pattern(""), PassageQuery::new("words"), query.clone().method(Method::Join)] {
        assert!(matches!(snapshot.passages(&bad), Err(Error::Invalid(_))));
    }
    assert!(matches!(snapshot.passages(&query.with_pattern([b'a'; 32_001])), Err(Error::Limit { .. })));
    assert_eq!(snapshot.passages(&query.clone().top(0)).unwrap().count_rows().unwrap(), 0);

    let cancel = Cancel::new();
    cancel.cancel();
    let outcomes = |query| snapshot.passages(&query).unwrap().collect::<Vec<_>>();
    assert!(matches!(outcomes(query.clone().cancel(&cancel))[..], [Err(Error::Cancelled)]));
    assert!(matches!(outcomes(query.deadline(Instant::now()))[..], [Err(Error::TimedOut)]));
}
