//! Finishing a bucket that fits in memory.

use gramstore_pagefile::Result;

use super::cut::{Digit, Node, Run, cut};
use super::pairs::Pairs;
use crate::list::ListWriter;
use crate::shape::{Cut, Shape};

/// Below this many pairs, comparing costs less than counting a digit.
const FEW: usize = 48;

/// Finished lists, in order.
#[derive(Default)]
pub(super) struct Lists {
    pub bytes: Vec<u8>,
    /// The key, values and bytes of each.
    pub entries: Vec<(u64, u32, u32)>,
}

/// One thread's space, kept from bucket to bucket.
#[derive(Default)]
pub(super) struct Workspace {
    pairs: Vec<[u64; 2]>,
    spare: Vec<[u64; 2]>,
}

impl Workspace {
    /// Sorts a bucket that holds exactly the pairs of `run`. Returns `None` if it holds others.
    pub fn finish(&mut self, shape: &Shape, run: Run, bucket: &dyn Pairs) -> Result<Option<Lists>> {
        let (Run { digit, nodes, .. }, total) = (run, run.pairs() as usize);
        let largest = nodes.iter().filter(|node| !node.is_list).map(|node| node.pairs as usize).max().unwrap_or(0);
        self.pairs.resize(self.pairs.len().max(total), [0; 2]);
        self.spare.resize(self.spare.len().max(largest), [0; 2]);
        let (mut dealer, mut sound) = (Dealer::new(digit, nodes), true);
        for part in 0..bucket.parts() {
            bucket.scan(part, &mut |keys, values| {
                sound &= dealer.deal(keys.iter().zip(values).map(|(&key, &value)| [key, value]), &mut self.pairs);
                Ok(())
            })?;
        }
        if !sound || !dealer.is_complete(nodes) {
            return Ok(None);
        }
        let lists = Lists { bytes: Vec::with_capacity(total * 7 / 2), entries: Vec::new() };
        let mut sorter = Sorter { shape, lists, values: Vec::new() };
        sorter.finish_nodes(digit, nodes, &mut self.pairs, &mut self.spare);
        Ok(Some(sorter.lists))
    }
}

/// Moves pairs to their node's part of an array, keeping their order.
struct Dealer {
    digit: Digit,
    first_cell: usize,
    node_of_cell: Vec<u16>,
    next_place: Vec<u32>,
}

impl Dealer {
    fn new(digit: Digit, nodes: &[Node]) -> Self {
        let first_cell = nodes.first().map_or(0, |node| node.cells.start);
        let (mut node_of_cell, mut next_place, mut place) = (Vec::new(), Vec::with_capacity(nodes.len()), 0);
        for (index, node) in nodes.iter().enumerate() {
            node_of_cell.resize(node.cells.end - first_cell, index as u16);
            next_place.push(place);
            place += node.pairs as u32;
        }
        Self { digit, first_cell, node_of_cell, next_place }
    }

    #[inline]
    fn deal(&mut self, pairs: impl Iterator<Item = [u64; 2]>, out: &mut [[u64; 2]]) -> bool {
        for pair in pairs {
            let cell = self.digit.cell(pair[0]).wrapping_sub(self.first_cell);
            let Some(&node) = self.node_of_cell.get(cell) else { return false };
            let place = &mut self.next_place[usize::from(node)];
            let Some(slot) = out.get_mut(*place as usize) else { return false };
            *slot = pair;
            *place += 1;
        }
        true
    }

    fn is_complete(&self, nodes: &[Node]) -> bool {
        let mut end = 0;
        nodes.iter().zip(&self.next_place).all(|(node, &place)| {
            end += node.pairs;
            end == u64::from(place)
        })
    }
}

struct Sorter<'a> {
    shape: &'a Shape,
    lists: Lists,
    values: Vec<u64>,
}

impl Sorter<'_> {
    fn finish_nodes(&mut self, digit: Digit, nodes: &[Node], mut pairs: &mut [[u64; 2]], spare: &mut [[u64; 2]]) {
        for node in nodes {
            let own;
            (own, pairs) = pairs.split_at_mut(node.pairs as usize);
            if node.is_list {
                self.write(node.key, own);
            } else {
                self.split(node.key, digit.depth, own, &mut spare[..node.pairs as usize]);
            }
        }
    }

    fn split(&mut self, prefix: u64, depth: u32, pairs: &mut [[u64; 2]], spare: &mut [[u64; 2]]) {
        if self.shape.cut == Cut::Fixed && pairs.len() < FEW {
            pairs.sort_by_key(|pair| pair[0]);
            return pairs.chunk_by(|a, b| a[0] == b[0]).for_each(|run| self.write(run[0][0], run));
        }
        let digit = Digit::after(self.shape, depth, pairs.len() as u64);
        let mut counts = vec![0; digit.cells()];
        pairs.iter().for_each(|pair| counts[digit.cell(pair[0])] += 1);
        let nodes = cut(self.shape, digit, prefix, &mut counts);
        if nodes.len() == 1 {
            return self.finish_nodes(digit, &nodes, pairs, spare);
        }
        Dealer::new(digit, &nodes).deal(pairs.iter().copied(), spare);
        self.finish_nodes(digit, &nodes, spare, pairs);
    }

    fn write(&mut self, key: u64, pairs: &[[u64; 2]]) {
        let (start, mut writer) = (self.lists.bytes.len(), ListWriter::new(pairs.len() as u64));
        for pairs in pairs.chunks(4096) {
            self.values.clear();
            self.values.extend(pairs.iter().map(|pair| pair[1]));
            writer.push(&self.values, &mut self.lists.bytes);
        }
        self.lists.entries.push((key, pairs.len() as u32, (self.lists.bytes.len() - start) as u32));
    }
}
