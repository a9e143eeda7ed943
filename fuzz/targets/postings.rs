//! Lists with skip headers under a dictionary of two levels, changed and resealed. The input is a choice of look-ups,
//! and the changes.
#![no_main]

use std::sync::{Arc, LazyLock};

use gramstore_fuzz::tamper::tampered;
use gramstore_pagefile::{
    BufferPool, Disk, IoMode, MemoryDisk, PAGE_SIZE, PageFile, PageWriter, Reader, Region, Result,
};
use gramstore_postings::*;

const UNIVERSE: u64 = 1 << 24;
const CUTS: [Cut; 3] = [Cut::Fixed, Cut::PrefixFree(2), Cut::Coalesced(2)];

struct Sample {
    keys: Vec<u64>,
    values: Vec<u64>,
}

impl Pairs for Sample {
    fn parts(&self) -> usize {
        1
    }

    fn scan(&self, _: usize, visit: Visit) -> Result<()> {
        visit(&self.keys, &self.values)
    }
}

/// A third of the values share one key.
static PAIRS: LazyLock<Sample> = LazyLock::new(|| {
    let random = &mut fastrand::Rng::with_seed(1);
    let mut key = |n| (0..8).fold(0, |key, _| key << 8 | if n % 3 == 0 { 1 } else { random.u64(1..200) });
    Sample { keys: (0..3_600).map(&mut key).collect(), values: (0..3_600).map(|n| n * n).collect() }
});

static FILES: LazyLock<[(Shape, Built, Vec<u8>); 3]> = LazyLock::new(|| {
    CUTS.map(|cut| {
        let disk = MemoryDisk::default();
        let shape = Shape { bits: 8, depth: 8, cut };
        let mut out = PageWriter::create(&disk, "f", 1).unwrap();
        let scratch = Arc::new(disk.clone()) as Arc<dyn Disk>;
        let budget = Budget { memory: 1 << 24, threads: 1, progress: &|_| true };
        let built = build_lists(&scratch, &mut out, &*PAIRS, 3_600, shape, budget).unwrap();
        out.finish().unwrap();
        assert!(built.dictionary.pages() > 2);
        (shape, built, disk.contents().remove("f").unwrap())
    })
});

fn look_up(reader: &mut Reader, dictionary: &Dictionary, lists: &Region, [first, width, how]: [u8; 3]) -> Result<()> {
    let low = u64::from(first) << 56;
    let ranges = [low..=low.saturating_add((u64::from(width) + 1) << 53), PAIRS.keys[0]..=PAIRS.keys[0]];
    let mut cursor = dictionary.cursor();
    let mut inputs = Vec::new();
    for (piece, found) in (0..).zip(dictionary.find(reader, &ranges)?) {
        dictionary.keys(reader, &mut cursor, found.lists.start)?;
        dictionary.lists(reader, &mut cursor, &found, |list| inputs.push(Input::new(&list, piece.into(), piece, 1)))?;
    }
    let rule = JoinRule {
        band: width.into(),
        threshold: (1 + how % 2).into(),
        scale: (1 + how % 3).into(),
        universe: UNIVERSE,
    };
    let mut join = Join::new(lists.clone(), inputs, rule).with_round_hits(16 << (how % 8));
    join.skip_to(u64::from(how / 16) << 20);
    while join.round(reader, |hits| assert!(hits.iter().all(|hit| hit.diagonal() <= 3 * UNIVERSE)))? {}
    Ok(())
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [sample, first, width, how, edits @ ..] = input else { return };
    let (shape, built, bytes) = &FILES[usize::from(*sample) % FILES.len()];
    let disk = MemoryDisk::from_iter([("f".to_owned(), tampered(bytes, 1, edits))]);
    let file = PageFile::open(&disk, "f", 1, (bytes.len() / PAGE_SIZE) as u64, IoMode::Buffered).unwrap();
    let [lists, dictionary] =
        [built.lists, built.dictionary].map(|extent| Region::new(file.clone(), extent, 0).unwrap());
    let reader = &mut Reader::new(BufferPool::new(1 << 19));
    let dictionary = Dictionary::new(dictionary, *shape);
    let outcome = look_up(reader, &dictionary, &lists, [*first, *width, *how]);
    // The audit takes far longer than the rest.
    if *sample >= 240 && audit_lists(reader, &dictionary, &lists, built.list_count, &*PAIRS, 1).is_ok() {
        outcome.expect("the audit passed lists that cannot be read");
    }
});
