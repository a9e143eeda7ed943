//! Choosing the nearest records, in bounded memory however many are wanted.

use std::collections::BinaryHeap;

use super::sweep::Sweep;
use super::task::Task;
use crate::error::Result;

/// So many records are chosen at a time.
const PORTION: u64 = if cfg!(test) { 5 } else { 1 << 18 };

/// Records rank in the order of these fields, which no layout of segments changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    pub cost: u32,
    pub segment: usize,
    pub ordinal: u64,
}

pub(super) struct Nearest {
    /// How many are still to be chosen.
    wanted: u64,
    /// Those that have been, last first.
    chosen: Vec<Rank>,
    last: Option<Rank>,
    is_exhausted: bool,
}

impl Nearest {
    pub fn new(wanted: u64) -> Self {
        Self { wanted, chosen: Vec::new(), last: None, is_exhausted: false }
    }

    pub fn next(&mut self, task: &mut Task) -> Result<Option<Rank>> {
        if self.chosen.is_empty() && self.wanted > 0 && !self.is_exhausted {
            let count = self.wanted.min(PORTION) as usize;
            self.chosen = self.choose(task, count)?;
            self.chosen.reverse();
            self.is_exhausted = self.chosen.len() < count;
            self.wanted -= self.chosen.len() as u64;
        }
        Ok(self.chosen.pop().inspect(|&rank| self.last = Some(rank)))
    }

    /// Once all are given, the greatest distance at which a record could have been among them.
    pub fn reach(&self, task: &Task) -> Option<u32> {
        if self.is_exhausted { Some(task.k) } else { self.last.map(|last| last.cost) }
    }

    /// An index makes small distances far cheaper, so they are tried first. A scan narrows as it goes.
    fn choose(&self, task: &mut Task, count: usize) -> Result<Vec<Rank>> {
        let mut k = if task.probe.is_some() { self.last.map_or(0, |last| last.cost) } else { task.k };
        loop {
            let ranks = self.best_within(task, k, count)?;
            if ranks.len() == count || k == task.k {
                return Ok(ranks);
            }
            // With k as great as the string is long, the filters have nothing left to say.
            k = if k as usize >= task.measure.pattern.len() { task.k } else { (k + 1 + k / 3).min(task.k) };
        }
    }

    fn best_within(&self, task: &mut Task, mut k: u32, count: usize) -> Result<Vec<Rank>> {
        let (mut sweep, mut best) = (Sweep::default(), BinaryHeap::new());
        while let Some(found) = sweep.next(task, k)? {
            let rank = Rank { cost: found.bounds.upper, segment: found.segment, ordinal: found.ordinal };
            if rank.cost <= k && Some(rank) > self.last {
                best.push(rank);
                if best.len() > count {
                    best.pop();
                }
                // A later record must be nearer than the worst to take its place.
                match best.peek().filter(|_| best.len() == count) {
                    Some(worst) if worst.cost == self.last.map_or(0, |last| last.cost) => break,
                    Some(worst) => k = worst.cost - 1,
                    None => {}
                }
            }
        }
        task.stats += sweep.stats();
        Ok(best.into_sorted_vec())
    }
}
