//! The seeded twin of the `segment` fuzz target: damage with right checksums gives no panic and no hang.

use fastrand::Rng;
use gramstore_pagefile::MemoryDisk;

use super::search::seeds;
use super::support::{eager, passages, shared, similar};
use super::tamper::{EDIT_BYTES, MOTIF, configs, exercise, fill, tampered};
use crate::segment::Segment;
use crate::{Method, PassageQuery, SimilarQuery};

#[test]
fn resealed_damage_is_an_error_or_harmless() {
    let mut failures = Vec::new();
    for (number, config) in (0..).zip(configs()) {
        let disk = MemoryDisk::default();
        let mut load = eager().load_on(shared(&disk), &config, false, Default::default()).unwrap();
        fill(&mut load).unwrap();
        let (files, mut found) = (disk.contents(), 0);
        let (name, id) = files.keys().find_map(|name| Some((name, Segment::id_of(name)?))).unwrap();
        for seed in seeds(40) {
            let (random, mut files) = (&mut Rng::with_seed(seed << 8 | number), files.clone());
            let edits: Vec<u8> = (0..EDIT_BYTES * (seed % 3 + seed.min(1)) as usize).map(|_| random.u8(..)).collect();
            files.insert(name.clone(), tampered(&files[name], id, &edits));
            let (disk, choice) = (MemoryDisk::from_iter(files), random.u8(..));
            let run = || eager().open_on(shared(&disk)).is_ok_and(|store| exercise(&store, choice));
            match std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)) {
                Ok(is_sound) => found += u64::from(!is_sound),
                Err(_) => failures.push((number, seed)),
            }
            assert!(seed > 0 || found == 0, "the untouched store is not sound");
        }
        assert!(found > seeds(40).end / 4, "the changes are too tame: {found} were found");
    }
    assert_eq!(failures, [], "configurations and seeds");
}

#[test]
fn a_group_that_repeats_the_last_source_with_another_length_fails_the_check() {
    let disk = MemoryDisk::default();
    fill(&mut eager().load_on(shared(&disk), &configs()[8], false, Default::default()).unwrap()).unwrap();
    let mut files = disk.contents();
    let (id, file) = files.iter_mut().find_map(|(name, file)| Some((Segment::id_of(name)?, file))).unwrap();
    *file = tampered(file, id, &[0x03, 0xfd, 0x41, 0x32, 0xfa]);
    assert!(!exercise(&eager().open_on(shared(&MemoryDisk::from_iter(files))).unwrap(), 0x23));
}

/// Its alphabet is lost with its manifest, so the codes in its indexes mean nothing.
#[test]
fn a_rescued_store_leaves_its_indexes_alone() {
    let folder = tempfile::tempdir().unwrap();
    fill(&mut eager().load(folder.path(), configs().last().unwrap()).unwrap()).unwrap();
    std::fs::remove_file(folder.path().join("manifest")).unwrap();
    let (snapshot, _) = eager().rescue(folder.path()).unwrap();
    let (near, moved) = (SimilarQuery::new(MOTIF).distance(2), PassageQuery::new(MOTIF).max_score(20));
    let answers = |method| {
        let near = similar(&snapshot, &near.clone().method(method)).unwrap();
        [near, passages(&snapshot, &moved.clone().method(method)).unwrap()]
    };
    assert!(answers(Method::Scan).iter().all(|rows| !rows.is_empty()));
    assert_eq!(answers(Method::Auto), answers(Method::Scan));
}
