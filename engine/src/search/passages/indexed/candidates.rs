//! Climbing from the seeds to the rules that may stab a good window.
//!
//! This filter may pass too much, never too little. Between a seed in a good window and the rule that stabs it, each
//! node is cut by at most one end of the window, so the window holds all from the seed to that node's other edge. That
//! stretch is no longer than the pattern, and its mu, the number of nodes in it that the pattern lacks, is within the
//! bound. The seed nearest to an edge has the least of both.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::view::{GrammarView, PhaseResult, check_size};
use crate::index::esp::{Id, Rule, Side};
use crate::search::passages::pattern::{FOREIGN, PatternTree};

const FAR: u64 = u64::MAX;

/// The windows that a rule stabs and that have so many symbols in its left child.
pub(super) struct CandidateRule {
    pub id: Id,
    pub left_symbols: RangeInclusive<u32>,
}

/// A rule that holds a seed.
struct Reached {
    rule: Rule,
    /// The symbols from its left and its right edge to the far end of the nearest seed.
    spans: [u64; 2],
    /// Whether a seed can reach the point where its children meet.
    may_stab: bool,
}

/// Also gives the number of windows that pass the bound.
pub(super) fn find(
    view: &mut GrammarView,
    seeds: &[(Id, Rule)],
    max_score: u32,
) -> PhaseResult<(Vec<CandidateRule>, u64)> {
    let seed = |&(id, rule): &(Id, Rule)| (id, Reached { rule, spans: [rule.symbols; 2], may_stab: true });
    let mut queue: BTreeMap<Id, Reached> = seeds.iter().map(seed).collect();
    let length = u64::from(view.pattern.length);
    let mut edges = [Side::Left, Side::Right].map(|side| EdgeWalk::new(side, PatternTree::max_foreign(max_score)));
    let mut candidates = Vec::new();
    let mut windows = 0;
    // Children have lower ids, so all have reported before their parent comes up.
    while let Some((id, Reached { rule, mut spans, may_stab })) = queue.pop_first() {
        view.visit()?;
        if may_stab && rule.symbols >= length {
            candidates.extend(
                stab(view, &mut edges, &rule, &mut windows)?.map(|left| CandidateRule { id, left_symbols: left }),
            );
        }
        for (edge, span) in edges.iter_mut().zip(&mut spans) {
            if *span >= length || edge.walk(view, id, &rule, *span)? < *span {
                *span = FAR;
            }
        }
        if spans == [FAR; 2] {
            continue;
        }
        for (parent_id, parent, side) in view.parents(id, &rule)? {
            let reached = queue.entry(parent_id).or_insert(Reached { rule: parent, spans: [FAR; 2], may_stab: false });
            let outer = side as usize;
            let inner = side.other() as usize;
            reached.spans[outer] = reached.spans[outer].min(spans[outer]);
            reached.spans[inner] = reached.spans[inner].min(spans[inner].saturating_add(parent.symbols - rule.symbols));
            reached.may_stab |= spans[inner] != FAR;
        }
        check_size(queue.len().max(candidates.len()))?;
    }
    Ok((candidates, windows))
}

/// The least and the most symbols on the left, of the windows whose two parts together are within the bound.
fn stab(
    view: &mut GrammarView,
    edges: &mut [EdgeWalk; 2],
    rule: &Rule,
    windows: &mut u64,
) -> PhaseResult<Option<RangeInclusive<u32>>> {
    let [prefix, suffix] = edges;
    let length = u64::from(view.pattern.length);
    let left = view.child(rule, Side::Left)?;
    let right = view.child(rule, Side::Right)?;
    if suffix.walk(view, rule.left, &left, length - 1)? + prefix.walk(view, rule.right, &right, length - 1)? < length {
        return Ok(None);
    }
    let mut least = None;
    let mut most = 0;
    for spent in 0..=suffix.foreign.len().min(suffix.most) {
        let from = (length - prefix.reach(suffix.most - spent)).max(most + 1);
        if from <= suffix.reach(spent) {
            least = least.or(Some(from));
            most = suffix.reach(spent);
            *windows += most + 1 - from;
        }
    }
    Ok(least.map(|least| least as u32..=most as u32))
}

/// A walk into a rule from one edge, until too many foreign nodes have been passed.
struct EdgeWalk {
    side: Side,
    most: usize,
    limit: u64,
    passed: u64,
    /// How many symbols from the edge each foreign node ends.
    foreign: Vec<u64>,
}

impl EdgeWalk {
    fn new(side: Side, most: u32) -> Self {
        Self { side, most: most as usize, limit: 0, passed: 0, foreign: Vec::new() }
    }

    /// The most symbols at this edge, up to `limit`, whose mu is within the bound.
    fn walk(&mut self, view: &mut GrammarView, id: Id, rule: &Rule, limit: u64) -> PhaseResult<u64> {
        self.limit = limit;
        self.passed = 0;
        self.foreign.clear();
        self.enter(view, id, rule)?;
        Ok(self.reach(self.most))
    }

    /// The most symbols of the last walk whose mu is at most `mu`.
    fn reach(&self, mu: usize) -> u64 {
        self.foreign.get(mu).map_or(self.passed, |end| end - 1).min(self.limit)
    }

    /// Returns whether it passed the whole rule.
    fn enter(&mut self, view: &mut GrammarView, id: Id, rule: &Rule) -> PhaseResult<bool> {
        view.visit()?;
        // All below a node of the pattern is the pattern's too.
        let is_foreign = view.slot(id) == FOREIGN;
        if is_foreign && rule.tier > 0 {
            for side in [self.side, self.side.other()] {
                if self.passed >= self.limit || self.foreign.len() > self.most {
                    return Ok(false);
                }
                let child = view.child(rule, side)?;
                if !self.enter(view, rule.child(side), &child)? {
                    return Ok(false);
                }
            }
        } else {
            self.passed += rule.symbols;
        }
        self.foreign.extend(is_foreign.then_some(self.passed));
        Ok(true)
    }
}
