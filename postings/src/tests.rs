use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use fastrand::Rng;
use gramstore_pagefile::{BufferPool, Disk, IoMode, MemoryDisk, PageFile, PageWriter, Reader, Region, Result, Spool};

use crate::*;

struct InMemory(Vec<Vec<(u64, u64)>>);

impl Pairs for InMemory {
    fn parts(&self) -> usize {
        self.0.len()
    }

    fn scan(&self, part: usize, visit: Visit) -> Result<()> {
        self.0[part].chunks(777).try_for_each(|pairs| {
            let (keys, values): (Vec<u64>, Vec<u64>) = pairs.iter().copied().unzip();
            visit(&keys, &values)
        })
    }

    fn scan_within(&self, part: usize, wanted: &RangeInclusive<u64>, visit: Visit) -> Result<()> {
        let is_kept = |pair: &&(u64, u64)| wanted.contains(&pair.0) || pair.1.is_multiple_of(3);
        Self(vec![self.0[part].iter().filter(is_kept).copied().collect()]).scan(0, visit)
    }

    /// Sometimes none, and sometimes one that makes a few keys look common.
    fn sample(&self, count: usize) -> Result<Vec<u64>> {
        let (pairs, mut random) = (self.0.concat(), Rng::with_seed(count as u64));
        let [count, among] = [[0, 0], [count, pairs.len().min(9)], [count, pairs.len()]][(pairs.len() % 4).min(2)];
        Ok((0..count).map(|_| pairs[random.usize(..among)].0).collect())
    }
}

struct Stored {
    dictionary: Dictionary,
    lists: Region,
    count: u64,
    reader: Reader,
}

fn store(pairs: &[(u64, u64)], shape: Shape, memory: usize) -> Stored {
    let disk: Arc<dyn Disk> = Arc::new(MemoryDisk::default());
    let mut out = PageWriter::create(&*disk, "f", 1).unwrap();
    let source = InMemory(pairs.chunks(pairs.len() / 3 + 1).map(<[_]>::to_vec).collect());
    let budget = Budget { memory, threads: 2, progress: &|_| true };
    let built = build_lists(&disk, &mut out, &source, pairs.len() as u64, shape, budget).unwrap();
    let file = PageFile::open(&*disk, "f", 1, out.finish().unwrap(), IoMode::Buffered).unwrap();
    Stored {
        dictionary: Dictionary::new(Region::new(file.clone(), built.dictionary, 0).unwrap(), shape),
        lists: Region::new(file, built.lists, 1).unwrap(),
        count: built.list_count,
        reader: Reader::new(BufferPool::new(1 << 20)),
    }
}

impl Stored {
    fn entry(&mut self, number: u64) -> (u64, List) {
        self.dictionary.entry(&mut self.reader, &mut self.dictionary.cursor(), number).unwrap()
    }

    fn values(&mut self, list: &List) -> Vec<u64> {
        let (mut cursor, mut values) = (ListCursor::new(list), Vec::new());
        while cursor.left() > 0 {
            cursor.next_values(&mut self.reader, &self.lists, u64::MAX, &mut values).unwrap();
        }
        values
    }
}

/// The definition of the cuts, one symbol at a time.
fn plain_lists(shape: Shape, pairs: &[(u64, u64)], depth: u32, out: &mut Vec<(u64, Vec<u64>)>) {
    let mut children: BTreeMap<u64, Vec<(u64, u64)>> = BTreeMap::new();
    pairs.iter().for_each(|&pair| children.entry(pair.0 & !shape.tail_mask(depth + 1)).or_default().push(pair));
    let (alpha, mut joinable) = (shape.capacity() as usize, false);
    for (key, child) in children {
        let values = child.iter().map(|pair| pair.1);
        match out.last_mut() {
            _ if child.len() > alpha && depth + 1 < shape.depth => plain_lists(shape, &child, depth + 1, out),
            Some(open) if joinable && open.1.len() + child.len() <= alpha => {
                open.1.extend(values);
                open.1.sort();
            }
            _ => out.push((key, values.collect())),
        }
        joinable = child.len() <= alpha && matches!(shape.cut, Cut::Coalesced(_));
    }
}

