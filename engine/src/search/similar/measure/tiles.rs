//! The common substrings that Shapira and Storer's greedy method picks: each time the longest that is left.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::rearrange::StringPair;

/// Substrings are found from equal seeds, which are made longer until there are about this few pairs of them.
const MAX_SEED_PAIRS: usize = 1 << 14;
const LONGEST_SEED: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(super) struct Tile {
    pub own: usize,
    pub text: usize,
    pub length: usize,
}

fn seeds(ids: &[u16], length: usize) -> Vec<(u64, usize)> {
    let hash = |seed: &[u16]| seed.iter().fold(0_u64, |hash, &id| (hash ^ u64::from(id)).wrapping_mul(0x100_0000_01b3));
    let mut seeds: Vec<_> = ids.windows(length).map(hash).zip(0..).collect();
    seeds.sort_unstable();
    seeds
}

/// Positions, in the string and in the text, at which they may match.
fn seed_matches(pair: StringPair) -> Vec<(usize, usize)> {
    let most = MAX_SEED_PAIRS + 4 * pair.text.len();
    let mut length = 1;
    loop {
        let own = seeds(pair.own, length);
        let text = seeds(pair.text, length);
        // The longest seeds are paired with the first few of their equals only.
        let partners = |&(hash, at): &(u64, usize)| {
            let equal = own[own.partition_point(|seed| seed.0 < hash)..].iter().take_while(move |seed| seed.0 == hash);
            equal.take(if length == LONGEST_SEED { 4 } else { usize::MAX }).map(move |seed| (seed.1, at))
        };
        let seed_matches: Vec<_> = text.iter().flat_map(partners).take(most + 1).collect();
        if seed_matches.len() <= most {
            return seed_matches;
        }
        length *= 2;
    }
}

/// At most `most` matches that overlap in neither string, longest first, and of equals the least shifted.
pub(super) fn tiles(pair: StringPair, most: usize) -> Vec<Tile> {
    let mut seed_matches = seed_matches(pair);
    let mut heap = BinaryHeap::new();
    let entry = |own: usize, text: usize, length: usize| (length, Reverse((own.abs_diff(text), own, text)));
    seed_matches.sort_unstable_by_key(|&(_, text)| text);
    // For each diagonal, how far the text has been followed on it.
    let mut followed = vec![0; pair.own.len() + pair.text.len()];
    for (own, text) in seed_matches {
        let followed = &mut followed[pair.own.len() + text - own];
        if text >= *followed {
            let behind = pair.behind(own, text);
            let ahead = pair.ahead(own, text);
            *followed = text + ahead + 1;
            heap.push(entry(own - behind, text - behind, behind + ahead));
        }
    }
    let mut own_taken = vec![false; pair.own.len()];
    let mut text_taken = vec![false; pair.text.len()];
    let mut tiles = Vec::new();
    while let Some((length @ 1.., Reverse((_, own, text)))) = heap.pop().filter(|_| tiles.len() < most) {
        let is_free = |at: usize| !own_taken[own + at] && !text_taken[text + at];
        if (0..length).all(is_free) {
            own_taken[own..own + length].fill(true);
            text_taken[text..text + length].fill(true);
            tiles.push(Tile { own, text, length });
            continue;
        }
        let mut start = 0;
        for end in (0..length).filter(|&at| !is_free(at)).chain([length]) {
            heap.extend((start < end).then(|| entry(own + start, text + start, end - start)));
            start = end + 1;
        }
    }
    tiles
}
