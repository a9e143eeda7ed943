//! The plans of the seed index, cheapest to make first: planning stops when it would cost more than it can save.
//!
//! 1. If equally spaced pieces are long enough to be rare, and the dictionary agrees, take those.
//! 2. Otherwise choose pieces by how often the sketch expects them, with errors too if exact ones are expensive.
//! 3. If the best plan is still expensive, ask the dictionary about every substring, and choose again.
//!
//! It also tells the buffer pool what a resident text would have saved. Once that adds up to what reading the text
//! costs, the pool reads it. So a few searches never wait for the whole text, and many soon stop waiting for any.

use gramstore_pagefile::Resident;
use gramstore_postings::{JoinRule, Location, PackedInput};

use super::extension::Extender;
use super::model::Model;
use super::neighbours::{Enumerator, MAX_RANGES, Neighbourhood, RangeLabel};
use super::search::{HitFilter, Search};
use super::stored::SeedIndex;
use crate::cost_constants::{
    EXACT_COUNTS_MIN_RATIO, FIRST_PLAN_MARGIN, GRAM_REPLAN_MARGIN, GRAM_RUNNER_UP_MARGIN, SEED_EVEN_SLACK_BITS,
    SEED_NEIGHBOURS_MIN_LEAVES,
};
use crate::error::Result;
use crate::index::chain::PieceChain;
use crate::index::costs::{SeedPrices, Work};
use crate::index::pieces::{Layout, Partitioner, Piece, PieceLoad, PieceTable, sketch};
use crate::index::plan::{Method, PlanRequest};

/// An explanation lists so many estimates of each step.
const SHOWN_ESTIMATES: usize = 5;
/// A string that the dictionary finds in at most so many leaves is rarer than it can tell.
const FEW_LEAVES: u64 = 2;

/// A layout that has not been looked up, and its expected work and cost.
struct Estimate {
    layout: Layout,
    work: Work,
    cost: f64,
}

struct Planner<'a> {
    index: &'a SeedIndex,
    model: Model,
    enumerator: Enumerator<'a>,
    prices: SeedPrices,
    resident: Option<Resident>,
    /// Unless the text is resident, what the cheapest layout so far would cost if it were.
    cost_if_resident: f64,
    /// The layouts that were looked up.
    tried: Vec<Layout>,
}

/// Offers the request this index's plans.
pub(super) fn plan(index: &SeedIndex, request: &mut PlanRequest) -> Result<()> {
    let text = request.segment.text.region();
    let mut planner = Planner::new(index, request, request.reader.resident(text));
    planner.run(request)?;
    let saving = request.cost_to_beat - planner.cost_if_resident;
    if saving > 0.0 && saving.is_finite() {
        let pages = saving / request.costs.resident_page_load();
        if let Some(resident) = request.reader.demand(text, pages, || request.control.check().is_ok())? {
            request.costs = request.costs.with_resident_text();
            Planner::new(index, request, Some(resident)).run(request)?;
        }
    }
    Ok(())
}

/// Offers the request just these pieces, if they can be looked up.
#[cfg(test)]
pub(super) fn offer_layout(index: &SeedIndex, request: &mut PlanRequest, layout: &Layout) -> Result<()> {
    let planner = Planner::new(index, request, request.reader.resident(request.segment.text.region()));
    let occurrences = sketch::occurrences(request, None, planner.model.longest)?.table;
    let is_indexed = layout.pieces.iter().all(|piece| planner.enumerator.is_indexed(piece));
    if is_indexed { planner.offer(request, &occurrences, layout, "given") } else { Ok(()) }
}

impl<'a> Planner<'a> {
    fn new<'r: 'a>(index: &'a SeedIndex, request: &PlanRequest<'r>, resident: Option<Resident>) -> Self {
        let model = Model::new(index, request);
        let enumerator =
            Enumerator::new(&index.code, request.pattern, model.depths, request.tolerance.substitutions_only);
        let prices = request.costs.seed_prices(index.lists.dictionary().pages() as f64);
        Self { index, model, enumerator, prices, resident, cost_if_resident: f64::INFINITY, tried: Vec::new() }
    }

    fn run(&mut self, request: &mut PlanRequest) -> Result<()> {
        if request.method == Method::Auto && self.offer_equally_spaced(request)? {
            return Ok(());
        }
        let mut occurrences = sketch::occurrences(request, self.index.sketch.as_ref(), self.model.longest)?.table;
        let min_cost_for_exact_counts =
            EXACT_COUNTS_MIN_RATIO * 2.0 * request.pattern.len() as f64 * self.prices.lookup;
        let estimates = self.estimate_exact_pieces(request, &occurrences);
        if cheapest(&estimates, request) <= min_cost_for_exact_counts {
            self.offer_estimates(request, &occurrences, estimates, "estimated")?;
            if request.cost_to_beat <= min_cost_for_exact_counts {
                return Ok(());
            }
        }
        self.count_common_substrings(request, &mut occurrences)?;
        let estimates = self.estimate_exact_pieces(request, &occurrences);
        self.offer_estimates(request, &occurrences, estimates, "counted")
    }