#[test]
fn the_sort_gives_the_plain_lists_at_any_budget_and_the_dictionary_finds_them() {
    let mut random = Rng::with_seed(2);
    for case in 0..90 {
        let (bits, alpha) = ([3, 5, 8][case % 3], random.u64(1..600));
        let cut = [Cut::Fixed, Cut::PrefixFree(alpha), Cut::Coalesced(alpha)][case / 3 % 3];
        let shape = Shape { bits, depth: random.u32(1..=(64 / bits).min(9)), cut };
        let (letters, skew, mut value) = (random.u64(1..1 << bits), random.f64(), 0);
        let key = |random: &mut Rng| {
            let symbol = |at| if random.f64() < skew { 1 } else { random.u64(1..=letters) } << (64 - bits * at);
            (1..=shape.depth).map(symbol).sum::<u64>()
        };
        let size = if case < 3 { case } else { random.usize(..12_000) };
        let pair = |_| {
            value += 1 + (random.u64(..) >> random.u32(34..64));
            (key(&mut random), value)
        };
        let pairs: Vec<(u64, u64)> = (0..size).map(pair).collect();
        let mut stored = store(&pairs, shape, [20 << 10, 200 << 10, 64 << 20][random.usize(..3)]);
        let mut want = Vec::new();
        plain_lists(shape, &pairs, 0, &mut want);
        let entries: Vec<_> = (0..stored.count).map(|number| stored.entry(number)).collect();
        let got: Vec<_> = entries.iter().map(|(key, list)| (*key, stored.values(list))).collect();
        assert!(got == want, "case {case}: {shape:?}");

        let mut audit = |pairs: &[(u64, u64)]| {
            let pairs = InMemory(vec![pairs.to_vec()]);
            audit_lists(&mut stored.reader, &stored.dictionary, &stored.lists, stored.count, &pairs, 1).is_ok()
        };
        assert!(audit(&pairs) && (size == 0 || !audit(&pairs[1..])), "case {case}");

        let prefix = |_| {
            let (key, tail) = (key(&mut random), shape.tail_mask(random.u32(1..=shape.depth)));
            key & !tail..=key | tail
        };
        let ranges: Vec<_> = (0..20).map(prefix).collect();
        for (range, found) in ranges.iter().zip(stored.dictionary.find(&mut stored.reader, &ranges).unwrap()) {
            let mut values: Vec<u64> = found.lists.flat_map(|number| got[number as usize].1.clone()).collect();
            values.sort();
            let own: Vec<u64> = pairs.iter().filter(|pair| range.contains(&pair.0)).map(|pair| pair.1).collect();
            assert!(own.iter().all(|value| values.binary_search(value).is_ok()), "case {case}");
            assert_eq!(values.len() as u64, found.values);
            assert!(values.len() <= own.len() + 2 * shape.capacity() as usize, "case {case}");
        }
    }
}

#[test]
fn a_table_finds_floors_like_a_binary_search_and_reads_a_page_a_level() {
    let mut random = Rng::with_seed(3);
    for size in [1, 2, 100, 3000, 70_000] {
        let mut key = 5;
        let row = |_| {
            key += random.u64(..) >> random.u32(18..64);
            [key, random.u64(..), random.u64(..), random.u64(..) << 9]
        };
        let rows: Vec<[u64; 4]> = (0..=size).map(row).collect();
        let disk: Arc<dyn Disk> = Arc::new(MemoryDisk::default());
        let mut writer = TableWriter::new(Spool::new(disk.clone()));
        rows[..size].iter().for_each(|&row| writer.push(row).unwrap());
        let mut out = PageWriter::create(&*disk, "t", 1).unwrap();
        writer.finish(rows[size]).unwrap().copy_to(&mut out).unwrap();
        let extent = out.end_extent().unwrap();
        let file = PageFile::open(&*disk, "t", 1, out.finish().unwrap(), IoMode::Buffered).unwrap();
        let table = Table::<4>::new(Region::new(file, extent, 0).unwrap());
        let (mut reader, mut cursor) = (Reader::new(BufferPool::new(1 << 20)), table.cursor());
        cursor.at(&mut reader, size as u64 / 2).unwrap();
        assert_eq!(reader.stats().pages[0], [1, 2, 3][usize::from(size > 100) + usize::from(size > 3000)]);

        let near = |_| rows[random.usize(..=size)][0] + random.u64(..3) - 1;
        let mut values: Vec<u64> = (0..2000).map(near).chain([0, u64::MAX]).collect();
        let plain = |value: u64| {
            let at = rows[..size].partition_point(|row| row[0] <= value).saturating_sub(1);
            Floor { ordinal: at as u64, row: rows[at], next: rows[at + 1] }
        };
        for &value in &values {
            assert_eq!(cursor.floor(&mut reader, By::Column(0), value).unwrap(), plain(value));
            assert_eq!(cursor.at(&mut reader, plain(value).ordinal).unwrap(), plain(value));
        }
        values.sort();
        let want: Vec<_> = values.iter().map(|&value| plain(value)).collect();
        assert_eq!(table.floors(&mut reader, By::Column(0), &values).unwrap(), want);
        let in_turn = values.iter().map(|&value| cursor.floor(&mut reader, By::Column(0), value).unwrap());
        assert_eq!(in_turn.collect::<Vec<_>>(), want);
    }
}

