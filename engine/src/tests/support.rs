//! What the tests of updates, crashes and damage share.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use gramstore_pagefile::Disk;

use crate::*;

/// Each record's name and text.
pub type Contents = Vec<(Vec<u8>, Vec<u8>)>;

/// One thread, which keeps the steps of I/O in one order, and an index in even the smallest segment.
pub fn eager() -> Options {
    let mut options = Options::new().threads(1);
    options.unindexed_bytes = 0;
    options
}

pub fn shared(disk: &(impl Disk + Clone + 'static)) -> Arc<dyn Disk> {
    Arc::new(disk.clone())
}

pub fn create(options: &Options, config: &Config, disk: Arc<dyn Disk>) -> Result<Store> {
    options.load_on(disk.clone(), config, false, Default::default())?.commit()?;
    options.open_on(disk)
}

pub fn contents(snapshot: &Snapshot) -> Result<Contents> {
    snapshot.records().map(|record| record.and_then(|record| Ok((record.name().to_vec(), record.text()?)))).collect()
}

/// Each row as `name start-end strand cost`.
pub fn rows(snapshot: &Snapshot, query: &Query) -> Result<Vec<String>> {
    let show = |row: Match| {
        let (name, strand) = (row.record().name().escape_ascii(), ["+", "-"][row.strand() as usize]);
        format!("{name} {}-{} {strand} {}", row.start(), row.end(), row.cost())
    };
    snapshot.search(query)?.map(|row| row.map(show)).collect()
}

/// Each passage as `name start-end score`.
pub fn passages(snapshot: &Snapshot, query: &PassageQuery) -> Result<Vec<String>> {
    let show =
        |row: Passage| format!("{} {}-{} {}", row.record().name().escape_ascii(), row.start(), row.end(), row.score());
    snapshot.passages(query)?.map(|row| row.map(show)).collect()
}

/// Each similar record as `name cost`.
pub fn similar(snapshot: &Snapshot, query: &SimilarQuery) -> Result<Vec<String>> {
    let show = |row: Similar| format!("{} {}", row.record().name().escape_ascii(), row.cost());
    snapshot.similar(query)?.map(|row| row.map(show)).collect()
}

/// The files that the store's last commit does not need.
pub fn leftovers(disk: &dyn Disk, store: &Store) -> u64 {
    let names = disk.list().unwrap();
    let others = names.iter().filter(|name| !["lock", "manifest"].contains(&name.as_str()));
    others.count() as u64 - store.snapshot().unwrap().info().unwrap().segments
}

/// The bytes of each file in a real directory.
pub fn files_in(directory: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(directory).unwrap().map(std::io::Result::unwrap);
    entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())).collect()
}
