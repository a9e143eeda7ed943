//! The L1 distance of candidates, from the nodes of their maximal subtrees.

use super::candidates::Candidate;
use super::view::{Step, View};
use crate::index::esp::{Id, Rule, Side};
use crate::passages::pattern::{FOREIGN, Slot};
use crate::passages::score::{Placed, Scorer};

/// A good window, in bytes from the start of the rule that stabs it.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub start: u64,
    pub end: u64,
    pub score: u32,
}

/// The nodes in the stretch of a rule that its candidates cover.
#[derive(Default)]
pub(super) struct Checker {
    /// In symbols from the rule's start.
    from: u64,
    to: u64,
    nodes: Vec<Placed>,
    /// The offset of each symbol, and of their end.
    offsets: Vec<u64>,
    scorer: Scorer,
}

impl Checker {
    /// Appends the candidate's windows that are within `max_score`, in order.
    pub fn check(&mut self, view: &mut View, candidate: &Candidate, max_score: u32, hits: &mut Vec<Hit>) -> Step<()> {
        let (rule, length) = (view.rule(candidate.id)?, view.pattern.length as usize);
        let (least, most) = (*candidate.left_symbols.start(), *candidate.left_symbols.end());
        let windows = (most - least + 1) as usize;
        self.from = view.child(&rule, Side::Left)?.symbols.saturating_sub(most.into());
        self.to = self.from + (windows + length - 1) as u64;
        self.nodes.clear();
        self.offsets.clear();
        self.expand(view, candidate.id, &rule, (0, 0))?;
        if self.offsets.len() != windows + length {
            return Err(view.misfit());
        }
        self.scorer.score(view.pattern, &self.nodes, (self.from as u32, windows), max_score, |index, score| {
            hits.push(Hit { start: self.offsets[index], end: self.offsets[index + length], score });
        });
        Ok(())
    }

    /// `at` is where the rule starts, in symbols and in bytes.
    fn expand(&mut self, view: &mut View, id: Id, rule: &Rule, at: (u64, u64)) -> Step<()> {
        if at.0 >= self.to || at.0 + rule.symbols <= self.from {
            return Ok(());
        }
        view.visit()?;
        let slot = view.slot(id);
        if slot != FOREIGN {
            return self.expand_shared(view, slot, at);
        }
        self.place(view, FOREIGN, at, (rule.symbols, rule.bytes));
        if rule.tier == 0 {
            return Ok(());
        }
        let (left, right) = (view.child(rule, Side::Left)?, view.child(rule, Side::Right)?);
        if (left.symbols + right.symbols, left.bytes + right.bytes) != (rule.symbols, rule.bytes) {
            return Err(view.misfit());
        }
        self.expand(view, rule.left, &left, at)?;
        self.expand(view, rule.right, &right, (at.0 + left.symbols, at.1 + left.bytes))
    }

    /// The pattern's own tree has this subtree, so no page is needed.
    fn expand_shared(&mut self, view: &mut View, slot: Slot, at: (u64, u64)) -> Step<()> {
        let shape = view.pattern.shape(slot);
        if at.0 >= self.to || at.0 + u64::from(shape.symbols) <= self.from {
            return Ok(());
        }
        view.visit()?;
        self.place(view, slot, at, (shape.symbols.into(), shape.bytes.into()));
        if shape.tier == 0 {
            return Ok(());
        }
        let left = view.pattern.shape(shape.children[0]);
        self.expand_shared(view, shape.children[0], at)?;
        self.expand_shared(view, shape.children[1], (at.0 + u64::from(left.symbols), at.1 + u64::from(left.bytes)))
    }

    fn place(&mut self, view: &View, slot: Slot, at: (u64, u64), (symbols, bytes): (u64, u64)) {
        if self.from <= at.0 && at.0 + symbols <= self.to && symbols <= view.pattern.length.into() {
            self.nodes.push(Placed { start: at.0 as u32, symbols: symbols as u32, slot });
        }
        if symbols == 1 {
            self.offsets.extend(self.offsets.is_empty().then_some(at.1));
            self.offsets.push(at.1 + bytes);
        }
    }
}
