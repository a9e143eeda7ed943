//! The parse written plainly, on a whole sequence at once, for tests to compare with.

use super::parse::{leaf_hash, pair_hash};

/// A node of a tree, over the symbols from `start` to `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PlainNode {
    pub start: usize,
    pub end: usize,
    pub hash: u64,
}

/// Where blocks must start: at repetitions, at the stretches between them, and at the landmarks in those.
fn anchors(hashes: &[u64]) -> Vec<usize> {
    let mut anchors = vec![0];
    let mut stretches = Vec::<std::ops::Range<usize>>::new();
    let mut at = 0;
    for run in hashes.chunk_by(|a, b| a == b) {
        match stretches.last_mut() {
            _ if run.len() > 1 => anchors.push(at),
            Some(last) if last.end == at => last.end += 1,
            _ => stretches.push(at..at + 1),
        }
        at += run.len();
    }
    let label = |at: usize| {
        let bit = (0..64).find(|bit| (hashes[at - 1] ^ hashes[at]) >> bit & 1 == 1).unwrap();
        2 * bit + (hashes[at] >> bit & 1)
    };
    for stretch in stretches.into_iter().filter(|stretch| stretch.len() > 1) {
        anchors.push(stretch.start);
        anchors.extend((stretch.start + 2..stretch.end - 1).filter(|&i| label(i) > label(i - 1).max(label(i + 1))));
    }
    anchors.retain(|&at| at != 1);
    anchors.push(hashes.len());
    anchors.sort_unstable();
    anchors.dedup();
    anchors
}

/// Every node, with the root last.
pub(crate) fn tree(symbols: &[u32]) -> Vec<PlainNode> {
    let leaf = |(start, &symbol)| PlainNode { start, end: start + 1, hash: leaf_hash(symbol) };
    let mut level: Vec<PlainNode> = symbols.iter().enumerate().map(leaf).collect();
    let mut all = level.clone();
    while level.len() > 1 {
        let mut join = |a: PlainNode, b: PlainNode| {
            all.push(PlainNode { start: a.start, end: b.end, hash: pair_hash(a.hash, b.hash) });
            all[all.len() - 1]
        };
        let mut above = Vec::new();
        for bounds in anchors(&level.iter().map(|node| node.hash).collect::<Vec<_>>()).windows(2) {
            let mut rest = &level[bounds[0]..bounds[1]];
            while !rest.is_empty() {
                let size = if rest.len() == 3 { 3 } else { 2 };
                let pair = join(rest[size - 2], rest[size - 1]);
                above.push(if size == 3 { join(rest[0], pair) } else { pair });
                rest = &rest[size..];
            }
        }
        level = above;
    }
    all
}
