//! A grammar as one pattern sees it, with an account of the work done on it.

use rustc_hash::FxHashMap;

use crate::cost_constants::{GRAMMAR_BUDGET_DIVISOR, GRAMMAR_LOOKUP_NS, GRAMMAR_VISIT_NS, PASSAGE_SCAN_BYTE_NS};
use crate::error::Error;
use crate::index::esp::{Grammar, Id, Rule, Side, TERMINALS};
use crate::search::passages::pattern::{FOREIGN, PatternTree, Slot};
use crate::search::passages::plan::PreparedQuery;

/// Work is counted in estimated nanoseconds, never by the clock, so that a search always goes the same way. So many
/// pass between two checks for cancelling.
const CHECK_EVERY_NS: u64 = 1 << 20;
/// The most entries in any collection of a search, which bounds its memory to some tens of megabytes.
pub(super) const MAX_ENTRIES: usize = 1 << 18;
const CACHED_RULES: usize = 1 << 12;

/// Why a phase ended early.
pub(super) enum EarlyExit {
    /// A scan is the better way.
    FallBack,
    Failed(Error),
}

impl<E: Into<Error>> From<E> for EarlyExit {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

pub(super) type PhaseResult<T> = Result<T, EarlyExit>;

/// Falls back if a collection has grown too large.
pub(super) fn check_size(entries: usize) -> PhaseResult<()> {
    if entries <= MAX_ENTRIES { Ok(()) } else { Err(EarlyExit::FallBack) }
}

pub(super) struct GrammarView<'a> {
    pub grammar: Grammar,
    pub pattern: &'a PatternTree,
    pub query: &'a PreparedQuery,
    /// The id and rule of each of the pattern's slots that the grammar has.
    pub known: Vec<Option<(Id, Rule)>>,
    slots: FxHashMap<Id, Slot>,
    cache: Vec<(Id, Rule)>,
    pub nodes: u64,
    budget_ns: u64,
    next_check: u64,
}

impl<'a> GrammarView<'a> {
    pub fn new(grammar: Grammar, query: &'a PreparedQuery) -> Self {
        let budget_ns = query
            .tuning
            .min_budget_ns
            .max(grammar.text_bytes.saturating_mul(PASSAGE_SCAN_BYTE_NS) / GRAMMAR_BUDGET_DIVISOR);
        let known = Vec::new();
        let slots = FxHashMap::default();
        let cache = Vec::new();
        Self { grammar, pattern: &query.pattern, query, known, slots, cache, nodes: 0, budget_ns, next_check: 0 }
    }

    /// Finds the pattern's nodes in the grammar, from the leaves up, unless that has been done.
    pub fn look_up_pattern(&mut self) -> PhaseResult<()> {
        self.cache.resize(CACHED_RULES, (Id::MAX, Rule::default()));
        for (slot, node) in self.pattern.distinct_nodes.iter().enumerate().skip(self.known.len()) {
            self.visit()?;
            let found = match node.children.map(|child| self.known.get(child as usize).copied().flatten()) {
                _ if slot as Slot == FOREIGN => None,
                _ if node.tier == 0 => Some((node.symbol.into(), self.grammar.rule(node.symbol.into())?)),
                [Some((left, _)), Some((right, _))] => self.grammar.find(node.tier, left, right)?,
                _ => None,
            };
            self.slots.extend(found.map(|(id, _)| (id, slot as Slot)));
            self.known.push(found);
        }
        Ok(())
    }

    fn work(&self) -> u64 {
        GRAMMAR_VISIT_NS * self.nodes + GRAMMAR_LOOKUP_NS * self.grammar.lookups
    }

    /// Whether so many more visits would be allowed.
    pub fn can_afford(&self, visits: f64) -> bool {
        (self.work() as f64 + visits * GRAMMAR_VISIT_NS as f64) < self.budget_ns as f64
    }

    /// Counts a node. Every loop over stored rules calls this, so none runs long on a damaged grammar.
    #[inline]
    pub fn visit(&mut self) -> PhaseResult<()> {
        self.nodes += 1;
        if self.work() >= self.next_check {
            self.query.control.check()?;
            if self.work() >= self.budget_ns {
                return Err(EarlyExit::FallBack);
            }
            self.next_check = self.budget_ns.min(self.work() + CHECK_EVERY_NS);
        }
        Ok(())
    }

    #[inline]
    pub fn slot(&self, id: Id) -> Slot {
        if id < TERMINALS { self.pattern.leaf(id as u32) } else { *self.slots.get(&id).unwrap_or(&FOREIGN) }
    }

    #[inline]
    pub fn rule(&mut self, id: Id) -> PhaseResult<Rule> {
        let (cached_id, rule) = &mut self.cache[id as usize % CACHED_RULES];
        if *cached_id != id {
            *rule = self.grammar.rule(id)?;
            *cached_id = id;
        }
        Ok(*rule)
    }

    /// A child of `parent`, which is seen to be of a lower tier. That bounds every recursion.
    #[inline]
    pub fn child(&mut self, parent: &Rule, side: Side) -> PhaseResult<Rule> {
        let child = self.rule(parent.child(side))?;
        match child.tier < parent.tier && child.symbols < parent.symbols && child.bytes < parent.bytes {
            true => Ok(child),
            false => Err(self.misfit()),
        }
    }

    pub fn parents(&mut self, id: Id, rule: &Rule) -> PhaseResult<Vec<(Id, Rule, Side)>> {
        let affordable = (self.budget_ns.saturating_sub(self.work()) / GRAMMAR_LOOKUP_NS).min(MAX_ENTRIES as u64);
        let parents = self.grammar.parents(id, rule.tier, affordable as usize)?.ok_or(EarlyExit::FallBack)?;
        match parents.iter().all(|(_, parent, _)| parent.symbols > rule.symbols && parent.bytes > rule.bytes) {
            true => Ok(parents),
            false => Err(self.misfit()),
        }
    }

    #[cold]
    pub fn misfit(&self) -> EarlyExit {
        self.grammar.damaged("a rule of the grammar does not fit its children").into()
    }
}
