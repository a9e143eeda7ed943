//! The L1 distance of candidates, from the nodes of their maximal subtrees.

use super::candidates::CandidateRule;
use super::view::{GrammarView, PhaseResult};
use crate::index::esp::{Id, Rule, Side};
use crate::search::passages::pattern::{FOREIGN, Slot};
use crate::search::passages::score::{PlacedNode, Scorer};

/// A good window, in bytes from the start of the rule that stabs it.
#[derive(Clone, Copy)]
pub(super) struct RuleWindow {
    pub start: u64,
    pub end: u64,
    pub score: u32,
}

/// A length, or an offset from a rule's start.
#[derive(Clone, Copy, Default)]
struct Size {
    symbols: u64,
    bytes: u64,
}

/// The nodes in the stretch of a rule that its candidates cover.
#[derive(Default)]
pub(super) struct Checker {
    /// In symbols from the rule's start.
    from: u64,
    to: u64,
    nodes: Vec<PlacedNode>,
    /// The offset of each symbol, and of their end.
    offsets: Vec<u64>,
    scorer: Scorer,
}

impl Checker {
    /// Appends the candidate's windows that are within `max_score`, in order.
    pub fn check(
        &mut self,
        view: &mut GrammarView,
        candidate: &CandidateRule,
        max_score: u32,
        hits: &mut Vec<RuleWindow>,
    ) -> PhaseResult<()> {
        let rule = view.rule(candidate.id)?;
        let length = view.pattern.length as usize;
        let least = *candidate.left_symbols.start();
        let most = *candidate.left_symbols.end();
        let windows = (most - least + 1) as usize;
        self.from = view.child(&rule, Side::Left)?.symbols.saturating_sub(most.into());
        self.to = self.from + (windows + length - 1) as u64;
        self.nodes.clear();
        self.offsets.clear();
        self.expand(view, candidate.id, &rule, Size::default())?;
        if self.offsets.len() != windows + length {
            return Err(view.misfit());
        }
        self.scorer.score(view.pattern, &self.nodes, self.from as u32, windows, max_score, |index, score| {
            hits.push(RuleWindow { start: self.offsets[index], end: self.offsets[index + length], score });
        });
        Ok(())
    }

    /// `at` is where the rule starts.
    fn expand(&mut self, view: &mut GrammarView, id: Id, rule: &Rule, at: Size) -> PhaseResult<()> {
        if at.symbols >= self.to || at.symbols + rule.symbols <= self.from {
            return Ok(());
        }
        view.visit()?;
        let slot = view.slot(id);
        if slot != FOREIGN {
            return self.expand_shared(view, slot, at);
        }
        self.add_node(view, FOREIGN, at, Size { symbols: rule.symbols, bytes: rule.bytes });
        if rule.tier == 0 {
            return Ok(());
        }
        let left = view.child(rule, Side::Left)?;
        let right = view.child(rule, Side::Right)?;
        if (left.symbols + right.symbols, left.bytes + right.bytes) != (rule.symbols, rule.bytes) {
            return Err(view.misfit());
        }
        self.expand(view, rule.left, &left, at)?;
        self.expand(view, rule.right, &right, Size { symbols: at.symbols + left.symbols, bytes: at.bytes + left.bytes })
    }

    /// The pattern's own tree has this subtree, so no page is needed.
    fn expand_shared(&mut self, view: &mut GrammarView, slot: Slot, at: Size) -> PhaseResult<()> {
        let node = view.pattern.node(slot);
        if at.symbols >= self.to || at.symbols + u64::from(node.symbols) <= self.from {
            return Ok(());
        }
        view.visit()?;
        self.add_node(view, slot, at, Size { symbols: node.symbols.into(), bytes: node.bytes.into() });
        if node.tier == 0 {
            return Ok(());
        }
        let left = view.pattern.node(node.children[0]);
        self.expand_shared(view, node.children[0], at)?;
        self.expand_shared(
            view,
            node.children[1],
            Size { symbols: at.symbols + u64::from(left.symbols), bytes: at.bytes + u64::from(left.bytes) },
        )
    }

    fn add_node(&mut self, view: &GrammarView, slot: Slot, at: Size, Size { symbols, bytes }: Size) {
        if self.from <= at.symbols && at.symbols + symbols <= self.to && symbols <= view.pattern.length.into() {
            self.nodes.push(PlacedNode { start: at.symbols as u32, symbols: symbols as u32, slot });
        }
        if symbols == 1 {
            self.offsets.extend(self.offsets.is_empty().then_some(at.bytes));
            self.offsets.push(at.bytes + bytes);
        }
    }
}
