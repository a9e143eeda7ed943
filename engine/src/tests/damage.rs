//! Damage gives an error or the right answer. `check` names it, and `rescue` gets around it.

use std::collections::BTreeMap;
use std::sync::Arc;

use gramstore_pagefile::{Disk, MemoryDisk, PAGE_SIZE, PAYLOAD};

use super::search::seeds;
use super::support::{Contents, contents, create, eager, rows, shared};
use crate::*;

type Files = BTreeMap<String, Vec<u8>>;

fn disk_of(files: &Files) -> Arc<dyn Disk> {
    Arc::new(MemoryDisk::from_iter(files.clone()))
}

/// A store of two segments and a tombstone, and what it answers.
struct Sample {
    files: Files,
    /// The segment of 100 records, and that of one.
    big: String,
    small: String,
    records: Contents,
    rows: Vec<String>,
}

fn query() -> Query {
    Query::new("number 42 of").edits(1).method(Method::Partition)
}

impl Sample {
    fn new() -> Self {
        let disk = MemoryDisk::default();
        let store = create(&eager(), &Config::default(), shared(&disk)).unwrap();
        let mut writer = store.writer().unwrap();
        for number in 0..100 {
            writer.add(number.to_string(), format!("this is the record with number {number} of a hundred")).unwrap();
        }
        writer.commit().and_then(|()| writer.replace("7", "number 42 or so")).and_then(|_| writer.commit()).unwrap();
        let (snapshot, mut files) = (store.snapshot().unwrap(), disk.contents());
        files.insert("lock".into(), Vec::new());
        let mut segments: Vec<String> = files.keys().filter(|name| name.ends_with(".seg")).cloned().collect();
        segments.sort_by_key(|name| files[name].len());
        let [small, big] = segments.try_into().unwrap();
        Self { files, big, small, records: contents(&snapshot).unwrap(), rows: rows(&snapshot, &query()).unwrap() }
    }

    fn names(&self) -> [&str; 3] {
        ["manifest", &self.big, &self.small]
    }

    fn changed(&self, change: impl FnOnce(&mut Files)) -> Arc<dyn Disk> {
        let mut files = self.files.clone();
        change(&mut files);
        Arc::new(MemoryDisk::from_iter(files))
    }

    /// Each answer is right or an error, and `check` names the file, and the page if one is given.
    fn expect_damage(&self, disk: Arc<dyn Disk>, name: &str, at: Option<usize>) {
        let is_it = |error: &Error| {
            matches!(error, Error::Damaged { path, page, .. }
                if path.ends_with(name) && at.is_none_or(|at| *page as usize == at / PAGE_SIZE))
        };
        let problems = eager().check_on(disk.clone()).unwrap();
        assert!(problems.iter().any(is_it), "{name} at {at:?}: {problems:?}");
        let snapshot = || eager().open_on(disk.clone())?.snapshot();
        let found = |snapshot: Snapshot| snapshot.get("7")?.map(|record| record.text()).transpose();
        let answers = [
            snapshot().and_then(|snapshot| contents(&snapshot)).map(|records| records == self.records),
            snapshot().and_then(|snapshot| rows(&snapshot, &query())).map(|rows| rows == self.rows),
            snapshot().and_then(found).map(|text| text.as_deref() == Some(b"number 42 or so")),
        ];
        for answer in answers {
            assert!(matches!(answer, Ok(true) | Err(Error::Damaged { .. })), "{name} at {at:?}: {answer:?}");
        }
    }
}

/// The offsets of a file to try: its pages' edges, and others at a stride that more rounds bring down to 1.
fn offsets(length: usize, stride: u64) -> impl Iterator<Item = usize> {
    let stride = stride.div_ceil(seeds(1).end) as usize;
    (0..length)
        .filter(move |at| at % stride == 0 || [0, 1, PAYLOAD - 1, PAYLOAD, PAGE_SIZE - 1].contains(&(at % PAGE_SIZE)))
}

#[test]
fn a_flipped_bit_is_found() {
    let sample = Sample::new();
    for name in sample.names() {
        for at in offsets(sample.files[name].len(), if name == "manifest" { 7 } else { 97 }) {
            let disk = sample.changed(|files| files.get_mut(name).unwrap()[at] ^= 1 << (at % 8));
            sample.expect_damage(disk, name, Some(at));
        }
    }
}

