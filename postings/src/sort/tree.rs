//! A first digit that is longer under common prefixes, so that their pairs need not be dealt twice.
//!
//! A sample says which cells branch into a digit of their own. It affects only speed: all counts are exact.

use super::cut::{Digit, Node, Run, cut};
use super::scatter::{BATCH, places_of};
use crate::shape::Shape;

const NO_OWNER: u16 = u16::MAX;
/// A branch has the digit that suits this many pairs, which has at most 256 cells.
const BRANCH_PAIRS: u64 = 1024;

struct Branch {
    prefix: u64,
    level: usize,
    /// The cell that it splits, and the first of its own.
    parent: usize,
    base: usize,
}

/// Cells are numbered through all branches, and a branch comes after its parent.
pub(super) struct Tree {
    digits: Vec<Digit>,
    branches: Vec<Branch>,
    /// For each cell, the first cell of its branch, or 0.
    below: Vec<u32>,
}

/// Neighbouring nodes of one digit.
pub(super) struct Siblings {
    digit: Digit,
    base: usize,
    nodes: Vec<Node>,
}

impl Siblings {
    pub fn run(&self) -> Run<'_> {
        Run { digit: self.digit, base: self.base, nodes: &self.nodes }
    }
}

impl Tree {
    pub fn flat(digit: Digit) -> Self {
        Self { digits: vec![digit], branches: Vec::new(), below: vec![0; digit.cells()] }
    }

    /// Branches where a cell has over `common` keys of the sorted sample, or as near to that as `most_cells` allow.
    pub fn grown(shape: &Shape, digit: Digit, sample: &[u64], common: usize, most_cells: usize) -> Self {
        let (mut tree, mut common) = (Self::flat(digit), common.max(1));
        while !tree.grow(shape, 0, 0, sample, common, digit.cells() + most_cells) {
            (tree, common) = (Self::flat(digit), common * 2);
        }
        tree
    }

    fn grow(&mut self, shape: &Shape, level: usize, base: usize, sample: &[u64], common: usize, most: usize) -> bool {
        let digit = self.digits[level];
        let own = sample.chunk_by(|&a, &b| digit.cell(a) == digit.cell(b));
        own.filter(|keys| keys.len() > common && digit.depth < shape.depth).all(|keys| {
            if self.digits.len() == level + 1 {
                self.digits.push(Digit::after(shape, digit.depth, BRANCH_PAIRS));
            }
            let (parent, base, level) = (base + digit.cell(keys[0]), self.cells(), level + 1);
            self.branches.push(Branch { prefix: keys[0] & !shape.tail_mask(digit.depth), level, parent, base });
            self.below[parent] = base as u32;
            self.below.resize(base + self.digits[level].cells(), 0);
            self.cells() <= most && self.grow(shape, level, base, keys, common, most)
        })
    }

    pub fn cells(&self) -> usize {
        self.below.len()
    }

    /// Finds the deepest cell of each of at most [`BATCH`] keys.
    pub fn place<'a>(&self, keys: &[u64], room: &'a mut [u32; BATCH]) -> &'a mut [u32] {
        let (root, below) = (self.digits[0], &self.below[..]);
        let cells = places_of(keys, room, |&key| root.cell(key));
        // How deep a key goes is unpredictable, so neighbours go down a level together, with a bit for each.
        let branches = |cell: u32| u64::from(below[cell as usize] != 0);
        for (cells, keys) in cells.chunks_mut(64).zip(keys.chunks(64)).filter(|_| !self.branches.is_empty()) {
            let mut going = cells.iter().rev().fold(0, |going, &cell| going << 1 | branches(cell));
            for &digit in &self.digits[1..] {
                let mut left = std::mem::take(&mut going);
                while left != 0 {
                    let at = left.trailing_zeros() as usize;
                    cells[at] = below[cells[at] as usize] + digit.cell(keys[at]) as u32;
                    going |= branches(cells[at]) << at;
                    left &= left - 1;
                }
            }
        }
        cells
    }

    /// Groups the cells that have pairs into nodes, in the order of their keys, from the counts of the deepest cells.
    pub fn cut(&self, shape: &Shape, prefix: u64, mut counts: Vec<u64>) -> Vec<Siblings> {
        for branch in self.branches.iter().rev() {
            counts[branch.parent] = counts[branch.base..][..self.digits[branch.level].cells()].iter().sum();
        }
        let mut all = Vec::new();
        self.cut_branch(shape, &Branch { prefix, level: 0, parent: 0, base: 0 }, &mut counts, &mut all);
        all
    }

    fn cut_branch(&self, shape: &Shape, branch: &Branch, counts: &mut [u64], all: &mut Vec<Siblings>) {
        let (digit, base) = (self.digits[branch.level], branch.base);
        let nodes = cut(shape, digit, branch.prefix, &mut counts[base..][..digit.cells()]);
        let below = |node: &Node| if node.is_list { 0 } else { self.below[base + node.cells.start] as usize };
        for nodes in nodes.chunk_by(|a, b| below(a) == 0 && below(b) == 0) {
            match self.branches.binary_search_by_key(&below(&nodes[0]), |branch| branch.base) {
                Ok(index) => self.cut_branch(shape, &self.branches[index], counts, all),
                Err(_) => all.push(Siblings { digit, base, nodes: nodes.to_vec() }),
            }
        }
    }

    /// For each cell, the number of the run that holds it, or [`NO_OWNER`].
    pub fn owners(&self, runs: &[Run]) -> Vec<u16> {
        let mut owners = vec![NO_OWNER; self.cells()];
        for (number, run) in runs.iter().enumerate() {
            owners[run.base..][run.cells()].fill(number as u16);
        }
        // A branch that turned out not to need splitting goes with its parent.
        for branch in &self.branches {
            let owner = owners[branch.parent];
            if owner != NO_OWNER {
                owners[branch.base..][..self.digits[branch.level].cells()].fill(owner);
            }
        }
        owners
    }
}
