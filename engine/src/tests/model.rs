//! Whatever a writer does, each snapshot equals a list of records in memory, and a fresh build of that.

use fastrand::Rng;
use gramstore_pagefile::MemoryDisk;

use super::search::{random_index, seeds};
use super::support::{contents, create, leftovers, passages, rows, shared, similar};
use crate::index::driver;
use crate::testing::{mutated, random_bytes};
use crate::*;

const LETTERS: &[u8] = b"ACGTacgt";
const MOTIF: &[u8] = b"GATTACAGGCTTAACG";
/// Given names, paths and lines are drawn so that they collide.
const PATHS: [&str; 4] = ["", "a", "b", "a:255"];

#[derive(Clone, Debug, PartialEq)]
struct Plain {
    name: Vec<u8>,
    text: Vec<u8>,
    description: Vec<u8>,
    source: Source,
}

fn plain(record: Record) -> Plain {
    let (name, description) = (record.name().to_vec(), record.description().to_vec());
    Plain { name, text: record.text().unwrap(), description, source: record.source().clone() }
}

fn random_name(random: &mut Rng) -> Vec<u8> {
    let path = PATHS[random.usize(..4)];
    [path.to_owned(), format!("{path}:{}", random.u32(250..262)), format!("n{}", random.u8(..20))][random.usize(..3)]
        .clone()
        .into_bytes()
}

fn random_text(random: &mut Rng) -> Vec<u8> {
    let (before, edits) = ([0, 3, 40, 40, 40, 600][random.usize(..6)], random.usize(..4));
    let motif = if random.bool() { mutated(random, MOTIF, edits, LETTERS) } else { Vec::new() };
    [random_bytes(random, LETTERS, before), motif].concat()
}

/// Adds records from one source, named in any mix of ways.
fn add_source(random: &mut Rng, writer: &mut Writer, model: &mut Vec<Plain>) -> Source {
    let source = Source::new(PATHS[random.usize(..4)]).with_stamp(random.u64(..2));
    writer.set_source(source.clone()).unwrap();
    let (mut line, mut way) = (random.u64(200..260), random.u8(..3));
    for _ in 0..[1, 4, 90][random.usize(..3)] {
        if random.u8(..8) == 0 {
            (line, way) = (line + random.u64(..6) - 3, random.u8(..4));
        }
        line += 1;
        let (given, text, description) = (random_name(random), random_text(random), vec![b'd'; random.usize(..2)]);
        let (naming, name) = match way {
            0 => (Name::Given(&given), given.clone()),
            1 => (Name::Path, source.path().to_vec()),
            _ => (Name::Line(line), [source.path(), format!(":{line}").as_bytes()].concat()),
        };
        text.chunks(300).for_each(|part| writer.append(part).unwrap());
        writer.end_record(naming, &description).unwrap();
        model.push(Plain { name, text, description, source: source.clone() });
    }
    source
}

fn remove(model: &mut Vec<Plain>, is_doomed: impl Fn(&Plain) -> bool) -> u64 {
    model.extract_if(.., |record| is_doomed(record)).count() as u64
}

fn compare(random: &mut Rng, snapshot: &Snapshot, model: &[Plain]) {
    assert_eq!(snapshot.records().map(|record| plain(record.unwrap())).collect::<Vec<_>>(), model);
    let sources = model.chunk_by(|a, b| a.source == b.source).map(|run| (run[0].source.clone(), run.len() as u64));
    assert_eq!(snapshot.sources().unwrap(), sources.collect::<Vec<_>>());
    let (info, bytes) = (snapshot.info().unwrap(), model.iter().map(|record| record.text.len() as u64).sum());
    assert_eq!((info.records, info.text_bytes), (model.len() as u64, bytes));
    for name in (0..12).map(|_| random_name(random)) {
        let want: Vec<Plain> = model.iter().filter(|record| record.name == name).cloned().collect();
        assert_eq!(snapshot.get_all(&name).unwrap().into_iter().map(plain).collect::<Vec<_>>(), want);
        assert_eq!(snapshot.get(&name).unwrap().map(plain).as_ref(), want.first());
    }

    let (disk, config) = (shared(&MemoryDisk::default()), snapshot.config());
    let mut load = Options::new().load_on(disk.clone(), config, false, Default::default()).unwrap();
    model.iter().for_each(|record| load.add(&record.name, &record.text).unwrap());
    load.commit().unwrap();
    let fresh = Options::new().open_on(disk).unwrap().snapshot().unwrap();
    let query = Query::new(MOTIF).edits(random.u32(..3)).ignore_case(random.bool()).best(random.u8(..4) == 0);
    let want = rows(&fresh, &query.clone().method(Method::Scan)).unwrap();
    for &method in [Method::Auto, Method::Scan].iter().chain(driver(config.indexes()[0].kind()).methods()) {
        assert_eq!(rows(snapshot, &query.clone().method(method)).unwrap(), want, "{method}");
    }
    let near = [SimilarQuery::new(MOTIF).distance(3), SimilarQuery::new(MOTIF).top(4)][random.usize(..2)].clone();
    assert_eq!(similar(snapshot, &near).unwrap(), similar(&fresh, &near.method(Method::Scan)).unwrap());
    let moves = [PassageQuery::new(MOTIF).max_score(12), PassageQuery::new(MOTIF).top(4)][random.usize(..2)].clone();
    assert_eq!(passages(snapshot, &moves).unwrap(), passages(&fresh, &moves.method(Method::Scan)).unwrap());
}