#[test]
fn a_cut_or_lengthened_file_is_found() {
    let sample = Sample::new();
    for (name, length) in sample.names().map(|name| (name, sample.files[name].len())) {
        for length in offsets(length, 97).chain([length + 1, length + PAGE_SIZE]) {
            sample.expect_damage(sample.changed(|files| files.get_mut(name).unwrap().resize(length, 0)), name, None);
        }
    }
}

#[test]
fn misplaced_and_missing_files_and_pages_are_found() {
    let (sample, twin) = (Sample::new(), Sample::new());
    for (name, twin_name) in sample.names().into_iter().zip(twin.names()) {
        sample.expect_damage(sample.changed(|files| _ = files.remove(name)), name, None);
        let others = sample.names().into_iter().filter(|&other| other != name).map(|other| &sample.files[other]);
        for bytes in others.chain((name != "manifest").then(|| &twin.files[twin_name])) {
            sample.expect_damage(sample.changed(|files| _ = files.insert(name.into(), bytes.clone())), name, None);
        }
    }
    let foreign = twin.files["manifest"].clone();
    sample.expect_damage(sample.changed(|files| _ = files.insert("manifest".into(), foreign)), &twin.big, None);
    for at in (PAGE_SIZE..sample.files[&sample.big].len()).step_by(PAGE_SIZE) {
        let disk = sample.changed(|files| files.get_mut(&sample.big).unwrap().copy_within(at - PAGE_SIZE..at, at));
        sample.expect_damage(disk, &sample.big, Some(at));
    }
}

/// The records that can be read. Something must be said to be wrong.
fn rescued(disk: Arc<dyn Disk>) -> Contents {
    let (snapshot, mut problems) = eager().rescue_on(disk).unwrap();
    let read = |record: Record| Ok((record.name().to_vec(), record.text()?));
    let records = snapshot.records().filter_map(|record| record.and_then(read).map_err(|e| problems.push(e)).ok());
    let records = records.collect();
    assert!(!problems.is_empty());
    records
}

#[test]
fn rescue_saves_what_the_damage_missed() {
    let sample = Sample::new();
    let (all, big) = (&sample.records, &sample.big);
    let flipped = |name: &str, at: usize| rescued(sample.changed(|files| files.get_mut(name).unwrap()[at] ^= 1));
    assert_eq!(flipped("manifest", 2_000), *all);
    assert_eq!(flipped(big, sample.files[big].len() - 1), *all);
    // The first page of text reaches into record 87, and record 7 is deleted.
    assert_eq!(flipped(big, 0), all[87..]);
    assert_eq!(rescued(sample.changed(|files| files.get_mut(big).unwrap().truncate(7 * PAGE_SIZE + 9))), *all);
    assert_eq!(rescued(sample.changed(|files| _ = files.remove(big))), all[99..]);
    assert_eq!(rescued(sample.changed(|files| _ = files.remove(&sample.small))), all[..99]);
    for records in [flipped("manifest", 30), rescued(sample.changed(|files| _ = files.remove("manifest")))] {
        assert!(records.len() == 101 && all.iter().all(|record| records.contains(record)));
    }
}

#[test]
fn a_store_that_lost_its_manifest_is_not_taken_for_an_empty_folder() {
    let mut files = Sample::new().files;
    files.remove("manifest");
    let (disk, config) = (disk_of(&files), Config::default());
    assert!(matches!(create(&eager(), &config, disk.clone()), Err(Error::Exists { .. })));
    drop(eager().load_on(disk.clone(), &config, true, Default::default()).unwrap());
    assert_eq!(rescued(disk.clone()).len(), 101);
    eager().load_on(disk.clone(), &config, true, Default::default()).unwrap().commit().unwrap();
    assert_eq!(disk.list().unwrap(), ["lock", "manifest"]);
}

#[test]
fn a_newer_format_is_not_called_damage() {
    let disk = Sample::new().changed(|files| {
        let page = files.get_mut("manifest").unwrap().first_chunk_mut().unwrap();
        page[8] = 3;
        gramstore_pagefile::write_checksum(0, 0, page);
    });
    for outcome in [eager().open_on(disk.clone()).map(drop), eager().check_on(disk).map(drop)] {
        assert!(matches!(outcome, Err(Error::NewerFormat { found: 3, supported: 2, .. })), "{outcome:?}");
    }
}
