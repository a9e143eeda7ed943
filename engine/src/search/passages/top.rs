//! The best windows that do not overlap, chosen as windows stream by.
//!
//! The rule is greedy: take the best, drop all that overlap it, and repeat. Whether a window is taken depends only on
//! better ones, so leaving out all above some score changes nothing below it.

use std::collections::BinaryHeap;

use super::row::ScoredWindow;

#[derive(Clone)]
pub(super) struct Ranking {
    wanted: usize,
    max_score: u32,
    /// Windows up to this one were given by an earlier pass.
    given: Option<ScoredWindow>,
    taken: BinaryHeap<ScoredWindow>,
    /// Undecided windows, each of which overlaps the one before and scores less. So they are fewer than the scores.
    chain: Vec<ScoredWindow>,
}

impl Ranking {
    pub fn new(wanted: usize, max_score: u32, given: Option<ScoredWindow>) -> Self {
        Self { wanted, max_score, given, taken: BinaryHeap::new(), chain: Vec::new() }
    }

    /// The greatest score with which a later window could still be taken.
    pub fn bound(&self) -> Option<u32> {
        match self.taken.peek() {
            Some(worst) if self.taken.len() == self.wanted => worst.score.checked_sub(1),
            _ => Some(self.max_score),
        }
    }

    /// Windows come in order of position.
    #[inline]
    pub fn offer(&mut self, window: ScoredWindow) {
        match self.chain.last() {
            // Either the last is taken, or a later window that overlaps it is. Both overlap this one.
            Some(last) if last.overlaps(&window) && last.score <= window.score => return,
            Some(last) if !last.overlaps(&window) => self.settle(),
            _ => {}
        }
        self.chain.push(window);
    }

    /// Decides the chain, once nothing more can overlap it.
    pub fn settle(&mut self) {
        while let Some(best) = self.chain.pop() {
            self.chain.truncate(self.chain.partition_point(|earlier| !earlier.overlaps(&best)));
            if Some(best) > self.given {
                self.taken.push(best);
            }
            if self.taken.len() > self.wanted {
                self.taken.pop();
            }
        }
    }

    /// The best first.
    pub fn into_windows(self) -> Vec<ScoredWindow> {
        self.taken.into_sorted_vec()
    }
}
