//! From one round's hits to its passing groups.

use super::counting_filter::CountingFilter;
use super::hit::{Hit, JoinRule};
use super::sweep::{WeightCounts, sweep};

pub(super) struct RoundGrouper {
    rule: JoinRule,
    weight_counts: WeightCounts,
    filter: CountingFilter,
}

impl RoundGrouper {
    /// `origins` has a hit of each piece and weight.
    pub fn new(rule: JoinRule, origins: impl Iterator<Item = Hit> + Clone) -> Self {
        let pieces = origins.clone().map(|origin| origin.piece() + 1).max().unwrap_or(0);
        let mut greatest_weights = vec![0; pieces];
        for origin in origins {
            greatest_weights[origin.piece()] = origin.weight().max(greatest_weights[origin.piece()]);
        }
        Self {
            rule,
            weight_counts: vec![Default::default(); pieces],
            filter: CountingFilter::new(rule, &greatest_weights),
        }
    }

    /// Visits the passing groups that start before the diagonal `limit`. `counters` is working memory.
    pub fn visit_groups(
        &mut self,
        hits: &mut Vec<u64>,
        counters: &mut Vec<u16>,
        limit: u64,
        visit: &mut impl FnMut(&[Hit]),
    ) {
        self.filter.apply(hits, counters);
        hits.sort_unstable();
        // Both conversions reuse the vector's memory.
        let sorted: Vec<Hit> = std::mem::take(hits).into_iter().map(Hit).collect();
        sweep(&sorted, &self.rule, limit, &mut self.weight_counts, visit);
        *hits = sorted.into_iter().map(|hit| hit.0).collect();
    }
}