    /// Returns whether that settles the plan.
    fn offer_equally_spaced(&mut self, request: &mut PlanRequest) -> Result<bool> {
        // Unless the text is resident, one more list costs less than the false candidates' pages.
        let threshold = if self.resident.is_some() { 1 } else { 2 };
        let Some(layout) = self.even_layout(request, threshold) else { return Ok(false) };
        let Some(neighbourhood) = self.enumerator.enumerate(&layout.pieces, false) else { return Ok(false) };
        let locations = self.index.lists.locate(request.reader, &neighbourhood.ranges)?;
        if locations.iter().any(|location| location.leaves.end - location.leaves.start > FEW_LEAVES) {
            return Ok(false);
        }
        let load = |location: &Location| {
            let hits = [location.expected_values + self.model.shared_postings, 0.0, 0.0];
            PieceLoad { hits, lists: 1.0, pages: (location.leaves.end - location.leaves.start) as f64 }
        };
        let loads: Vec<PieceLoad> = locations.iter().map(load).collect();
        if self.resident.is_none() {
            let fewer = Layout { pieces: layout.pieces[1..].to_vec(), threshold: 1 };
            self.note_if_resident(request, &fewer, &loads[1..]);
        }
        self.offer_located(request, &layout, &loads, &neighbourhood, locations, "even");
        Ok(request.best.is_some())
    }

    /// `None` unless each piece is one string that is expected to have a few lists at most.
    fn even_layout(&self, request: &PlanRequest, threshold: u32) -> Option<Layout> {
        let count = (request.tolerance.k + threshold) as usize;
        let symbols = request.pattern.len();
        let length = Some(self.model.longest.min(symbols / count)).filter(|&length| length > 0)?;
        let piece = |number: usize| {
            let piece = Piece { start: symbols * number / count, length, errors: 0 };
            let is_rare =
                self.enumerator.only_prefix(&piece)?.bits + SEED_EVEN_SLACK_BITS >= self.model.depths.list_bits;
            (is_rare && self.enumerator.is_indexed(&piece)).then_some(piece)
        };
        Some(Layout { pieces: (0..count).map(piece).collect::<Option<_>>()?, threshold })
    }

    /// Corrects the sketch by the dictionary, for the substrings that fill several leaves and all that start with them.
    fn count_common_substrings(&self, request: &mut PlanRequest, occurrences: &mut PieceTable) -> Result<()> {
        let symbols = request.pattern.len();
        let typical = symbols / (request.tolerance.k + 1) as usize;
        let shortest = (self.model.leaf_depth as usize).min(typical).saturating_sub(1).clamp(1, self.model.longest);
        let mut starts: Vec<usize> = (0..symbols).collect();
        for length in shortest..=self.model.longest {
            request.control.check()?;
            let mut ranges = Vec::with_capacity(starts.len());
            starts.retain(|&start| {
                let piece = Piece { start, length, errors: 0 };
                let prefix = (piece.end() <= symbols).then(|| self.enumerator.only_prefix(&piece)).flatten();
                ranges.extend(prefix.map(|prefix| prefix.keys()));
                prefix.is_some()
            });
            if starts.is_empty() {
                break;
            }
            let mut locations = self.index.lists.locate(request.reader, &ranges)?.into_iter();
            starts.retain(|&start| {
                let Some(location) = locations.next() else { return false };
                let expected = occurrences.row(0, length)[start];
                let correction = postings_at(&location, expected.into()) as f32 / expected;
                for longer in (length..=self.model.longest.min(symbols - start)).filter(|_| correction.is_finite()) {
                    occurrences.row_mut(0, longer)[start] *= correction;
                }
                location.leaves.end - location.leaves.start > FEW_LEAVES + 1
            });
        }
        Ok(())
    }

    fn estimate_exact_pieces(&mut self, request: &PlanRequest, occurrences: &PieceTable) -> Vec<Estimate> {
        let greatest = Layout::greatest_threshold(request);
        let thresholds = match request.method {
            Method::Neighbours => return Vec::new(),
            Method::Partition => 1..=1,
            Method::Join => greatest.min(2)..=greatest,
            _ => 1..=greatest,
        };
        // Exact pieces are equal in their look-ups, so one table serves at any price of a posting.
        let costs = self.model.piece_costs(&self.enumerator, occurrences, 1, &self.prices, self.prices.joined_posting);
        self.estimate_thresholds(request, occurrences, &costs, thresholds)
    }

