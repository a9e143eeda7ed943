//! Scores and rankings straight from their definitions, and inputs on which they are worth comparing.

use std::collections::HashMap;

use fastrand::Rng;

use crate::alphabet::unicode;
use crate::index::esp::plain;
use crate::testing::{mutated, random_bytes};
use crate::{Alphabet, Config, Index, IndexKind, PassageQuery, Passages};

/// Score, record, start and end.
pub type Row = (u32, usize, u64, u64);

pub fn config(alphabet: Alphabet) -> Config {
    Config::new(alphabet).with_indexes([Index::new(IndexKind::Esp)])
}

/// A query that never falls back to a scan for its cost.
pub fn unbudgeted(pattern: &[u8]) -> PassageQuery {
    let mut query = PassageQuery::new(pattern);
    query.tuning.min_budget_ns = u64::MAX;
    query
}

pub fn rows(passages: &mut Passages) -> Vec<Row> {
    let number = |name| str::from_utf8(name).unwrap().parse().unwrap();
    let passages: Vec<_> = passages.map(Result::unwrap).collect();
    passages.iter().map(|row| (row.score(), number(row.record().name()), row.start(), row.end())).collect()
}

fn symbols(alphabet: Alphabet, bytes: &[u8]) -> (Vec<usize>, Vec<u32>) {
    let fold = |&byte: &u8| match (alphabet, byte) {
        (Alphabet::Dna, b'u' | b'U') => u32::from(b'T'),
        (Alphabet::Bytes, _) => byte.into(),
        _ => byte.to_ascii_uppercase().into(),
    };
    if alphabet == Alphabet::Text {
        unicode::symbols(bytes).unzip()
    } else {
        bytes.iter().map(fold).enumerate().unzip()
    }
}

/// Every window of every record, in order.
pub fn windows(alphabet: Alphabet, records: &[Vec<u8>], pattern: &[u8]) -> Vec<Row> {
    let (pattern, mut wanted, mut rows) = (symbols(alphabet, pattern).1, HashMap::new(), Vec::new());
    plain::tree(&pattern).iter().for_each(|node| *wanted.entry(node.hash).or_insert(0_i32) += 1);
    for (record, text) in records.iter().enumerate() {
        let (mut offsets, symbols) = symbols(alphabet, text);
        offsets.push(text.len());
        let mut tree = plain::tree(&symbols);
        tree.sort_unstable();
        for (start, end) in (0..).zip(pattern.len()..=symbols.len()) {
            let mut balance = wanted.clone();
            let near = tree[tree.partition_point(|node| node.start < start)..].iter().take_while(|n| n.start < end);
            near.filter(|node| node.end <= end).for_each(|node| *balance.entry(node.hash).or_default() -= 1);
            let score = balance.values().map(|count| count.unsigned_abs()).sum();
            rows.push((score, record, offsets[start] as u64, offsets[end] as u64));
        }
    }
    rows
}

pub fn within(windows: &[Row], max_score: u32) -> Vec<Row> {
    windows.iter().copied().filter(|row| row.0 <= max_score).collect()
}

pub fn best(windows: &[Row], count: usize) -> Vec<Row> {
    let (mut sorted, mut taken) = (windows.to_vec(), Vec::<Row>::new());
    sorted.sort_unstable();
    for row in sorted {
        if taken.len() < count && taken.iter().all(|old| old.1 != row.1 || old.3 <= row.2 || row.3 <= old.2) {
            taken.push(row);
        }
    }
    taken
}

pub fn moved<T: Clone>(random: &mut Rng, symbols: &[T], moves: usize) -> Vec<T> {
    let mut copy = symbols.to_vec();
    for _ in 0..moves {
        let mut cuts = [0; 3].map(|_| random.usize(..=copy.len()));
        cuts.sort_unstable();
        copy[cuts[0]..cuts[2]].rotate_left(cuts[1] - cuts[0]);
    }
    copy
}

/// A pattern, and records that hold copies of it: exact, edited, rearranged, cut short and repeated.
pub fn case(random: &mut Rng, length: usize, filler: usize) -> (Vec<u8>, Vec<Vec<u8>>) {
    let all: &[u8] = b"A c G t a u N \n \xc3\xa9 \xe5\x9b\xb3 \xf0\x9f\x90\x9f \xff \xe2\x84 \0 AAAAAAA cGcGcGcG";
    let all: Vec<&[u8]> = all.split(|&byte| byte == b' ').collect();
    let letters = &all[..[1, 2, 4, 4, 8, 14, 16, 16][random.usize(..8)]];
    let pattern = random_bytes(random, letters, length);
    let mut records: Vec<Vec<u8>> = Vec::new();
    for _ in 0..random.usize(1..8) {
        let mut record = Vec::new();
        for _ in 0..random.usize(..5) {
            let (changes, some) = (random.usize(1..4), random.usize(..=filler));
            record.extend(match random.u8(..8) {
                0 | 1 => pattern.concat(),
                2 => mutated(random, &pattern, changes, letters).concat(),
                3 => moved(random, &pattern, changes).concat(),
                4 => pattern[random.usize(..length)..].concat(),
                5 => random.choice(&records).filter(|old| old.len() < 4 * filler).cloned().unwrap_or_default(),
                _ => random_bytes(random, letters, some).concat(),
            });
        }
        records.extend(std::iter::repeat_n(record, 1 + random.usize(..5) / 4));
    }
    (pattern.concat(), records)
}
