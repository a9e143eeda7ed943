//! Choosing rules of which every good window must hold one.
//!
//! This filter may pass too much, never too little. Take any of the pattern's nodes, more than a good window can
//! miss. The window holds one of them, and so all its descendants, among which is a taken one with no taken child.
//! Those are the seeds. Nodes that the grammar lacks count towards the number for nothing.

use std::cmp::Reverse;

use super::view::{Step, Stop, View};
use crate::index::esp::{Id, Rule};
use crate::passages::pattern::PatternTree;

/// About so many edges are walked for each place in the grammar where a seed occurs.
const WALKS_A_SEED: f64 = 8.0;

/// The rarest that will do.
pub(super) fn choose(view: &View, max_score: u32) -> Step<Vec<(Id, Rule)>> {
    let (shapes, allowed) = (&view.pattern.shapes, view.pattern.most_missing(max_score));
    let mut order: Vec<usize> = (1..shapes.len()).filter(|&slot| shapes[slot].tier > 0).collect();
    order.sort_by_key(|&slot| (view.known[slot].map(|(_, rule)| rule.commonness), Reverse(shapes[slot].symbols)));
    let (mut is_taken, mut taken) = (vec![false; shapes.len()], 0);
    for &slot in &order {
        if taken <= allowed {
            (is_taken[slot], taken) = (true, taken + shapes[slot].count);
        }
    }
    order.retain(|&slot| is_taken[slot] && !shapes[slot].children.iter().any(|&child| is_taken[child as usize]));
    let seeds: Vec<(Id, Rule)> = order.iter().filter_map(|&slot| view.known[slot]).collect();

    // Occurrences under one rule are climbed once, so repetitive text is cheaper by about as much as it shrank.
    let occurrences: f64 = seeds.iter().map(|(_, rule)| f64::from(rule.commonness).exp2()).sum();
    let distinct = occurrences * view.grammar.totals.rules as f64 / view.grammar.text_bytes as f64;
    let visits = distinct * WALKS_A_SEED * f64::from(PatternTree::most_foreign(max_score) + 10);
    if taken > allowed && view.can_afford(visits) { Ok(seeds) } else { Err(Stop::GaveWay) }
}
