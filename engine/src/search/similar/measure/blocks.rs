//! Moves, and putting blocks in order with few of them.

use std::ops::Range;

/// Swaps the neighbours `start..middle` and `middle..end`. Every move of a substring is such a swap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::search::similar) struct Move {
    pub start: usize,
    pub middle: usize,
    pub end: usize,
}

impl Move {
    pub fn apply<T>(&self, items: &mut [T]) {
        items[self.start..self.end].rotate_left(self.middle - self.start);
    }

    /// Every move in so many items.
    pub fn all(items: usize) -> impl Iterator<Item = Self> {
        let from = move |start: usize, middle: usize| (middle + 1..=items).map(move |end| Self { start, middle, end });
        (0..items).flat_map(move |start| (start + 1..items).flat_map(move |middle| from(start, middle)))
    }
}

/// The steps that a search may still take. It counts work and not time, so that rows never depend on the machine.
pub(super) struct StepBudget(pub usize);

/// The steps ran out.
#[derive(Debug)]
pub(super) struct OverBudget;

impl StepBudget {
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), OverBudget> {
        self.0 = self.0.checked_sub(steps).ok_or(OverBudget)?;
        Ok(())
    }
}

/// A string cut into blocks, in its present order.
#[derive(Clone)]
pub(super) struct Blocks(Vec<MovableBlock>);

#[derive(Clone, Copy)]
struct MovableBlock {
    /// Its index once they are in order.
    target: usize,
    length: usize,
}

impl Blocks {
    /// From ranges that tile the string, in the order in which they are wanted.
    pub fn new(wanted: &[Range<usize>]) -> Self {
        let mut blocks: Vec<_> = wanted.iter().filter(|range| !range.is_empty()).enumerate().collect();
        blocks.sort_unstable_by_key(|(_, range)| range.start);
        Self(blocks.into_iter().map(|(target, range)| MovableBlock { target, length: range.len() }).collect())
    }

    /// Whether the blocks that meet at `left` and `right` belong side by side. The string's ends count as blocks.
    fn joins(&self, left: usize, right: usize) -> bool {
        let wanted_next = left.checked_sub(1).map_or(0, |left| self.0[left].target + 1);
        wanted_next == self.0.get(right).map_or(self.0.len(), |block| block.target)
    }

    fn breaks(&self) -> usize {
        (0..=self.0.len()).filter(|&cut| !self.joins(cut, cut)).count()
    }

    /// How many more of its three cuts join after a move than before.
    fn gain(&self, Move { start, middle, end }: Move) -> isize {
        let count =
            |cuts: [(usize, usize); 3]| cuts.iter().filter(|&&(left, right)| self.joins(left, right)).count() as isize;
        count([(start, middle), (end, start), (middle, end)]) - count([(start, start), (middle, middle), (end, end)])
    }

    /// Makes a move of blocks, and returns it as a move of symbols.
    fn make(&mut self, step: Move) -> Move {
        let offset = |cut: usize| self.0[..cut].iter().map(|block| block.length).sum();
        let symbols = Move { start: offset(step.start), middle: offset(step.middle), end: offset(step.end) };
        step.apply(&mut self.0);
        symbols
    }

    /// At most `most` moves that put them in order, if there are any. A move mends at most three breaks.
    pub fn sort_within(&self, most: usize, budget: &mut StepBudget) -> Result<Option<Vec<Move>>, OverBudget> {
        let breaks = self.breaks();
        if breaks == 0 || breaks > 3 * most {
            return Ok((breaks == 0).then(Vec::new));
        }
        budget.spend(self.0.len().pow(3) / 2)?;
        for step in Move::all(self.0.len()).filter(|&step| breaks as isize - self.gain(step) <= 3 * (most as isize - 1))
        {
            let mut moved = self.clone();
            let first = moved.make(step);
            if let Some(rest) = moved.sort_within(most - 1, budget)? {
                return Ok(Some([vec![first], rest].concat()));
            }
        }
        Ok(None)
    }

    /// Puts them in order, each time by the best of the moves that bring a block to the one before it. The first
    /// break always has such a move that mends it and makes no other, so this ends.
    pub fn sort_greedily(mut self) -> Vec<Move> {
        let count = self.0.len();
        let mut moves = Vec::new();
        loop {
            let breaks: Vec<usize> = (0..=count).filter(|&cut| !self.joins(cut, cut)).collect();
            let from = |(index, &start): (usize, &usize)| {
                let later = &breaks[index + 1..];
                let middle = later.iter().position(|&middle| self.joins(start, middle))?;
                let steps = later[middle + 1..].iter().map(|&end| Move { start, middle: later[middle], end });
                steps.max_by_key(|&step| self.gain(step))
            };
            match breaks.iter().enumerate().filter_map(from).max_by_key(|&step| self.gain(step)) {
                Some(step) => moves.push(self.make(step)),
                None => return moves,
            }
        }
    }
}
