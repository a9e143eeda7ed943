//! A short script, with no proof that it is the shortest: Shapira and Storer's greedy method (CPM 2002), improved.
//!
//! Theirs takes every common substring, even single symbols that meet by chance, and moves each that is out of
//! place. This tries the few longest and then ever more, sorts them with moves that may carry several at once, and
//! leaves the rest to the Levenshtein distance. The best of those scripts is kept.

use std::ops::Range;

use super::blocks::{Blocks, Move};
use super::levenshtein::Levenshtein;
use super::rearrange::StringPair;
use super::tiles::{Tile, tiles};
use crate::control::Control;
use crate::error::Result;

const MAX_TILES: usize = 160;

/// A script of fewer than `cost` operations, if it finds one: its cost, and its moves.
pub(super) fn greedy(
    pair: StringPair,
    mut cost: u32,
    lower: u32,
    control: &Control,
) -> Result<Option<(u32, Vec<Move>)>> {
    let tiles = tiles(pair, MAX_TILES);
    let mut best = None;
    let mut tried = Vec::new();
    let counts = std::iter::successors(Some(1), |&count| Some(count + 1 + count / 12).filter(|_| count < tiles.len()));
    for (count, leftward) in counts.flat_map(|count| [(count.min(tiles.len()), false), (count.min(tiles.len()), true)])
    {
        let blocks = cut(pair, &tiles[..count], leftward);
        if cost <= lower {
            break;
        } else if blocks.len() == 1 || tried.contains(&blocks) {
            continue;
        }
        control.check()?;
        let moves = Blocks::new(&blocks).sort_greedily();
        let Some(room) = cost.checked_sub(1 + moves.len() as u32) else { break };
        let moved: Vec<u16> = blocks.iter().flat_map(|block| &pair.own[block.clone()]).copied().collect();
        if let Some(edits) = Levenshtein::new(pair.pattern, &moved).within(pair.text, room) {
            cost = edits + moves.len() as u32;
            best = Some((cost, moves));
        }
        tried.push(blocks);
    }
    Ok(best)
}

/// Cuts the string between the tiles, and returns the blocks in the text's order.
///
/// What lies between two tiles goes to the left one (or the right) as far as the text has loose symbols on that side
/// of it, so that they are substituted. The other tile gets the rest.
fn cut(pair: StringPair, tiles: &[Tile], leftward: bool) -> Vec<Range<usize>> {
    let mut tiles = tiles.to_vec();
    tiles.sort_unstable_by_key(|tile| tile.text);
    tiles.insert(0, Tile { own: 0, text: 0, length: 0 });
    tiles.push(Tile { own: pair.own.len(), text: pair.text.len(), length: 0 });
    let loose_after = |index: usize| tiles[index + 1].text - tiles[index].text - tiles[index].length;
    let mut order: Vec<usize> = (0..tiles.len()).collect();
    order.sort_by_key(|&index| tiles[index].own);
    let mut blocks = vec![0..pair.own.len(); tiles.len()];
    for neighbours in order.windows(2) {
        let left = neighbours[0];
        let right = neighbours[1];
        let start = tiles[left].own + tiles[left].length;
        let end = tiles[right].own;
        let cut = match leftward {
            true => end.min(start + loose_after(left)),
            false => start.max(end.saturating_sub(loose_after(right - 1))),
        };
        (blocks[left].end, blocks[right].start) = (cut, cut);
    }
    blocks.retain(|block| !block.is_empty());
    blocks.dedup_by(|next, last| last.end == next.start && std::mem::replace(&mut last.end, next.end) == next.start);
    blocks
}
