//! Choosing rules of which every good window must hold one.
//!
//! This filter may pass too much, never too little. Take any of the pattern's nodes, more than a good window can
//! miss. The window holds one of them, and so all its descendants, among which is a taken one with no taken child.
//! Those are the seeds. Nodes that the grammar lacks count towards the number for nothing.

use std::cmp::Reverse;

use super::view::{EarlyExit, GrammarView, PhaseResult};
use crate::cost_constants::{GRAMMAR_NODES_PER_WALK, GRAMMAR_WALKS_PER_SEED};
use crate::index::esp::{Id, Rule};
use crate::search::passages::pattern::PatternTree;

/// The rarest that will do.
pub(super) fn choose(view: &GrammarView, max_score: u32) -> PhaseResult<Vec<(Id, Rule)>> {
    let distinct_nodes = &view.pattern.distinct_nodes;
    let allowed = view.pattern.max_missing(max_score);
    let mut order: Vec<usize> = (1..distinct_nodes.len()).filter(|&slot| distinct_nodes[slot].tier > 0).collect();
    order.sort_by_key(|&slot| {
        (view.known[slot].map(|(_, rule)| rule.commonness), Reverse(distinct_nodes[slot].symbols))
    });
    let mut is_taken = vec![false; distinct_nodes.len()];
    let mut taken = 0;
    for &slot in &order {
        if taken <= allowed {
            (is_taken[slot], taken) = (true, taken + distinct_nodes[slot].count);
        }
    }
    order
        .retain(|&slot| is_taken[slot] && !distinct_nodes[slot].children.iter().any(|&child| is_taken[child as usize]));
    let seeds: Vec<(Id, Rule)> = order.iter().filter_map(|&slot| view.known[slot]).collect();

    // Occurrences under one rule are climbed once, so repetitive text is cheaper by about as much as it shrank.
    let occurrences: f64 = seeds.iter().map(|(_, rule)| f64::from(rule.commonness).exp2()).sum();
    let distinct = occurrences * view.grammar.totals.rules as f64 / view.grammar.text_bytes as f64;
    let visits =
        distinct * GRAMMAR_WALKS_PER_SEED * f64::from(PatternTree::max_foreign(max_score) + GRAMMAR_NODES_PER_WALK);
    if taken > allowed && view.can_afford(visits) { Ok(seeds) } else { Err(EarlyExit::FallBack) }
}
