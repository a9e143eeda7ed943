//! The index by itself. That it gives the scan's rows is tested with the search.

use std::sync::Arc;

use fastrand::Rng;
use gramstore_pagefile::{Disk, IoMode, MemoryDisk, PAGE_SIZE, PAYLOAD, write_checksum};

use super::bounds::{Allowance, GramLoss};
use super::layout::{Columns, PAGE_MEMBERS};
use super::lists::{Survivor, encode, join, sorted_grams};
use super::signature_filter::{filter_one_by_one, filter_signatures};
use crate::segment::Segment;
use crate::testing::{mutated, random_bytes, store_of};
use crate::*;

fn config(index: Index) -> Config {
    Config::default().with_indexes([index])
}

fn two_tier() -> Index {
    Index::new(IndexKind::TwoTier)
}

fn words(count: usize, letters: &[char]) -> Vec<String> {
    let random = &mut Rng::with_seed(1);
    (0..count).map(|number| random_bytes(random, letters, 7 + number % 4).into_iter().collect()).collect()
}

fn latin(count: usize) -> Vec<String> {
    words(count, &('a'..='t').collect::<Vec<_>>())
}

fn figure(store: &Store, name: &str) -> u64 {
    let info = store.snapshot().unwrap().info().unwrap();
    info.indexes[0].figures.iter().find(|figure| figure.0 == name).unwrap().1
}

fn rows(store: &Store, query: &SimilarQuery) -> Result<Vec<Similar>> {
    store.snapshot()?.similar(query)?.collect()
}

#[test]
fn the_fast_signature_filter_agrees_with_the_plain() {
    let (random, mut passed) = (&mut Rng::with_seed(1), 0);
    for _ in 0..500 {
        let payload: Vec<u8> = (0..PAYLOAD).map(|_| u8::from(random.u8(..3) == 0) << random.u8(..2)).collect();
        let (page, k, apart) = (Columns::of(&payload), random.u32(2..5), random.u32(..3));
        let (longer, shorter) = if random.bool() { (apart, 0) } else { (0, apart) };
        let allowance = Allowance { k, longer, shorter, loss: GramLoss::new(random.usize(1..3), random.bool()) };
        let (slots, mut fast, mut plain) =
            (random.usize(..90)..random.usize(90..=PAGE_MEMBERS), Vec::new(), Vec::new());
        filter_signatures(page, slots.clone(), page.signature(0), &allowance, |slot, edits| fast.push((slot, edits)));
        filter_one_by_one(page, slots.clone(), page.signature(0), &allowance, |slot, edits| plain.push((slot, edits)));
        assert_eq!(fast, plain);
        #[cfg(target_arch = "x86_64")]
        {
            use super::signature_filter::x86::modelled::filter_eight_at_once;
            let mut modelled = Vec::new();
            filter_eight_at_once(page, slots, page.signature(0), &allowance, |slot, edits| {
                modelled.push((slot, edits))
            });
            assert_eq!(modelled, plain);
        }
        passed += plain.len();
    }
    assert!((5_000..50_000).contains(&passed), "{passed}");
}

#[test]
fn the_join_counts_grams_as_multisets() {
    let random = &mut Rng::with_seed(1);
    for _ in 0..300 {
        let string = random_bytes(random, b"abc", 12);
        let members: Vec<Vec<u8>> = (0..20).map(|edits| mutated(random, &string, edits / 2, b"abcd")).collect();
        let pairs = |codes: &[u8]| [&[0], codes, &[255]].concat().windows(2).map(<[u8]>::to_vec).collect::<Vec<_>>();
        let plain = (0..).zip(&members).filter_map(|(member, codes)| {
            let mut lacking = pairs(&string);
            pairs(codes)
                .iter()
                .for_each(|pair| _ = lacking.iter().position(|own| own == pair).map(|at| lacking.remove(at)));
            Some(Survivor { member, record: 0, spare: 5_u32.checked_sub(lacking.len() as u32)? })
        });
        let mut survivors = (0..20).map(|member| Survivor { member, record: 0, spare: 5 }).collect();
        join(&encode(members.iter().map(Vec::as_slice), 2), &sorted_grams(&string, 2), None, &mut survivors).unwrap();
        assert_eq!(survivors, plain.collect::<Vec<_>>());
    }
}

#[test]
fn positions_count_only_without_moves() {
    let store = store_of(&Options::new(), &config(two_tier().with(Parameter::Q, 2)), &["-klmnop-abcdef-"]);
    let query = SimilarQuery::new("-abcdef-klmnop-").distance(1).only_filters(SimilarFilters::ALL);
    let candidates = |moves| store.snapshot().unwrap().similar(&query.clone().moves(moves)).unwrap().count_candidates();
    assert_eq!((candidates(false).unwrap(), candidates(true).unwrap()), (0, 1));
}

