//! What a store costs as it grows: segments, room, and pages read.

use gramstore_pagefile::{FaultyDisk, MemoryDisk, PAGE_SIZE};

use super::search::seeds;
use super::support::{create, leftovers, shared};
use crate::*;

fn info(store: &Store) -> Info {
    store.snapshot().unwrap().info().unwrap()
}

fn text(number: u64) -> String {
    format!("{:x} is the word of the day", number.wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

#[test]
fn many_small_commits_leave_few_segments() {
    let disk = shared(&MemoryDisk::default());
    let store = create(&Options::new(), &Config::default(), disk.clone()).unwrap();
    let mut writer = store.writer().unwrap();
    for number in seeds(2_000) {
        writer.add(number.to_string(), text(number)).and_then(|()| writer.commit()).unwrap();
        let segments = store.snapshot().unwrap().scope().segments.len() as u32;
        assert!(segments <= 2 + (number + 1).ilog(6), "{segments} after {number}");
    }
    assert_eq!((info(&store).records, leftovers(&*disk, &store)), (seeds(2_000).end, 0));
}

#[test]
fn room_comes_back_without_compaction() {
    let store = create(&Options::new(), &Config::default(), shared(&MemoryDisk::default())).unwrap();
    let mut writer = store.writer().unwrap();
    (0..3_000).for_each(|number| writer.add(number.to_string(), text(number)).unwrap());
    writer.commit().unwrap();
    let fresh = info(&store).store_bytes;
    for round in 0..150 {
        (0..60)
            .for_each(|n| assert_eq!(writer.replace(((round * 60 + n) * 7 % 3_000).to_string(), text(n)).unwrap(), 1));
        writer.commit().unwrap();
        assert!(info(&store).store_bytes < 2 * fresh);
    }
    assert_eq!(writer.delete_source("").unwrap(), 3_000);
    writer.commit().unwrap();
    assert_eq!((info(&store).segments, info(&store).store_bytes), (0, PAGE_SIZE as u64));
}

#[test]
fn a_store_lets_go_of_merged_segments_and_keeps_its_cache() {
    let disk = FaultyDisk::default();
    let store = create(&Options::new(), &Config::default(), shared(&disk)).unwrap();
    let mut writer = store.writer().unwrap();
    (0..3_000).for_each(|number| writer.add(number.to_string(), text(number)).unwrap());
    writer.commit().unwrap();
    let snapshot = store.snapshot().unwrap();
    let segment = std::sync::Arc::downgrade(&snapshot.scope().segments[0].segment);
    writer.delete("7").and_then(|_| writer.compact()).unwrap();

    let before = disk.bytes_read();
    snapshot.get("7").unwrap().unwrap();
    assert!(disk.bytes_read() > before, "the writer's pages are in the readers' cache");
    drop(snapshot);
    assert!(segment.upgrade().is_none());
}

#[test]
fn segments_behind_a_full_one_merge_as_they_empty() {
    let mut options = Options::new();
    options.segment_bytes = 4_000;
    let store = create(&options, &Config::default(), shared(&MemoryDisk::default())).unwrap();
    let mut writer = store.writer().unwrap();
    (0..1_100).for_each(|n| writer.add(if n % 100 == 0 || n >= 1_000 { "kept" } else { "lost" }, [b'x'; 39]).unwrap());
    writer.commit().unwrap();
    assert_eq!(info(&store).segments, 11);
    writer.delete("lost").and_then(|_| writer.commit()).unwrap();
    assert_eq!((info(&store).segments, info(&store).records), (2, 110));
}

#[test]
fn opening_finding_and_deleting_read_a_handful_of_pages() {
    let (disk, config) = (FaultyDisk::default(), Config::default().with_indexes([]));
    let mut load = Options::new().load_on(shared(&disk), &config, false, Default::default()).unwrap();
    for number in 0..150_000 {
        // Named records from many sources, and then one source whose lines are not consecutive.
        let (name, path) = (format!("r{number}"), format!("f{}", number.min(50_000) / 10));
        load.set_source(Source::new(path)).and_then(|()| load.append(text(number).as_bytes())).unwrap();
        load.end_record(if number < 50_000 { Name::Given(name.as_bytes()) } else { Name::Line(2 * number) }, b"")
            .unwrap();
    }
    load.commit().unwrap();
    drop(load);
    let pages = |work: &dyn Fn(Store) -> Result<u64>, want: u64| {
        let before = disk.bytes_read();
        assert_eq!(Options::new().open_on(shared(&disk)).and_then(work).unwrap(), want);
        (disk.bytes_read() - before) / PAGE_SIZE as u64
    };
    assert_eq!(pages(&|_| Ok(0), 0), 2);
    for name in ["r31415", "f5000:271828"] {
        assert!(pages(&|store| Ok(store.snapshot()?.get_all(name)?.len() as u64), 1) <= 16);
        assert!(pages(&|store| store.writer()?.delete(name), 1) <= 20);
    }
    assert!(pages(&|store| store.writer()?.delete_source("f1618"), 10) <= 20);
}

#[test]
fn a_deletion_finds_what_was_added_after_too_many_names_to_remember() {
    let config = Config::default().with_indexes([]);
    let store = create(&Options::new().memory(0), &config, shared(&MemoryDisk::default())).unwrap();
    let mut writer = store.writer().unwrap();
    (0..5_000).for_each(|number| writer.add(number.to_string(), "").unwrap());
    assert_eq!(writer.delete("4999").unwrap(), 1);
}
