//! How much work a set of pieces makes, from the sizes of their lists.

use super::piece::Piece;
use crate::cost_constants::{
    COUNTING_FILTER_BANDS, GRAM_CHAIN_BANDS, GRAM_HITS_PER_CANDIDATE, GRAM_PROSE_REPEAT_RATE, GRAM_SEQUENCE_REPEAT_RATE,
};
use crate::index::costs::Work;
use crate::index::plan::PlanRequest;

/// Beyond this many agreeing pieces, chance candidates are taken to be as rare as at this many.
const MAX_MODELLED_THRESHOLD: usize = 12;

/// What one piece's lists hold.
#[derive(Clone, Copy, Default)]
pub(in crate::index) struct PieceLoad {
    /// Postings, by their weight less one.
    pub hits: [f64; Piece::MAX_WEIGHT],
    pub lists: f64,
    pub pages: f64,
}

impl PieceLoad {
    pub fn postings(&self) -> f64 {
        self.hits.iter().sum()
    }
}

/// The work of joining pieces whose weights must reach `threshold`.
pub(in crate::index) fn join_work(request: &PlanRequest, loads: &[PieceLoad], threshold: u32) -> Work {
    let threshold = (threshold as usize).min(MAX_MODELLED_THRESHOLD);
    let band = request.tolerance.band() as f64;
    let diagonals = request.segment.text.bytes() as f64 + 1.0;
    let postings: f64 = loads.iter().map(PieceLoad::postings).sum();

    let by_chance = chance_candidates(loads, threshold, GRAM_CHAIN_BANDS * band + 1.0, diagonals);
    let is_prose = request.pattern.coding.alphabet.is_prose();
    let repeat_rate = if is_prose { GRAM_PROSE_REPEAT_RATE } else { GRAM_SEQUENCE_REPEAT_RATE };
    let by_repeats = repeat_candidates(loads, threshold, repeat_rate);

    // The chance that a hit has another so near that the counting filter cannot tell them apart.
    let collision_rate = (postings * COUNTING_FILTER_BANDS * (band + 1.0) / diagonals).min(1.0);
    let colliding_hits = postings * collision_rate.powi(threshold as i32 - 1);
    Work {
        lookup_cost: 0.0,
        lists: loads.iter().map(|load| load.lists).sum(),
        list_pages: loads.iter().map(|load| load.pages).sum(),
        postings,
        sorted_hits: colliding_hits.max(GRAM_HITS_PER_CANDIDATE * by_chance).min(postings),
        candidates: by_chance + by_repeats,
    }
}

/// In random text, how many stretches of `width` diagonals would collect the threshold's weight.
fn chance_candidates(loads: &[PieceLoad], threshold: usize, width: f64, diagonals: f64) -> f64 {
    // The chance of each total weight, up to the threshold, in a stretch taken at random.
    let mut chances = [0.0; MAX_MODELLED_THRESHOLD + 1];
    chances[0] = 1.0;
    for load in loads {
        let chance_per_hit = (width / diagonals).min(1.0 / load.postings());
        for total in (0..threshold).rev() {
            let before = chances[total];
            for (weight, hits) in (1..).zip(load.hits) {
                let moved = before * hits * chance_per_hit;
                chances[(total + weight).min(threshold)] += moved;
                chances[total] -= moved;
            }
        }
    }
    chances[threshold] * diagonals / width
}

/// Real text repeats itself, so pieces also meet far more often than chance has it.
fn repeat_candidates(loads: &[PieceLoad], threshold: usize, repeat_rate: f64) -> f64 {
    let heaviest = loads.iter().filter_map(|load| load.hits.iter().rposition(|&hits| hits > 0.0)).max().unwrap_or(0);
    let other_pieces_needed = threshold.div_ceil(heaviest + 1) - 1;
    if other_pieces_needed == 0 {
        return 0.0;
    }
    // A candidate holds at least one piece that is not among the commonest few.
    let mut hits: Vec<f64> = loads.iter().map(|load| load.hits[heaviest]).collect();
    hits.sort_unstable_by(|a, b| b.total_cmp(a));
    let rarer_hits: f64 = hits.iter().skip(other_pieces_needed).sum();
    rarer_hits * repeat_rate.powf((other_pieces_needed as f64).sqrt())
}
