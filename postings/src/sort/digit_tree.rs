//! A first digit that is longer under common prefixes, so that their pairs need not be partitioned twice.
//!
//! A sample says which cells branch into a digit of their own. It affects only speed: all counts are exact.

use super::groups::{Digit, Group, Run, group_cells};
use super::scatter::{BATCH, targets_of};
use crate::shape::Shape;

const NO_BUCKET: u16 = u16::MAX;
/// A branch has the digit that suits this many pairs, which has at most 256 cells.
const BRANCH_PAIRS: u64 = 1024;

struct Branch {
    prefix: u64,
    level: usize,
    /// The cell that it splits.
    parent: usize,
    /// The first of its own cells.
    base: usize,
}

/// Cells are numbered through all branches, and a branch comes after its parent.
pub(super) struct DigitTree {
    /// The digit of each level.
    digits: Vec<Digit>,
    branches: Vec<Branch>,
    /// For each cell, the first cell of its branch, or 0.
    below: Vec<u32>,
}

/// A [`Run`] that owns its groups.
pub(super) struct OwnedRun {
    digit: Digit,
    base: usize,
    groups: Vec<Group>,
}

impl OwnedRun {
    pub fn run(&self) -> Run<'_> {
        Run { digit: self.digit, base: self.base, groups: &self.groups }
    }
}

impl DigitTree {
    pub fn flat(digit: Digit) -> Self {
        Self { digits: vec![digit], branches: Vec::new(), below: vec![0; digit.cells()] }
    }

    /// Branches where a cell has over `heavy` keys of the sorted sample, or as near to that as `max_cells` allow.
    pub fn grown(shape: &Shape, digit: Digit, sample: &[u64], heavy: usize, max_cells: usize) -> Self {
        let mut tree = Self::flat(digit);
        let mut heavy = heavy.max(1);
        while !tree.grow(shape, 0, 0, sample, heavy, digit.cells() + max_cells) {
            tree = Self::flat(digit);
            heavy *= 2;
        }
        tree
    }

    /// Adds branches under the digit whose first cell is `base`. Returns false if that takes over `max_cells`.
    fn grow(
        &mut self,
        shape: &Shape,
        level: usize,
        base: usize,
        sample: &[u64],
        heavy: usize,
        max_cells: usize,
    ) -> bool {
        let digit = self.digits[level];
        let by_cell = sample.chunk_by(|&a, &b| digit.cell(a) == digit.cell(b));
        by_cell.filter(|keys| keys.len() > heavy && digit.depth < shape.depth).all(|keys| {
            if self.digits.len() == level + 1 {
                self.digits.push(Digit::after(shape, digit.depth, BRANCH_PAIRS));
            }
            let parent = base + digit.cell(keys[0]);
            let base = self.cells();
            let level = level + 1;
            self.branches.push(Branch { prefix: keys[0] & !shape.tail_mask(digit.depth), level, parent, base });
            self.below[parent] = base as u32;
            self.below.resize(base + self.digits[level].cells(), 0);
            self.cells() <= max_cells && self.grow(shape, level, base, keys, heavy, max_cells)
        })
    }

    pub fn cells(&self) -> usize {
        self.below.len()
    }

    /// Finds the deepest cell of each of at most [`BATCH`] keys.
    pub fn cells_of<'a>(&self, keys: &[u64], buffer: &'a mut [u32; BATCH]) -> &'a mut [u32] {
        let root = self.digits[0];
        let below = &self.below[..];
        let cells = targets_of(keys, buffer, |&key| root.cell(key));
        // How deep a key goes is unpredictable, so neighbours go down a level together, with a bit for each.
        let branches = |cell: u32| u64::from(below[cell as usize] != 0);
        for (cells, keys) in cells.chunks_mut(64).zip(keys.chunks(64)).filter(|_| !self.branches.is_empty()) {
            let mut descending = cells.iter().rev().fold(0, |descending, &cell| descending << 1 | branches(cell));
            for &digit in &self.digits[1..] {
                let mut left = std::mem::take(&mut descending);
                while left != 0 {
                    let at = left.trailing_zeros() as usize;
                    cells[at] = below[cells[at] as usize] + digit.cell(keys[at]) as u32;
                    descending |= branches(cells[at]) << at;
                    left &= left - 1;
                }
            }
        }
        cells
    }

    /// Gathers the cells that have pairs into groups, in the order of their keys, from the counts of the deepest cells.
    pub fn group(&self, shape: &Shape, prefix: u64, mut counts: Vec<u64>) -> Vec<OwnedRun> {
        for branch in self.branches.iter().rev() {
            counts[branch.parent] = counts[branch.base..][..self.digits[branch.level].cells()].iter().sum();
        }
        let mut runs = Vec::new();
        self.group_branch(shape, &Branch { prefix, level: 0, parent: 0, base: 0 }, &mut counts, &mut runs);
        runs
    }

    fn group_branch(&self, shape: &Shape, branch: &Branch, counts: &mut [u64], runs: &mut Vec<OwnedRun>) {
        let digit = self.digits[branch.level];
        let base = branch.base;
        let groups = group_cells(shape, digit, branch.prefix, &mut counts[base..][..digit.cells()]);
        let below = |group: &Group| if group.is_list { 0 } else { self.below[base + group.cells.start] as usize };
        for groups in groups.chunk_by(|a, b| below(a) == 0 && below(b) == 0) {
            match self.branches.binary_search_by_key(&below(&groups[0]), |branch| branch.base) {
                Ok(index) => self.group_branch(shape, &self.branches[index], counts, runs),
                Err(_) => runs.push(OwnedRun { digit, base, groups: groups.to_vec() }),
            }
        }
    }

    /// For each cell, the number of the run that holds it, or [`NO_BUCKET`].
    pub fn bucket_of_each_cell(&self, runs: &[Run]) -> Vec<u16> {
        let mut buckets = vec![NO_BUCKET; self.cells()];
        for (number, run) in runs.iter().enumerate() {
            buckets[run.base..][run.cells()].fill(number as u16);
        }
        // A branch that turned out not to need splitting goes with its parent.
        for branch in &self.branches {
            let bucket = buckets[branch.parent];
            if bucket != NO_BUCKET {
                buckets[branch.base..][..self.digits[branch.level].cells()].fill(bucket);
            }
        }
        buckets
    }
}
