//! Guessing what a scheme would load, from how common each symbol is, and how much work a load makes.

use gramstore_pagefile::PAYLOAD;
use gramstore_postings::MAX_WEIGHT;

use super::lookup::Probe;
use super::scheme::{Scheme, Variant};
use super::stored::Samples;
use crate::alphabet::Alphabet;
use crate::index::costs::Work;
use crate::index::plan::Request;

/// Beyond this many exact samples' weight, chance candidates are taken to be as rare as at this many.
const MAX_SAMPLES: u32 = 8;

/// What a scheme's lists hold.
#[derive(Default)]
pub(super) struct Load {
    /// Places, by their weight.
    hits: [f64; MAX_WEIGHT as usize + 1],
    lists: f64,
    pages: f64,
}

impl Load {
    /// The probes are in the order of their lists.
    pub fn of_probes(probes: &[Probe]) -> Self {
        let (mut load, mut next_page) = (Self { lists: probes.len() as f64, ..Self::default() }, 0);
        for Probe { weight, list, .. } in probes {
            let end = list.bytes.end.div_ceil(PAYLOAD as u64);
            load.hits[*weight as usize] += list.count as f64;
            load.pages += end.saturating_sub(next_page.max(list.bytes.start / PAYLOAD as u64)) as f64;
            next_page = end;
        }
        load
    }

    pub fn work(&self, request: &Request, scheme: &Scheme) -> Work {
        let (exact, postings) = (scheme.weight(Variant::Exact), self.hits.iter().sum::<f64>());
        let threshold = scheme.threshold(request.tolerance.k).min(MAX_SAMPLES * exact);
        let (band, text) = (request.tolerance.band() as f64, request.segment.text.bytes() as f64 + 1.0);
        let passing = |width: f64| {
            let shortfalls = chances_below(self.hits.map(|hits| hits * width / text), threshold as usize);
            let passes = |weight: usize| 1.0 - shortfalls[(threshold as usize).saturating_sub(weight)];
            self.hits.iter().enumerate().map(|(weight, hits)| hits * passes(weight).max(0.0)).sum::<f64>()
        };
        // Real text repeats itself, so samples also follow each other far more often than chance has it.
        let kinship: f64 = if is_prose(request) { 0.02 } else { 0.001 };
        let others = f64::from(threshold.div_ceil(exact) - 1);
        let by_kinship = self.hits[exact as usize] * kinship.powf(others.sqrt()) * f64::from(others > 0.0);
        // Chaining leaves samples a small share of the band on which to meet; the join's tally leaves them several bands.
        let candidates = passing(0.15 * band + 0.5) + by_kinship;
        Work {
            finding: 0.0,
            lists: self.lists,
            list_pages: self.pages,
            postings,
            kept: passing(3.0 * band + 1.0),
            candidates,
        }
    }
}

fn is_prose(request: &Request) -> bool {
    matches!(request.pattern.coding.alphabet, Alphabet::Text | Alphabet::Bytes)
}

/// For each total up to `most`, the chance that hits which come at these rates, by weight, weigh less (Panjer, 1981).
fn chances_below(rates: [f64; MAX_WEIGHT as usize + 1], most: usize) -> Vec<f64> {
    let (mut exactly, mut below) = (vec![(-rates.iter().sum::<f64>()).exp()], vec![0.0]);
    for total in 1..=most {
        below.push(below[total - 1] + exactly[total - 1]);
        let ways =
            (1..rates.len().min(total + 1)).map(|weight| weight as f64 * rates[weight] * exactly[total - weight]);
        exactly.push(ways.sum::<f64>() / total as f64);
    }
    below
}

/// The text as if its symbols were drawn independently.
pub(super) struct Model {
    /// Running totals of the logarithm of each pattern symbol's share of the text.
    logarithms: Vec<f64>,
    /// Running totals of the places of the exact sample at each offset.
    places: Vec<f64>,
    samples: f64,
    distinct: f64,
    symbols: f64,
    list_pages: f64,
}

impl Model {
    pub fn new(stored: &Samples, request: &Request) -> Self {
        let (segment, pattern, shares) = (request.segment, request.pattern, request.segment.code_shares());
        // In prose a symbol half follows from those before it.
        let (independence, mut logarithms) = (if is_prose(request) { 0.8 } else { 1.0 }, vec![0.0]);
        for index in 0..pattern.len() {
            let share: f64 = pattern.codes(index).iter().map(|code| f64::from(shares[usize::from(code)])).sum();
            logarithms.push(logarithms[index] + independence * share.clamp(1e-5, 1.0).ln());
        }
        let mut model = Self {
            logarithms,
            places: vec![0.0],
            samples: (segment.text.bytes() as f64 / stored.grid.stride as f64).max(1.0),
            distinct: (stored.count as f64).max(1.0),
            symbols: segment.effective_symbols().powf(independence),
            list_pages: stored.lists.pages() as f64,
        };
        for offset in 0..(pattern.len() + 1).saturating_sub(stored.grid.length) {
            model.places.push(model.places[offset] + model.starting_with(offset, offset + stored.grid.length));
        }
        model
    }

    fn starting_with(&self, start: usize, end: usize) -> f64 {
        self.samples * (self.logarithms[end] - self.logarithms[start]).exp()
    }

    /// The places of the exact samples in a part of the pattern.
    pub fn exact_places(&self, scheme: &Scheme, start: usize, length: usize) -> f64 {
        let offsets = (length + 1).saturating_sub(scheme.grid.length);
        if offsets == 0 { 0.0 } else { self.places[start + offsets] - self.places[start] }
    }

    pub fn load(&self, scheme: &Scheme) -> Load {
        let (length, mut load, mut runs) = (scheme.grid.length, Load::default(), 0.0);
        let offsets = (scheme.part.len() + 1).saturating_sub(length) as f64;
        let exact = self.exact_places(scheme, scheme.part.start, scheme.part.len());
        for variant in scheme.variants() {
            let choices = if matches!(variant, Variant::Exact | Variant::Deletion) { 1.0 } else { self.symbols - 1.0 };
            let strings = variant.places(length).len() as f64 * choices;
            load.hits[scheme.weight(variant) as usize] += exact * strings;
            runs += (offsets * strings).min(exact * strings);
        }
        load.lists = runs;
        for (offset, weight) in scheme.wanted_tails() {
            let places = self.starting_with(offset, scheme.part.end);
            load.hits[weight as usize] += places;
            load.lists += places * self.distinct / self.samples;
        }
        let pages = runs + load.hits.iter().sum::<f64>() * self.list_pages / self.samples;
        load.pages = -self.list_pages * (-pages / self.list_pages.max(1.0)).exp_m1();
        load
    }
}
