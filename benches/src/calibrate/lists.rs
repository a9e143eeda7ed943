//! The cost of dictionaries and of joining posting lists, with their pages in the pool.

use std::hint::black_box;

use anyhow::Result;
use gramstore_pagefile::{BufferPool, IoMode, Reader, Region};
use gramstore_postings::{Cut, Dictionary, DictionaryWriter, Input, Join, JoinRule, List, ListWriter, Shape};

use super::workspace::{Workspace, least_ns};

const POOL_BYTES: usize = 64 << 20;
const POSITIONS: u64 = 100_000_000;
const LISTS: u64 = 256;
const LONG_LIST: u64 = 1_000;
const PIECES: u32 = 8;
const BAND: u64 = 4;
const DICTIONARY_KEYS: u64 = 4_096;
/// A run repeats its work so often, to last long enough for the clock.
const REPEATS: u64 = 16;

pub(super) fn lookup(space: &Workspace) -> Result<f64> {
    let shape = Shape { bits: 8, depth: 2, cut: Cut::Fixed };
    let key = |number: u64| number << (u64::BITS - shape.bits * shape.depth);
    let region = space.region(IoMode::Buffered, |writer| {
        let mut dictionary = DictionaryWriter::new(writer);
        for number in 0..DICTIONARY_KEYS {
            dictionary.push(key(number), LONG_LIST, 3 * LONG_LIST)?;
        }
        Ok(dictionary.finish()?)
    })?;
    let dictionary = Dictionary::new(region, shape);
    let mut rng = space.rng();
    let mut keys: Vec<u64> = (0..LISTS).map(|_| key(rng.u64(..DICTIONARY_KEYS))).collect();
    keys.sort_unstable();
    let ranges: Vec<_> = keys.into_iter().map(|key| key..=key).collect();
    let mut reader = Reader::new(BufferPool::new(POOL_BYTES));
    let ns = least_ns(|| {
        for _ in 0..REPEATS {
            black_box(dictionary.find(&mut reader, &ranges)?);
        }
        Ok(())
    })?;
    Ok(ns / (REPEATS * LISTS) as f64)
}

pub(super) fn list(space: &Workspace) -> Result<f64> {
    Lists::random(space, 1)?.ns_per_posting(2)
}

pub(super) fn posting(space: &Workspace) -> Result<f64> {
    Lists::random(space, LONG_LIST)?.ns_per_posting(3)
}

pub(super) fn posting_bytes(space: &Workspace) -> Result<f64> {
    let lists = Lists::random(space, LONG_LIST)?;
    Ok(lists.region.bytes() as f64 / lists.postings() as f64)
}

pub(super) fn sorted_hit(space: &Workspace) -> Result<f64> {
    let lists = Lists::random(space, LONG_LIST)?;
    Ok(lists.ns_per_posting(1)? - lists.ns_per_posting(3)?)
}

struct Lists {
    region: Region,
    lists: Vec<List>,
}

impl Lists {
    fn random(space: &Workspace, length: u64) -> Result<Self> {
        let mut rng = space.rng();
        let mut bytes = Vec::new();
        let mut lists = Vec::new();
        for _ in 0..LISTS {
            let mut positions: Vec<u64> = (0..length).map(|_| rng.u64(..POSITIONS)).collect();
            positions.sort_unstable();
            positions.dedup();
            let start = bytes.len() as u64;
            let count = positions.len() as u64;
            ListWriter::new(count).push(&positions, &mut bytes);
            lists.push(List { bytes: start..bytes.len() as u64, count });
        }
        let region = space.region(IoMode::Buffered, |mut writer| {
            writer.write(&bytes)?;
            Ok(writer)
        })?;
        Ok(Self { region, lists })
    }

    fn postings(&self) -> u64 {
        self.lists.iter().map(|list| list.count).sum()
    }

    /// Joins them all. A group passes if `threshold` pieces meet in it.
    fn ns_per_posting(&self, threshold: u32) -> Result<f64> {
        let rule = JoinRule { band: BAND, threshold, scale: 1, universe: POSITIONS };
        let mut reader = Reader::new(BufferPool::new(POOL_BYTES));
        let ns = least_ns(|| {
            for _ in 0..REPEATS {
                let inputs = self.lists.iter().zip(0..).map(|(list, number)| Input::new(list, 0, number % PIECES, 1));
                let mut join = Join::new(self.region.clone(), inputs.collect(), rule);
                let mut hits = 0;
                while join.round(&mut reader, |group| hits += group.len())? {}
                black_box(hits);
            }
            Ok(())
        })?;
        Ok(ns / (REPEATS * self.postings()) as f64)
    }
}
