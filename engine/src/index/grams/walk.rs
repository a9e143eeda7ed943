//! Finding the lists of every string within a piece's error budget, by walking the dictionary as a trie.
//!
//! The walk goes a level at a time, so that its look-ups are batched, and asks the dictionary only where it could
//! branch. It may stop early at any prefix: that finds more places, and credits them with fewer errors.

use gramstore_pagefile::{Reader, Result};
use gramstore_postings::{Dictionary, Found};

use crate::alphabet::{CodeSet, Pattern};

/// The greatest budget of one piece.
pub(super) const MAX_ERRORS: u32 = 2;
/// A piece stops branching once it has had so many look-ups, by its budget.
const MAX_LOOKUPS: [u32; 3] = [200, 10_000, 40_000];
/// Or its share of these, which bounds the memory of a long pattern's walk.
const ALL_LOOKUPS: u32 = 200_000;

/// Symbols of the pattern: more than `errors`, and fewer than 32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::index) struct Piece {
    pub start: usize,
    pub length: usize,
    pub errors: u32,
}

/// Lists whose places start a piece with at least `errors` errors.
#[derive(Clone, Debug)]
pub(in crate::index) struct Probe {
    pub piece: usize,
    pub errors: u32,
    pub found: Found,
}

#[derive(Clone, Copy)]
struct Prefix {
    piece: usize,
    key: u64,
    depth: u32,
    /// Bit i of state e: the prefix is within e errors of the piece's first i symbols.
    states: [u32; MAX_ERRORS as usize + 1],
    /// States from this on are of no more use: the piece was already found with that many errors.
    levels: usize,
    /// The errors with which this very prefix completes the piece.
    completes: Option<u32>,
}

struct Walk<'a> {
    dictionary: &'a Dictionary,
    pattern: &'a Pattern,
    pieces: &'a [Piece],
    substitutions_only: bool,
    asked: Vec<Prefix>,
}

/// The probes of all pieces, in order of piece and then of list.
pub(in crate::index) fn walk(
    reader: &mut Reader,
    dictionary: &Dictionary,
    pattern: &Pattern,
    pieces: &[Piece],
    substitutions_only: bool,
) -> Result<Vec<Probe>> {
    let mut walk = Walk { dictionary, pattern, pieces, substitutions_only, asked: Vec::with_capacity(pieces.len()) };
    (0..pieces.len()).for_each(|piece| walk.begin(piece));
    let (shape, mut probes, mut lookups) =
        (dictionary.shape(), Vec::with_capacity(pieces.len()), vec![0; pieces.len()]);
    let limits = MAX_LOOKUPS.map(|most| most.min(ALL_LOOKUPS / pieces.len().max(1) as u32));
    while !walk.asked.is_empty() {
        let asked = std::mem::take(&mut walk.asked);
        let ranges: Vec<_> =
            asked.iter().map(|prefix| prefix.key..=prefix.key | shape.tail_mask(prefix.depth)).collect();
        for (prefix, found) in asked.iter().zip(dictionary.find(reader, &ranges)?).filter(|(_, found)| found.values > 0)
        {
            let least = prefix.states[..prefix.levels].iter().position(|&state| state != 0);
            let is_spent = lookups[prefix.piece] > limits[pieces[prefix.piece].errors as usize];
            let stops = is_spent || found.lists.end - found.lists.start == 1 || prefix.depth == shape.depth;
            if let Some(errors) = least.filter(|_| stops).map(|least| least as u32).or(prefix.completes) {
                probes.push(Probe { piece: prefix.piece, errors, found });
            }
            if least.is_some() && !stops {
                let before = walk.asked.len();
                walk.branch(prefix);
                lookups[prefix.piece] += (walk.asked.len() - before) as u32;
            }
        }
    }
    // Of probes that repeat lists, keep those that have fewer errors than the ones around them.
    probes.sort_unstable_by_key(|probe| (probe.piece, probe.found.lists.start, !probe.found.lists.end, probe.errors));
    let mut covered = (usize::MAX, [0; MAX_ERRORS as usize + 1]);
    probes.retain(|probe| {
        if covered.0 != probe.piece {
            covered = (probe.piece, Default::default());
        }
        let is_new = covered.1[probe.errors as usize] < probe.found.lists.end;
        covered.1[probe.errors as usize..].iter_mut().for_each(|end| *end = probe.found.lists.end.max(*end));
        is_new
    });
    Ok(probes)
}

impl Walk<'_> {
    fn begin(&mut self, piece: usize) {
        let (Piece { start, length, errors }, shape) = (self.pieces[piece], self.dictionary.shape());
        let states = std::array::from_fn(|errors| if self.substitutions_only { 1 } else { (2 << errors) - 1 });
        let root = Prefix { piece, key: 0, depth: 0, states, levels: errors as usize + 1, completes: None };
        let depth = shape.depth.min(length as u32);
        let plain = (1..=depth).try_fold(0, |key, at| {
            Some(key | u64::from(self.pattern.only_code(start + at as usize - 1)?) << (64 - at * shape.bits))
        });
        match plain.filter(|_| errors == 0) {
            Some(key) => self.asked.push(Prefix { key, depth, levels: 0, completes: Some(0), ..root }),
            None => self.branch(&root),
        }
    }

    /// The codes that can follow a prefix.
    fn next_codes(&self, prefix: &Prefix) -> CodeSet {
        let (Piece { start, length, .. }, mut codes) = (self.pieces[prefix.piece], CodeSet::default());
        if prefix.levels > 1 && prefix.states[prefix.levels - 2] != 0 {
            return CodeSet::up_to(self.pattern.coding.last);
        }
        let mut state = prefix.states[prefix.levels - 1] & !(1 << length);
        while state != 0 {
            codes = codes.union(*self.pattern.codes(start + state.trailing_zeros() as usize));
            state &= state - 1;
        }
        codes
    }

    fn branch(&mut self, parent: &Prefix) {
        for code in self.next_codes(parent).iter() {
            let mut prefix = self.extend(parent, code);
            while prefix.completes.is_none() && prefix.depth < self.dictionary.shape().depth {
                let mut codes = self.next_codes(&prefix).iter();
                let (Some(only), None) = (codes.next(), codes.next()) else { break };
                prefix = self.extend(&prefix, only);
            }
            self.asked.push(prefix);
        }
    }

    fn extend(&self, parent: &Prefix, code: u8) -> Prefix {
        let Piece { start, length, .. } = self.pieces[parent.piece];
        let (whole, depth) = (1_u32 << length, parent.depth + 1);
        let (mut advanced, mut active) = (0, parent.states[parent.levels - 1] & !whole);
        while active != 0 {
            let index = active.trailing_zeros();
            advanced |= u32::from(self.pattern.codes(start + index as usize).contains(code)) << (index + 1);
            active &= active - 1;
        }
        let mut states = parent.states.map(|state| state << 1 & advanced);
        for errors in 1..parent.levels {
            let (before, now) = (parent.states[errors - 1], states[errors - 1]);
            // An extra symbol before the piece's first is charged to what lies before the piece.
            let indels = if self.substitutions_only { 0 } else { before & !1 | now << 1 };
            states[errors] = (states[errors] | now | before << 1 | indels) & (whole | (whole - 1));
        }
        let completes = states[..parent.levels].iter().position(|state| state & whole != 0);
        Prefix {
            piece: parent.piece,
            key: parent.key | u64::from(code) << (64 - depth * self.dictionary.shape().bits),
            depth,
            states,
            levels: completes.unwrap_or(parent.levels),
            completes: completes.map(|errors| errors as u32),
        }
    }
}
