//! Finding the lists of every string within a piece's error budget, by walking the dictionary as a trie.
//!
//! The walk runs a bit-parallel Levenshtein automaton. It goes a level at a time, so that its look-ups are batched, and
//! asks the dictionary only where it could branch. It may stop early at any prefix: that finds more postings, and
//! credits them with fewer errors.

use gramstore_pagefile::{PAYLOAD, Reader, Result};
use gramstore_postings::{Dictionary, ListRange};

use crate::alphabet::{CodeSet, Pattern};
use crate::index::pieces::{Automaton, Piece, PieceLoad};

/// A piece stops branching once it has had so many look-ups, by its error budget.
const MAX_PIECE_LOOKUPS: [u32; Piece::MAX_WEIGHT] = [200, 10_000, 40_000];
/// Or its share of these, which bounds the memory of a long pattern's walk.
const MAX_TOTAL_LOOKUPS: u32 = 200_000;

/// Consecutive lists, at whose positions a piece starts with at least `errors` errors.
#[derive(Clone, Debug)]
pub(super) struct PieceLists {
    pub piece: usize,
    pub errors: u32,
    pub found: ListRange,
}

/// What each piece's lists hold.
pub(super) fn piece_loads(pieces: &[Piece], lists: &[PieceLists]) -> Vec<PieceLoad> {
    let mut loads = vec![PieceLoad::default(); pieces.len()];
    for PieceLists { piece, errors, found } in lists {
        let load = &mut loads[*piece];
        load.hits[pieces[*piece].weight(*errors) as usize - 1] += found.values as f64;
        load.lists += (found.lists.end - found.lists.start) as f64;
        load.pages += 1.0 + (found.bytes.end - found.bytes.start) as f64 / PAYLOAD as f64;
    }
    loads
}

/// A node of the trie, with one piece's automaton as it stands there.
#[derive(Clone, Copy)]
struct Prefix {
    piece: usize,
    key: u64,
    depth: u32,
    automaton: Automaton,
}

struct TrieWalk<'a> {
    dictionary: &'a Dictionary,
    pattern: &'a Pattern,
    pieces: &'a [Piece],
    substitutions_only: bool,
    /// The prefixes to look up next.
    frontier: Vec<Prefix>,
    /// For each piece, the look-ups that its branching has caused.
    lookups: Vec<u32>,
    /// By error budget.
    max_lookups: [u32; Piece::MAX_WEIGHT],
}

/// The lists of all pieces, in order of piece and then of list.
pub(super) fn find_lists(
    reader: &mut Reader,
    dictionary: &Dictionary,
    pattern: &Pattern,
    pieces: &[Piece],
    substitutions_only: bool,
) -> Result<Vec<PieceLists>> {
    let mut walk = TrieWalk {
        dictionary,
        pattern,
        pieces,
        substitutions_only,
        frontier: Vec::with_capacity(pieces.len()),
        lookups: vec![0; pieces.len()],
        max_lookups: MAX_PIECE_LOOKUPS.map(|most| most.min(MAX_TOTAL_LOOKUPS / pieces.len().max(1) as u32)),
    };
    (0..pieces.len()).for_each(|piece| walk.begin(piece));
    let mut lists = Vec::with_capacity(pieces.len());
    while !walk.frontier.is_empty() {
        walk.look_up_frontier(reader, &mut lists)?;
    }
    drop_repeats(&mut lists);
    Ok(lists)
}

/// Sorts the lists. Of those that a piece has more than once, it keeps the ones with fewer errors than any around them.
fn drop_repeats(all: &mut Vec<PieceLists>) {
    // Ranges of lists nest, and the outer one comes first.
    all.sort_unstable_by_key(|lists| (lists.piece, lists.found.lists.start, !lists.found.lists.end, lists.errors));
    let mut piece = usize::MAX;
    // For each number of errors, the end of the lists that this piece has with at most that many.
    let mut covered_to = [0; Piece::MAX_WEIGHT];
    all.retain(|lists| {
        if piece != lists.piece {
            piece = lists.piece;
            covered_to = [0; Piece::MAX_WEIGHT];
        }
        let end = lists.found.lists.end;
        let is_new = covered_to[lists.errors as usize] < end;
        for covered_to in &mut covered_to[lists.errors as usize..] {
            *covered_to = end.max(*covered_to);
        }
        is_new
    });
}

