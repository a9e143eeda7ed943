//! Choosing the exact pieces whose lists are shortest in sum, by dynamic programming over the dictionary's counts.

use gramstore_pagefile::Result;

use super::estimate::Load;
use super::stored::Stored;
use super::walk::{Piece, walk};
use crate::index::plan::Request;

/// A pattern is cut in blocks, each with its share of the pieces, once the table would have more cells than this.
const MAX_CELLS: usize = 1 << 17;
const BLOCK_SYMBOLS: usize = 192;

/// What each substring of the pattern, up to the keys' length, would load.
pub(super) struct Counts {
    depth: usize,
    length: usize,
    loads: Vec<Load>,
}

impl Counts {
    pub fn look_up(stored: &Stored, request: &mut Request) -> Result<Self> {
        let (length, depth) = (request.pattern.len(), stored.depth());
        let mut counts = Self { depth, length, loads: vec![Load::default(); length * depth] };
        let mut open: Vec<Piece> = (0..length).map(|start| Piece { start, length: 1, errors: 0 }).collect();
        while !open.is_empty() {
            let loads =
                Load::of_probes(&open, &walk(request.reader, &stored.dictionary, request.pattern, &open, true)?);
            let mut loads = loads.into_iter();
            open.retain_mut(|piece| {
                let load = loads.next().unwrap_or_default();
                counts.loads[piece.start * depth..][piece.length - 1..depth].fill(load);
                piece.length += 1;
                // Once a substring is down to one list, longer ones are too.
                load.lists > 1.0 && piece.length <= depth && piece.start + piece.length <= length
            });
        }
        Ok(counts)
    }

    pub fn load(&self, piece: &Piece) -> Load {
        self.loads[piece.start * self.depth + piece.length - 1]
    }

    /// The best `count` disjoint pieces, which is at most the pattern's length. They need not cover it.
    pub fn best_pieces(&self, count: usize) -> Vec<Piece> {
        let blocks = if count * self.length <= MAX_CELLS { 1 } else { self.length.div_ceil(BLOCK_SYMBOLS).min(count) };
        let (mut pieces, before) = (Vec::with_capacity(count), |block: usize| count * block / blocks);
        for block in 0..blocks {
            let [start, end] = [block, block + 1].map(|block| self.length * before(block) / count);
            self.cut_block(start, end - start, before(block + 1) - before(block), &mut pieces);
        }
        pieces
    }

    fn cut_block(&self, offset: usize, length: usize, count: usize, pieces: &mut Vec<Piece>) {
        // For the first `end` symbols: the least sum with the pieces so far, and the length of a piece that ends there.
        let (mut least, mut choices) = (vec![0.0; length + 1], vec![0_u8; count * (length + 1)]);
        for (placed, choices) in choices.chunks_exact_mut(length + 1).enumerate() {
            let mut next = vec![f64::INFINITY; length + 1];
            for end in placed + 1..=length - (count - placed - 1) {
                next[end] = next[end - 1];
                for size in 1..=self.depth.min(end - placed) {
                    let sum = least[end - size] + self.loads[(offset + end - size) * self.depth + size - 1].hits[0];
                    if sum < next[end] {
                        (next[end], choices[end]) = (sum, size as u8);
                    }
                }
            }
            least = next;
        }
        let (first, mut end) = (pieces.len(), length);
        for choices in choices.chunks_exact(length + 1).rev() {
            end = choices[..=end].iter().rposition(|&size| size > 0).unwrap_or(0);
            let length = usize::from(choices[end]);
            end -= length;
            pieces.push(Piece { start: offset + end, length, errors: 0 });
        }
        pieces[first..].reverse();
    }
}