    fn estimate_pieces_with_errors(&mut self, request: &PlanRequest, occurrences: &PieceTable) -> Vec<Estimate> {
        let budgets = Piece::MAX_WEIGHT.min(request.tolerance.k as usize + 1);
        let greatest = Layout::greatest_threshold(request);
        let mut estimates = Vec::new();
        let mut estimate = |planner: &mut Self, posting_ns, thresholds| {
            let mut costs =
                planner.model.piece_costs(&planner.enumerator, occurrences, budgets, &planner.prices, posting_ns);
            if request.method == Method::Neighbours && budgets > 1 {
                // An exact piece is then the last resort.
                (1..=costs.longest)
                    .for_each(|length| costs.row_mut(0, length).iter_mut().for_each(|cost| *cost *= 1e6));
            }
            estimates.extend(planner.estimate_thresholds(request, occurrences, &costs, thresholds));
        };
        let is_resident = self.resident.is_some();
        estimate(self, if is_resident { self.prices.extended_posting } else { self.prices.verified_posting }, 1..=1);
        // Without a resident text, threshold 1 at this price is the layout that one would allow.
        estimate(self, self.prices.joined_posting, 1 + u32::from(is_resident)..=greatest);
        estimates
    }

    /// The best layout for each threshold, until a greater one is unlikely to help.
    fn estimate_thresholds(
        &mut self,
        request: &PlanRequest,
        occurrences: &PieceTable,
        costs: &PieceTable,
        thresholds: std::ops::RangeInclusive<u32>,
    ) -> Vec<Estimate> {
        let mut partitioner = Partitioner::new(costs);
        let mut estimates: Vec<Estimate> = Vec::new();
        for threshold in thresholds {
            let layout =
                Layout { pieces: partitioner.best_pieces((request.tolerance.k + threshold) as usize), threshold };
            if !layout.pieces.iter().all(|piece| self.enumerator.is_indexed(piece)) {
                break;
            }
            let load = |piece: &Piece| self.model.load(&self.enumerator, piece, occurrences.of_exact(piece));
            let loads: Vec<PieceLoad> = layout.pieces.iter().map(load).collect();
            if threshold == 1 && self.resident.is_none() {
                self.note_if_resident(request, &layout, &loads);
            }
            let mut work = self.model.work(request, &layout, &loads, self.resident.is_some());
            work.lookup_cost = work.lists * self.prices.lookup;
            let cost = request.costs.seed_total(&self.prices, &work, threshold);
            // More pieces have more postings, and can only save on candidates.
            let floor = request.costs.seed_total(&self.prices, &Work { candidates: 0.0, sorted_hits: 0.0, ..work }, 2);
            estimates.push(Estimate { layout, work, cost });
            if floor + self.prices.leaf > cheapest(&estimates, request) {
                break;
            }
        }
        estimates.retain(|estimate| estimate.work.lists < MAX_RANGES as f64);
        estimates
    }

    fn note_if_resident(&mut self, request: &PlanRequest, layout: &Layout, loads: &[PieceLoad]) {
        let work = self.model.work(request, layout, loads, true);
        let cost = request.costs.with_resident_text().seed_total(&self.prices, &work, 1);
        self.cost_if_resident = self.cost_if_resident.min(cost);
    }

    /// Looks up the cheapest estimate, and the next ones too while they promise to be much cheaper than the best plan.
    fn offer_estimates(
        &mut self,
        request: &mut PlanRequest,
        occurrences: &PieceTable,
        mut estimates: Vec<Estimate>,
        estimate_source: &str,
    ) -> Result<()> {
        let pieces_with_errors = f64::from(request.tolerance.k + 1) / 2.0;
        let neighbours_floor = pieces_with_errors * SEED_NEIGHBOURS_MIN_LEAVES * self.prices.leaf;
        let may_have_errors = request.tolerance.k > 0 || request.method == Method::Neighbours;
        if may_have_errors && request.wants(Method::Neighbours) && cheapest(&estimates, request) > neighbours_floor {
            estimates.extend(self.estimate_pieces_with_errors(request, occurrences));
        }
        estimates.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        estimates.dedup_by(|a, b| a.layout == b.layout);
        for (rank, Estimate { layout, work, cost }) in estimates.into_iter().enumerate().take(SHOWN_ESTIMATES) {
            let margin = match rank {
                0 if request.best.is_none() => FIRST_PLAN_MARGIN,
                0 => GRAM_REPLAN_MARGIN,
                1 | 2 => GRAM_RUNNER_UP_MARGIN,
                _ => 0.0,
            };
            if self.tried.contains(&layout) {
                continue;
            } else if cost < margin * request.cost_to_beat {
                self.offer(request, occurrences, &layout, estimate_source)?;
                self.tried.push(layout);
            } else {
                request.explain_at(cost, &work, |_| self.describe(&layout, estimate_source, &[]));
            }
        }
        Ok(())
    }