#[test]
fn the_join_finds_the_groups_of_a_nested_loop_whatever_its_rounds() {
    let mut random = Rng::with_seed(4);
    for case in 0..150 {
        let (lists, density) = (random.u64(1..12), random.u64(1..200));
        let mut value = 0;
        let pair = |_| {
            value += 1 + random.u64(..density) * if random.u8(..) == 0 { 500 } else { 1 };
            (random.u64(..lists).min(random.u64(..lists)) << 56, value)
        };
        let pairs: Vec<(u64, u64)> = (0..3000).map(pair).collect();
        let mut stored = store(&pairs, Shape { bits: 8, depth: 1, cut: Cut::Fixed }, 1 << 20);
        let (band, threshold, scale) = (random.u64(..40), random.u32(1..6), random.u64(1..4));
        let (mut inputs, mut hits) = (Vec::new(), Vec::new());
        for _ in 0..random.usize(1..10) {
            let list = stored.entry(random.u64(..stored.count)).1;
            let (shift, piece, weight) = (random.u64(..300), random.u32(..5), random.u32(1..3));
            inputs.push(Input::new(&list, shift, piece, weight));
            hits.extend(stored.values(&list).iter().map(|value| (value * scale + shift, piece, weight)));
        }
        hits.sort();
        let from = if case % 3 == 0 { random.u64(..value * scale) } else { 0 };
        let passes = |&start: &u64| {
            let group =
                hits[hits.partition_point(|hit| hit.0 < start)..].iter().take_while(|hit| hit.0 <= start + band);
            let best = |piece| group.clone().filter(|hit| hit.1 == piece).map(|hit| hit.2).max().unwrap_or(0);
            start >= from && (0..5).map(best).sum::<u32>() >= threshold
        };
        let mut want: Vec<u64> = hits.iter().map(|hit| hit.0).filter(passes).collect();
        want.dedup();

        let rule = JoinRule { band, threshold, scale, universe: value + 1 };
        let mut join = Join::new(stored.lists.clone(), inputs, rule).with_round_hits([5, 300, 100_000][case / 3 % 3]);
        join.skip_to(from);
        let mut got = Vec::new();
        while join.round(&mut stored.reader, |group| got.push(group[0].diagonal())).unwrap() {}
        assert!(got == want, "case {case}: {} groups, not {}", got.len(), want.len());
    }
}

#[test]
fn skipping_leaves_most_of_a_long_list_undecoded() {
    let pairs: Vec<(u64, u64)> = (0..50_000).map(|value| (0, value)).collect();
    let mut stored = store(&pairs, Shape { bits: 8, depth: 1, cut: Cut::Fixed }, 1 << 20);
    let inputs = vec![Input::new(&stored.entry(0).1, 0, 0, 1)];
    let mut join = Join::new(stored.lists, inputs, JoinRule { band: 0, threshold: 1, scale: 1, universe: 50_000 });
    join.skip_to(49_990);
    let mut groups = 0;
    while join.round(&mut stored.reader, |_| groups += 1).unwrap() {}
    assert_eq!((groups, join.decoded()), (10, 50_000 % 512));
}

#[test]
fn jobs_are_taken_in_order_and_an_error_stops_them() {
    let mut taken = Vec::new();
    let work = |_: &mut (), job| if job == 700 { Err(job) } else { Ok(job) };
    let outcome = in_order(1000, 4, work, |job| {
        taken.push(job);
        Ok(())
    });
    assert_eq!(outcome, Err(700));
    assert!(taken.len() > 690 && taken.iter().copied().eq(0..taken.len()));
}