fn run(seed: u64, kind: IndexKind) {
    println!("seed {seed}, {kind}");
    let (random, disk) = (&mut Rng::with_seed(seed << 8 | kind as u64), shared(&MemoryDisk::default()));
    let config = Config::new(Alphabet::ALL[random.usize(..4)]).with_indexes([random_index(random, kind)]);
    let mut options = Options::new().memory([0, 1 << 28][random.usize(..2)]).cache([1, 1 << 22][random.usize(..2)]);
    options = options.cache_policy(CachePolicy::ALL[seed as usize % CachePolicy::ALL.len()]);
    options.segment_bytes = [3_000, 1 << 32][random.usize(..2)];
    options.unindexed_bytes = [0, 500][random.usize(..2)];
    options.dead_runs = [2, 1_000][random.usize(..2)];
    let mut store = create(&options, &config, disk.clone()).unwrap();
    let (mut writer, mut source) = (store.writer().unwrap(), Source::default());
    let (mut model, mut committed, mut held) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..50 {
        let (name, text, step) = (random_name(random), random_text(random), random.u8(..20));
        let record = Plain { name: name.clone(), text: text.clone(), description: Vec::new(), source: source.clone() };
        match step {
            0..=3 => source = add_source(random, &mut writer, &mut model),
            4 | 5 => model.push(writer.add(name, text).map(|()| record).unwrap()),
            6..=8 => {
                assert_eq!(writer.replace(&name, text).unwrap(), remove(&mut model, |old| old.name == name));
                model.push(record);
            }
            9..=11 => assert_eq!(writer.delete(&name).unwrap(), remove(&mut model, |old| old.name == name)),
            12 => {
                let path = PATHS[random.usize(..4)].as_bytes();
                assert_eq!(writer.delete_source(path).unwrap(), remove(&mut model, |old| old.source.path() == path));
            }
            13 => model = writer.rollback().map(|()| committed.clone()).unwrap(),
            14 => {
                drop(writer);
                store = options.open_on(disk.clone()).unwrap();
                (writer, source, model) = (store.writer().unwrap(), Source::default(), committed.clone());
            }
            15 => {
                if let Some(old) = store.snapshot().unwrap().get(name).unwrap() {
                    model.push(writer.copy(&old).map(|()| plain(old)).unwrap());
                }
            }
            _ => {
                compare_count(&store, &committed);
                if step == 16 { writer.compact() } else { writer.commit() }.unwrap();
                committed = model.clone();
                // One store has the commit before at hand, and another starts from nothing.
                let reader = if random.bool() { store.clone() } else { options.open_on(disk.clone()).unwrap() };
                let snapshot = reader.snapshot().unwrap();
                assert!(step != 16 || snapshot.info().unwrap().deleted_records == 0);
                assert_eq!(leftovers(&*disk, &store), 0);
                compare(random, &snapshot, &model);
                held.extend((random.u8(..4) == 0).then(|| (snapshot, model.clone())));
            }
        }
    }
    assert!(store.check().unwrap().is_empty());
    held.iter().for_each(|(snapshot, model)| compare(random, snapshot, model));
}

/// Nobody sees what is not committed.
fn compare_count(store: &Store, committed: &[Plain]) {
    assert_eq!(contents(&store.snapshot().unwrap()).unwrap().len(), committed.len());
}

#[test]
fn every_snapshot_equals_a_fresh_build() {
    IndexKind::ALL.iter().for_each(|&kind| seeds(6).for_each(|seed| run(seed, kind)));
}