    /// Looks the pieces up in the dictionary, and makes them the plan if they are the cheapest so far.
    fn offer(
        &self,
        request: &mut PlanRequest,
        occurrences: &PieceTable,
        layout: &Layout,
        estimate_source: &str,
    ) -> Result<()> {
        request.control.check()?;
        let Some(neighbourhood) = self.enumerator.enumerate(&layout.pieces, layout.threshold > 1) else {
            return Ok(());
        };
        let locations = self.index.lists.locate(request.reader, &neighbourhood.ranges)?;
        let mut loads = vec![PieceLoad::default(); layout.pieces.len()];
        let mut last_leaf = None;
        for (location, label) in locations.iter().zip(&neighbourhood.labels) {
            let piece = &layout.pieces[label.piece as usize];
            let is_whole_piece = self.enumerator.only_prefix(piece).is_some();
            let expected = if is_whole_piece { occurrences.of_exact(piece) } else { 0.0 };
            let is_shared = last_leaf.replace(location.leaves.end) == Some(location.leaves.start + 1);
            let load = &mut loads[label.piece as usize];
            load.hits[piece.weight(label.errors) as usize - 1] +=
                postings_at(location, expected) + self.model.shared_postings;
            load.lists += 1.0;
            load.pages += (location.leaves.end - location.leaves.start).saturating_sub(is_shared.into()) as f64;
        }
        self.offer_located(request, layout, &loads, &neighbourhood, locations, estimate_source);
        Ok(())
    }

    fn offer_located(
        &self,
        request: &mut PlanRequest,
        layout: &Layout,
        loads: &[PieceLoad],
        neighbourhood: &Neighbourhood,
        locations: Vec<Location>,
        estimate_source: &str,
    ) {
        let work = self.model.work(request, layout, loads, self.resident.is_some());
        let cost = request.costs.seed_total(&self.prices, &work, layout.threshold);
        request.explain_at(cost, &work, |_| self.describe(layout, estimate_source, loads));
        if cost >= request.cost_to_beat {
            return;
        }
        let input = |(location, label): (Location, &RangeLabel)| {
            let piece = &layout.pieces[label.piece as usize];
            PackedInput::new(location, request.pattern.bytes_from(piece.start), label.piece, piece.weight(label.errors))
        };
        let inputs = locations.into_iter().zip(&neighbourhood.labels).map(input).collect();
        let filter = self.hit_filter(request, layout, work.postings as u64);
        request.accept_unordered(cost, Box::new(Search { lists: self.index.lists.clone(), inputs, filter }));
    }

    fn hit_filter(
        &self,
        request: &PlanRequest,
        Layout { pieces, threshold }: &Layout,
        expected_hits: u64,
    ) -> HitFilter {
        let (text, tolerance) = (&request.segment.text, request.tolerance);
        if *threshold > 1 {
            let rule = JoinRule { band: tolerance.band(), threshold: *threshold, scale: 1, universe: text.bytes() };
            let chain = PieceChain::new(pieces.iter().map(|piece| piece.errors), tolerance);
            return HitFilter::Join { rule, chain, expected_hits };
        }
        match self.resident.clone() {
            Some(resident) => HitFilter::Extend(Extender::new(resident, request, pieces)),
            None => HitFilter::None,
        }
    }

    /// A line for the explanation. `loads` is empty if the pieces were not looked up.
    fn describe(&self, layout: &Layout, estimate_source: &str, loads: &[PieceLoad]) -> String {
        let pieces = layout.describe(self.enumerator.pattern, loads.iter().map(PieceLoad::postings));
        let filter = if layout.threshold == 1 && self.resident.is_some() { ", extended in resident text" } else { "" };
        format!("{} on seed: {} {estimate_source} pieces, {pieces}{filter}", layout.method(), layout.pieces.len())
    }
}

/// The least of the estimates' costs and the cost to beat.
fn cheapest(estimates: &[Estimate], request: &PlanRequest) -> f64 {
    estimates.iter().map(|estimate| estimate.cost).fold(request.cost_to_beat, f64::min)
}

/// How many postings a range has. Within a leaf or two the dictionary can only guess, and so `expected` counts too.
fn postings_at(location: &Location, expected: f64) -> f64 {
    if location.leaves.end - location.leaves.start > FEW_LEAVES {
        return location.expected_values;
    }
    location.expected_values.max(expected).min(location.most_values as f64)
}
