//! Deciding, from the counts of one digit, which keys share a list.

use std::ops::{Range, RangeInclusive};

use crate::shape::{Cut, Shape};

const MAX_DIGIT_BITS: u32 = 16;

/// The next few symbols of keys that share a prefix.
#[derive(Clone, Copy)]
pub(super) struct Digit {
    /// Symbols up to the digit's end.
    pub depth: u32,
    symbols: u32,
    shift: u32,
    mask: u64,
}

impl Digit {
    /// The digit after `depth` symbols, with few enough cells that going through them costs less than `pairs` do.
    pub fn after(shape: &Shape, depth: u32, pairs: u64) -> Self {
        let bits = (pairs / 4).max(1).ilog2().min(MAX_DIGIT_BITS);
        let symbols = (bits / shape.bits).clamp(1, shape.depth - depth);
        let depth = depth + symbols;
        Self { depth, symbols, shift: 64 - depth * shape.bits, mask: (1 << (symbols * shape.bits)) - 1 }
    }

    pub fn cells(&self) -> usize {
        self.mask as usize + 1
    }

    #[inline]
    pub fn cell(&self, key: u64) -> usize {
        (key >> self.shift & self.mask) as usize
    }
}

/// Neighbouring cells of a digit that stay together.
#[derive(Clone)]
pub(super) struct Group {
    /// The prefix of its first cell, followed by zeros.
    pub key: u64,
    pub cells: Range<usize>,
    pub pairs: u64,
    /// Otherwise it is one cell that the next digit must split.
    pub is_list: bool,
}

/// One or more consecutive groups of one digit.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub digit: Digit,
    /// The number that the digit's first cell has in its tree.
    pub base: usize,
    pub groups: &'a [Group],
}

impl Run<'_> {
    pub fn pairs(&self) -> u64 {
        self.groups.iter().map(|group| group.pairs).sum()
    }

    pub fn cells(&self) -> Range<usize> {
        self.groups[0].cells.start..self.groups[self.groups.len() - 1].cells.end
    }

    pub fn keys(&self) -> RangeInclusive<u64> {
        let first = self.groups[0].key;
        let last_cell = first + ((self.cells().len() as u64 - 1) << self.digit.shift);
        first..=last_cell + ((1 << self.digit.shift) - 1)
    }
}

/// Gathers the cells that have pairs into groups, in order. `counts` becomes its running totals.
pub(super) fn group_cells(shape: &Shape, digit: Digit, prefix: u64, counts: &mut [u64]) -> Vec<Group> {
    debug_assert_eq!(counts.len(), digit.cells());
    let mut total = 0;
    for count in counts.iter_mut() {
        total += *count;
        *count = total;
    }
    let mut grouper = Grouper { shape, digit, prefix, totals: counts, groups: Vec::new() };
    grouper.split(0, digit.symbols);
    grouper.groups
}

struct Grouper<'a> {
    shape: &'a Shape,
    digit: Digit,
    prefix: u64,
    totals: &'a [u64],
    groups: Vec<Group>,
}

impl Grouper<'_> {
    /// Splits the prefix whose cells start at `first`, and which has `symbols` of the digit still to come.
    fn split(&mut self, first: usize, symbols: u32) {
        // Each value of the next symbol has so many cells.
        let width = 1 << ((symbols - 1) * self.shape.bits);
        let capacity = self.shape.capacity();
        let mut before = first.checked_sub(1).map_or(0, |cell| self.totals[cell]);
        let mut may_coalesce = false;
        for start in (first..).step_by(width).take(1 << self.shape.bits) {
            let pairs = self.totals[start + width - 1] - before;
            before += pairs;
            if pairs == 0 {
                continue;
            }
            match self.groups.last_mut() {
                _ if pairs > capacity && symbols > 1 => self.split(start, symbols - 1),
                Some(open) if may_coalesce && open.pairs + pairs <= capacity => {
                    open.cells.end = start + width;
                    open.pairs += pairs;
                }
                _ => self.groups.push(Group {
                    key: self.prefix | (start as u64) << self.digit.shift,
                    cells: start..start + width,
                    pairs,
                    is_list: pairs <= capacity || self.digit.depth == self.shape.depth,
                }),
            }
            may_coalesce = pairs <= capacity && matches!(self.shape.cut, Cut::Coalesced(_));
        }
    }
}