impl TrieWalk<'_> {
    fn begin(&mut self, piece: usize) {
        let automaton = Automaton::new(&self.pieces[piece], self.substitutions_only);
        let root = Prefix { piece, key: 0, depth: 0, automaton };
        let depth = self.dictionary.shape().depth.min(self.pieces[piece].length as u32);
        match self.only_key(self.pieces[piece], depth) {
            Some(key) => self.frontier.push(Prefix { key, depth, automaton: automaton.exact(), ..root }),
            None => self.branch(&root),
        }
    }

    /// The key of a piece's first `depth` symbols, if it is exact and they match only one.
    fn only_key(&self, piece: Piece, depth: u32) -> Option<u64> {
        if piece.errors > 0 {
            return None;
        }
        let bits = self.dictionary.shape().bits;
        (0..depth).try_fold(0, |key, at| {
            let code = self.pattern.only_code(piece.start + at as usize)?;
            Some(key | u64::from(code) << (64 - (at + 1) * bits))
        })
    }

    /// Looks all prefixes of the frontier up in one batch, and replaces them by their children.
    fn look_up_frontier(&mut self, reader: &mut Reader, out: &mut Vec<PieceLists>) -> Result<()> {
        let shape = self.dictionary.shape();
        let prefixes = std::mem::take(&mut self.frontier);
        let keys: Vec<_> =
            prefixes.iter().map(|prefix| prefix.key..=prefix.key | shape.tail_mask(prefix.depth)).collect();
        for (prefix, found) in prefixes.iter().zip(self.dictionary.find(reader, &keys)?) {
            if found.values == 0 {
                continue;
            }
            let piece = prefix.piece;
            let is_over_budget = self.lookups[piece] > self.max_lookups[self.pieces[piece].errors as usize];
            let is_leaf = found.lists.end - found.lists.start == 1 || prefix.depth == shape.depth;
            let errors = match prefix.automaton.least_errors() {
                Some(least) if is_over_budget || is_leaf => Some(least),
                Some(_) => {
                    let before = self.frontier.len();
                    self.branch(prefix);
                    self.lookups[piece] += (self.frontier.len() - before) as u32;
                    prefix.automaton.completes()
                }
                None => prefix.automaton.completes(),
            };
            if let Some(errors) = errors {
                out.push(PieceLists { piece, errors, found });
            }
        }
        Ok(())
    }

    /// The codes that can follow a prefix.
    fn next_codes(&self, prefix: &Prefix) -> CodeSet {
        if prefix.automaton.has_error_to_spare() {
            return CodeSet::up_to(self.pattern.coding.last);
        }
        let start = self.pieces[prefix.piece].start;
        prefix
            .automaton
            .awaited()
            .fold(CodeSet::default(), |codes, symbol| codes.union(*self.pattern.codes(start + symbol)))
    }

    /// Adds a prefix's children to the frontier, each extended for as long as it has only one way on.
    fn branch(&mut self, parent: &Prefix) {
        for code in self.next_codes(parent).iter() {
            let mut prefix = self.extend(parent, code);
            while prefix.automaton.completes().is_none() && prefix.depth < self.dictionary.shape().depth {
                let mut codes = self.next_codes(&prefix).iter();
                let (Some(only), None) = (codes.next(), codes.next()) else { break };
                prefix = self.extend(&prefix, only);
            }
            self.frontier.push(prefix);
        }
    }

    /// One step of the automaton.
    fn extend(&self, parent: &Prefix, code: u8) -> Prefix {
        let start = self.pieces[parent.piece].start;
        let matches = |symbol: usize| u32::from(self.pattern.codes(start + symbol).contains(code)) << symbol;
        let matching = parent.automaton.awaited().map(matches).sum();
        let depth = parent.depth + 1;
        Prefix {
            piece: parent.piece,
            key: parent.key | u64::from(code) << (64 - depth * self.dictionary.shape().bits),
            depth,
            automaton: parent.automaton.step(matching),
        }
    }
}