#[test]
fn each_tier_filters_and_little_is_read() {
    let records = latin(40_000);
    let store = store_of(&Options::new(), &config(two_tier()), &records);
    let (snapshot, query) = (store.snapshot().unwrap(), SimilarQuery::new(&records[77]).distance(1).moves(true));
    let left = |trie, signatures, lists| {
        snapshot
            .similar(&query.clone().only_filters(SimilarFilters { trie, signatures, lists }))
            .unwrap()
            .count_candidates()
            .unwrap()
    };
    assert_eq!(left(false, false, false), 30_000);
    assert!(left(true, false, false) < 7_000 && left(false, true, false) < 5 && left(false, false, true) < 5);
    store.clear_cache();
    let mut found = snapshot.similar(&query).unwrap();
    assert_eq!(found.by_ref().map(Result::unwrap).count(), 1);
    assert!(found.stats().pages() < 60, "{}", found.stats());
    assert!((40_000 / 256..40_000 / 64).contains(&figure(&store, "clusters")));
}

#[test]
fn the_compact_trie_is_the_smallest_and_stays_small_with_thousands_of_characters() {
    let bytes = |form, records: &[String]| {
        figure(&store_of(&Options::new(), &config(two_tier().with_trie(form)), records), "trie_bytes")
    };
    let (latin, han) = (latin(4_000), words(4_000, &('\u{4e00}'..'\u{6200}').collect::<Vec<_>>()));
    assert!(
        20 * bytes(TrieForm::Compact, &latin) < bytes(TrieForm::Full, &latin).min(bytes(TrieForm::Ordered, &latin))
    );
    assert!(bytes(TrieForm::Compact, &han) < 3 * 4_000, "{}", bytes(TrieForm::Compact, &han));
}

#[test]
fn little_memory_makes_several_runs_with_the_same_rows() {
    let mut records = latin(45_000);
    records.splice(30_000..30_000, vec!["samesame".to_owned(); 700]);
    let store = store_of(&Options::new().memory(0), &config(two_tier()), &records);
    assert!(figure(&store, "runs") > 2 && store.check().unwrap().is_empty());
    for string in records.iter().step_by(7_600) {
        let query = SimilarQuery::new(string).distance(3);
        assert_eq!(rows(&store, &query).unwrap(), rows(&store, &query.method(Method::Scan)).unwrap());
    }
}

/// Whatever the check lets pass must give the right rows, and nothing may panic.
#[test]
fn the_check_finds_changes_under_valid_checksums() {
    let (disk, records) = (Arc::new(MemoryDisk::default()), latin(300));
    let config = config(two_tier().with(Parameter::MaxCluster, 8));
    let mut writer = Options::new().load_on(disk.clone(), &config, false, Default::default()).unwrap();
    records.iter().for_each(|text| writer.add("", text).unwrap());
    writer.commit().unwrap();
    let store = Options::new().open_on(disk.clone()).unwrap();
    let segment = store.snapshot().unwrap().scope().segments[0].segment.clone();
    let name = Segment::file_name(segment.id);
    let mut pages = vec![[0; PAGE_SIZE]; segment.file.pages() as usize];
    disk.open(&name, IoMode::Buffered).unwrap().read_at(0, pages.as_flattened_mut()).unwrap();
    let (random, mut caught) = (&mut Rng::with_seed(1), 0);
    for section in segment.footer.sections.iter().filter(|section| section.owner != 0).cycle().take(400) {
        let (mut changed, at) = (pages.clone(), random.u64(..section.extent.bytes) >> random.u8(..8));
        let number = section.extent.first_page + at / PAYLOAD as u64;
        changed[number as usize][at as usize % PAYLOAD] ^= 1 << random.u8(..8);
        write_checksum(segment.id, number, &mut changed[number as usize]);
        disk.create(&name).unwrap().write_at(0, changed.as_flattened()).unwrap();
        let store = Options::new().open_on(disk.clone()).unwrap();
        let is_sound = store.check().unwrap().is_empty();
        caught += usize::from(!is_sound);
        for string in &records[..if is_sound { 300 } else { 10 }] {
            let found = rows(&store, &SimilarQuery::new(string).only_filters(SimilarFilters::ALL));
            assert!(!is_sound || found.unwrap().len() == 1, "part {} at {at}", section.part);
        }
    }
    assert!(caught > 250, "{caught}");
}

#[test]
#[cfg(target_arch = "x86_64")]
fn the_signature_filter_heeds_gramstore_portable() {
    use super::signature_filter::Instructions;
    crate::testing::when_portable(|| assert_eq!(Instructions::fastest(), Instructions::Portable));
}
