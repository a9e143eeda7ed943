//! How much work a set of pieces makes, from the sizes of their lists.

use gramstore_pagefile::PAYLOAD;
use gramstore_postings::Found;

use super::walk::{MAX_ERRORS, Piece, Probe};
use crate::alphabet::Alphabet;
use crate::index::costs::Work;
use crate::index::plan::Request;

/// Beyond this many agreeing pieces, chance candidates are taken to be as rare as at this many.
const MAX_THRESHOLD: usize = 12;

/// What one piece's lists hold.
#[derive(Clone, Copy, Default)]
pub(super) struct Load {
    /// Places, by their weight less one.
    pub hits: [f64; MAX_ERRORS as usize + 1],
    pub lists: f64,
    pub pages: f64,
}

impl Load {
    fn add(&mut self, weight: u32, found: &Found) {
        self.hits[weight as usize - 1] += found.values as f64;
        self.lists += (found.lists.end - found.lists.start) as f64;
        self.pages += 1.0 + (found.bytes.end - found.bytes.start) as f64 / PAYLOAD as f64;
    }

    pub fn of_probes(pieces: &[Piece], probes: &[Probe]) -> Vec<Self> {
        let mut loads = vec![Self::default(); pieces.len()];
        probes
            .iter()
            .for_each(|probe| loads[probe.piece].add(pieces[probe.piece].errors + 1 - probe.errors, &probe.found));
        loads
    }
}

/// The work of joining pieces whose weights must reach `threshold`.
pub(super) fn work(request: &Request, loads: &[Load], threshold: u32) -> Work {
    let sum = |part: fn(&Load) -> f64| loads.iter().map(part).sum::<f64>();
    let (postings, text) = (sum(|load| load.hits.iter().sum()), request.segment.text.bytes() as f64 + 1.0);
    let (threshold, band) = ((threshold as usize).min(MAX_THRESHOLD), request.tolerance.band() as f64);
    // Chaining leaves two pieces about this many diagonals on which to meet.
    let width = 0.6 * band + 1.0;
    // The chance of each total weight, up to the threshold, on a band taken at random.
    let mut chances = [0.0; MAX_THRESHOLD + 1];
    chances[0] = 1.0;
    for load in loads {
        let scale = (width / text).min(1.0 / load.hits.iter().sum::<f64>());
        for total in (0..threshold).rev() {
            let before = chances[total];
            for (weight, hits) in (1..).zip(load.hits) {
                chances[(total + weight).min(threshold)] += before * hits * scale;
                chances[total] -= before * hits * scale;
            }
        }
    }
    let by_chance = chances[threshold] * text / width;
    // Real text repeats itself, so pieces also meet far more often than chance has it.
    let heaviest = loads.iter().filter_map(|load| load.hits.iter().rposition(|&hits| hits > 0.0)).max().unwrap_or(0);
    let others = threshold.div_ceil(heaviest + 1) - 1;
    let mut exact: Vec<f64> = loads.iter().map(|load| load.hits[heaviest]).collect();
    exact.sort_unstable_by(|a, b| b.total_cmp(a));
    let kinship: f64 =
        if matches!(request.pattern.coding.alphabet, Alphabet::Text | Alphabet::Bytes) { 0.04 } else { 0.004 };
    let by_kinship =
        exact.iter().skip(others).sum::<f64>() * kinship.powf((others as f64).sqrt()) * f64::from(others > 0);
    let crowding = (postings * 3.0 * (band + 1.0) / text).min(1.0);
    Work {
        finding: 0.0,
        lists: sum(|load| load.lists),
        list_pages: sum(|load| load.pages),
        postings,
        kept: (postings * crowding.powi(threshold as i32 - 1)).max(2.0 * by_chance).min(postings),
        candidates: by_chance + by_kinship,
    }
}
