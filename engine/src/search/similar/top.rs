//! Choosing the nearest records, in bounded memory however many are wanted.

use std::collections::BinaryHeap;

use super::pass::RecordPass;
use crate::error::Result;

/// So many records are chosen at a time.
const CHOSEN_AT_ONCE: u64 = if cfg!(test) { 5 } else { 1 << 18 };

/// Records rank in the order of these fields, which no layout of segments changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    pub cost: u32,
    pub segment_number: usize,
    pub ordinal: u64,
}

pub(super) struct Nearest {
    /// How many are still to be chosen.
    wanted: u64,
    /// Those that have been chosen and not given, last first.
    chosen: Vec<Rank>,
    last_given: Option<Rank>,
    is_exhausted: bool,
}

impl Nearest {
    pub fn new(wanted: u64) -> Self {
        Self { wanted, chosen: Vec::new(), last_given: None, is_exhausted: false }
    }

    pub fn next(&mut self, pass: &mut RecordPass) -> Result<Option<Rank>> {
        if self.chosen.is_empty() && self.wanted > 0 && !self.is_exhausted {
            let count = self.wanted.min(CHOSEN_AT_ONCE) as usize;
            self.chosen = self.choose(pass, count)?;
            self.chosen.reverse();
            self.is_exhausted = self.chosen.len() < count;
            self.wanted -= self.chosen.len() as u64;
        }
        Ok(self.chosen.pop().inspect(|&rank| self.last_given = Some(rank)))
    }

    /// Once all are given, the greatest distance at which a record could have been among them.
    pub fn cutoff(&self, k: u32) -> Option<u32> {
        if self.is_exhausted { Some(k) } else { self.last_given.map(|last| last.cost) }
    }

    /// No record that is still to be given costs less.
    fn least_cost(&self) -> u32 {
        self.last_given.map_or(0, |last| last.cost)
    }

    /// An index makes small distances far cheaper, so they are tried first. A scan narrows as it goes.
    fn choose(&self, pass: &mut RecordPass, count: usize) -> Result<Vec<Rank>> {
        let max_k = pass.query.k;
        let mut k = if pass.query.index_query.is_some() { self.least_cost() } else { max_k };
        loop {
            let ranks = self.best_within(pass, k, count)?;
            if ranks.len() == count || k == max_k {
                return Ok(ranks);
            }
            // With k as great as the string is long, the filters have nothing left to say.
            k = if u64::from(k) >= pass.query.length { max_k } else { (k + 1 + k / 3).min(max_k) };
        }
    }

    /// One pass for the best `count` records within `k` that have not been given.
    fn best_within(&self, pass: &mut RecordPass, mut k: u32, count: usize) -> Result<Vec<Rank>> {
        let mut best = BinaryHeap::new();
        while let Some(record) = pass.next(k)? {
            let rank =
                Rank { cost: record.bounds.upper, segment_number: record.segment_number, ordinal: record.ordinal };
            if rank.cost > k || Some(rank) <= self.last_given {
                continue;
            }
            best.push(rank);
            if best.len() > count {
                best.pop();
            }
            // A later record must be nearer than the worst to displace it.
            match best.peek().filter(|_| best.len() == count) {
                Some(worst) if worst.cost == self.least_cost() => break,
                Some(worst) => k = worst.cost - 1,
                None => {}
            }
        }
        pass.rewind();
        Ok(best.into_sorted_vec())
    }
}
