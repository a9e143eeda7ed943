//! A grammar as one pattern sees it, with an account of the work done on it.

use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::index::esp::{Grammar, Id, Rule, Side, TERMINALS};
use crate::passages::pattern::{FOREIGN, PatternTree, Slot};
use crate::passages::query::MovesQuery;

/// Work is counted in rough nanoseconds, never by the clock, so that a search always goes the same way.
const SCAN_A_BYTE: u64 = 32;
const VISIT: u64 = 12;
const LOOKUP: u64 = 500;
const CHECK_EVERY: u64 = 1 << 20;
/// The most entries in any collection of a search, which bounds its memory to some tens of megabytes.
pub(super) const MOST_HELD: usize = 1 << 18;
const CACHED_RULES: usize = 1 << 12;

/// Why a phase ended early.
pub(super) enum Stop {
    /// A scan is the better way.
    GaveWay,
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

pub(super) type Step<T> = Result<T, Stop>;

/// Gives way if a collection has grown too large.
pub(super) fn hold(entries: usize) -> Step<()> {
    if entries <= MOST_HELD { Ok(()) } else { Err(Stop::GaveWay) }
}

pub(super) struct View<'a> {
    pub grammar: Grammar,
    pub pattern: &'a PatternTree,
    pub query: &'a MovesQuery,
    /// The id and rule of each of the pattern's slots that the grammar has.
    pub known: Vec<Option<(Id, Rule)>>,
    slots: FxHashMap<Id, Slot>,
    cache: Vec<(Id, Rule)>,
    pub nodes: u64,
    patience: u64,
    next_check: u64,
}

impl<'a> View<'a> {
    pub fn new(grammar: Grammar, pattern: &'a PatternTree, query: &'a MovesQuery) -> Self {
        let patience = query.tuning.least_patience.max(grammar.text_bytes.saturating_mul(SCAN_A_BYTE) / 4);
        let (known, slots, cache) = (Vec::new(), FxHashMap::default(), Vec::new());
        Self { grammar, pattern, query, known, slots, cache, nodes: 0, patience, next_check: 0 }
    }

    /// Finds the pattern's nodes in the grammar, from the leaves up, unless that has been done.
    pub fn look_up_pattern(&mut self) -> Step<()> {
        self.cache.resize(CACHED_RULES, (Id::MAX, Rule::default()));
        for (slot, shape) in self.pattern.shapes.iter().enumerate().skip(self.known.len()) {
            self.visit()?;
            let found = match shape.children.map(|child| self.known.get(child as usize).copied().flatten()) {
                _ if slot as Slot == FOREIGN => None,
                _ if shape.tier == 0 => Some((shape.symbol.into(), self.grammar.rule(shape.symbol.into())?)),
                [Some(left), Some(right)] => self.grammar.find(shape.tier, left.0, right.0)?,
                _ => None,
            };
            self.slots.extend(found.map(|(id, _)| (id, slot as Slot)));
            self.known.push(found);
        }
        Ok(())
    }

    fn work(&self) -> u64 {
        VISIT * self.nodes + LOOKUP * self.grammar.lookups
    }

    /// Whether so many more visits would be allowed.
    pub fn can_afford(&self, visits: f64) -> bool {
        (self.work() as f64 + visits * VISIT as f64) < self.patience as f64
    }

    /// Counts a node. Every loop over stored rules calls this, so none runs long on a damaged grammar.
    #[inline]
    pub fn visit(&mut self) -> Step<()> {
        self.nodes += 1;
        if self.work() >= self.next_check {
            self.query.control.check()?;
            if self.work() >= self.patience {
                return Err(Stop::GaveWay);
            }
            self.next_check = self.patience.min(self.work() + CHECK_EVERY);
        }
        Ok(())
    }

    #[inline]
    pub fn slot(&self, id: Id) -> Slot {
        if id < TERMINALS { self.pattern.leaf(id as u32) } else { *self.slots.get(&id).unwrap_or(&FOREIGN) }
    }

    #[inline]
    pub fn rule(&mut self, id: Id) -> Step<Rule> {
        let cached = &mut self.cache[id as usize % CACHED_RULES];
        if cached.0 != id {
            *cached = (id, self.grammar.rule(id)?);
        }
        Ok(cached.1)
    }

    /// A child of `parent`, which is seen to be of a lower tier. That bounds every recursion.
    #[inline]
    pub fn child(&mut self, parent: &Rule, side: Side) -> Step<Rule> {
        let child = self.rule(parent.child(side))?;
        match child.tier < parent.tier && child.symbols < parent.symbols && child.bytes < parent.bytes {
            true => Ok(child),
            false => Err(self.misfit()),
        }
    }

    pub fn parents(&mut self, id: Id, rule: &Rule) -> Step<Vec<(Id, Rule, Side)>> {
        let affordable = (self.patience.saturating_sub(self.work()) / LOOKUP).min(MOST_HELD as u64);
        let parents = self.grammar.parents(id, rule.tier, affordable as usize)?.ok_or(Stop::GaveWay)?;
        match parents.iter().all(|(_, parent, _)| parent.symbols > rule.symbols && parent.bytes > rule.bytes) {
            true => Ok(parents),
            false => Err(self.misfit()),
        }
    }

    #[cold]
    pub fn misfit(&self) -> Stop {
        self.grammar.damaged("a rule of the grammar does not fit its children").into()
    }
}
