//! The plans of a gram index, cheapest to make first: planning stops when it would cost more than it can save.
//!
//! 1. Choose exact pieces by estimated counts, which needs no look-up.
//! 2. If those are expensive, also consider fewer, longer pieces that may have errors.
//! 3. If the best plan is still expensive, count every substring in the dictionary, and choose exact pieces again.

use gramstore_postings::{Input, JoinRule};

use super::counts::Counts;
use super::layout::GramModel;
use super::lookup::{PieceLists, find_lists, piece_loads};
use super::stored::GramIndex;
use crate::alphabet::Pattern;
use crate::cost_constants::{
    EXACT_COUNTS_MIN_RATIO, FIRST_PLAN_MARGIN, GRAM_REPLAN_MARGIN, GRAM_RUNNER_UP_MARGIN, NEIGHBOURS_EXTRA_EDITS,
    NEIGHBOURS_MIN_NS,
};
use crate::error::Result;
use crate::index::chain::PieceChain;
use crate::index::costs::Work;
use crate::index::pieces::{Layout, Partitioner, Piece, PieceLoad, join_work};
use crate::index::plan::{JoinPlan, Method, PlanRequest};

/// For one threshold, about so many different numbers of pieces with errors are tried.
const PIECE_COUNTS_TRIED: usize = 8;
/// An explanation lists so many estimates of each step.
const SHOWN_ESTIMATES: usize = 5;

/// A layout that has not been looked up, and its expected work and cost.
struct Estimate {
    layout: Layout,
    work: Work,
    cost: f64,
}

impl Estimate {
    fn new(model: &GramModel, request: &PlanRequest, counts: &Counts, layout: Layout) -> Self {
        let work = model.work(request, counts, &layout);
        Self { layout, cost: request.costs.total(&work), work }
    }
}

/// How a layout's pieces were chosen.
#[derive(Clone, Copy, PartialEq)]
enum Basis {
    EstimatedCounts,
    ExactCounts,
    DisjointGrams,
}

/// Offers the request this index's plans.
pub(super) fn plan(index: &GramIndex, request: &mut PlanRequest) -> Result<()> {
    if request.method == Method::Count {
        return offer_disjoint_grams(index, request);
    }
    let model = GramModel::new(index, request);
    let mut counts = Counts::estimate(index, request)?;
    if request.method != Method::Partition {
        offer_by_estimated_counts(index, &model, &counts, request)?;
    }
    if request.method != Method::Neighbours {
        offer_by_exact_counts(index, &model, &mut counts, request)?;
    }
    Ok(())
}

fn offer_by_estimated_counts(
    index: &GramIndex,
    model: &GramModel,
    counts: &Counts,
    request: &mut PlanRequest,
) -> Result<()> {
    let mut estimates = estimate_exact_pieces(model, request, counts);
    let cheapest = estimates.iter().map(|estimate| estimate.cost).fold(request.cost_to_beat, f64::min);
    let neighbours_floor = NEIGHBOURS_MIN_NS * f64::from(request.tolerance.k + NEIGHBOURS_EXTRA_EDITS);
    if request.wants(Method::Neighbours) && cheapest > neighbours_floor {
        estimates.extend(estimate_pieces_with_errors(model, request, counts));
    }
    offer_cheapest(index, request, estimates, Basis::EstimatedCounts)
}

/// Does nothing unless counting is much cheaper than the best plan.
fn offer_by_exact_counts(
    index: &GramIndex,
    model: &GramModel,
    counts: &mut Counts,
    request: &mut PlanRequest,
) -> Result<()> {
    let shortest = if request.method == Method::Partition { 1 } else { counts.sketch_depth + 1 };
    // Each start is extended until it is down to one list, and one symbol beyond.
    let lengths_per_start = (model.selective_depth + 2.0 - shortest as f64).max(1.0);
    let lookups = counts.pattern_length as f64 * lengths_per_start;
    let counting_cost = request.costs.lookups(lookups, index.dictionary_pages());
    if request.cost_to_beat > EXACT_COUNTS_MIN_RATIO * counting_cost {
        counts.look_up(index, request, shortest)?;
        offer_cheapest(index, request, estimate_exact_pieces(model, request, counts), Basis::ExactCounts)?;
    }
    Ok(())
}

/// The best k + t exact pieces, for each threshold t until a greater one is unlikely to help.
fn estimate_exact_pieces(model: &GramModel, request: &PlanRequest, counts: &Counts) -> Vec<Estimate> {
    let greatest = Layout::greatest_threshold(request);
    let thresholds = match request.method {
        Method::Neighbours => return Vec::new(),
        Method::Partition => 1..=1,
        Method::Join => greatest.min(2)..=greatest,
        _ => 1..=greatest,
    };
    let mut partitioner = Partitioner::new(&counts.postings);
    let mut estimates: Vec<Estimate> = Vec::new();
    for threshold in thresholds {
        let pieces = partitioner.best_pieces((request.tolerance.k + threshold) as usize);
        let next = Estimate::new(model, request, counts, Layout { pieces, threshold });
        let is_past_cheapest = threshold > 2 && estimates.iter().any(|earlier| earlier.cost < next.cost);
        let has_no_false_candidates = next.work.candidates < 1.0;
        estimates.push(next);
        if is_past_cheapest || has_no_false_candidates {
            break;
        }
    }
    estimates
}

fn estimate_pieces_with_errors(model: &GramModel, request: &PlanRequest, counts: &Counts) -> Vec<Estimate> {
    let mut estimates = Vec::new();
    for threshold in 1..=Layout::greatest_threshold(request) {
        let total_weight = (request.tolerance.k + threshold) as usize;
        let fewest_pieces = total_weight.div_ceil(Piece::MAX_WEIGHT);
        // The counts span two thirds of the total weight.
        let step = 2 * total_weight / (3 * PIECE_COUNTS_TRIED) + 1;
        for pieces in (fewest_pieces..total_weight).step_by(step) {
            if let Some(layout) = model.layout(request, pieces, threshold) {
                estimates.push(Estimate::new(model, request, counts, layout));
            }
        }
    }
    estimates
}

/// Looks up the cheapest estimate, and the next ones too while they promise to be much cheaper than the best plan.
fn offer_cheapest(
    index: &GramIndex,
    request: &mut PlanRequest,
    mut estimates: Vec<Estimate>,
    basis: Basis,
) -> Result<()> {
    estimates.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    for (rank, Estimate { layout, work, cost }) in estimates.into_iter().enumerate().take(SHOWN_ESTIMATES) {
        let margin = match rank {
            0 if request.best.is_none() => Some(FIRST_PLAN_MARGIN),
            0 => Some(GRAM_REPLAN_MARGIN),
            1 | 2 => Some(GRAM_RUNNER_UP_MARGIN),
            _ => None,
        };
        if margin.is_some_and(|margin| cost < margin * request.cost_to_beat) {
            offer(index, request, &layout, basis)?;
        } else {
            request.explain(&work, |pattern| describe(index, pattern, &layout, basis, &[]));
        }
    }
    Ok(())
}

/// Lemma 1 of Kim, Whang and Lee: of the pattern's disjoint grams, k edits leave all but k.
fn offer_disjoint_grams(index: &GramIndex, request: &mut PlanRequest) -> Result<()> {
    let q = index.depth();
    let grams = request.pattern.len() / q;
    let threshold = (grams as u32).saturating_sub(request.tolerance.k);
    if threshold == 0 {
        return Ok(());
    }
    let pieces = (0..grams).map(|gram| Piece { start: gram * q, length: q, errors: 0 }).collect();
    offer(index, request, &Layout { pieces, threshold }, Basis::DisjointGrams)
}

/// Looks the pieces up, and makes them the plan if they are the cheapest so far.
fn offer(index: &GramIndex, request: &mut PlanRequest, layout: &Layout, basis: Basis) -> Result<()> {
    let substitutions_only = request.tolerance.substitutions_only;
    let found = find_lists(request.reader, &index.dictionary, request.pattern, &layout.pieces, substitutions_only)?;
    let loads = piece_loads(&layout.pieces, &found);
    let work = join_work(request, &loads, layout.threshold);
    request.explain(&work, |pattern| describe(index, pattern, layout, basis, &loads));
    if request.would_accept(&work) {
        let plan = join_plan(index, request, layout, &found, work.lists as usize)?;
        request.accept(&work, plan);
    }
    Ok(())
}

/// Makes each list that was found an input of the join.
fn join_plan(
    index: &GramIndex,
    request: &mut PlanRequest,
    layout: &Layout,
    found: &[PieceLists],
    list_count: usize,
) -> Result<JoinPlan> {
    let mut inputs = Vec::with_capacity(list_count);
    let mut cursor = index.dictionary.cursor();
    for lists in found {
        let piece = layout.pieces[lists.piece];
        let shift = request.pattern.bytes_from(piece.start);
        let weight = piece.weight(lists.errors);
        let add = |list| inputs.push(Input::new(&list, shift, lists.piece as u32, weight));
        index.dictionary.lists(request.reader, &mut cursor, &lists.found, add)?;
    }
    let tolerance = request.tolerance;
    let universe = request.segment.text.bytes();
    Ok(JoinPlan {
        lists: index.lists.clone(),
        inputs,
        rule: JoinRule { band: tolerance.band(), threshold: layout.threshold, scale: 1, universe },
        refine: Box::new(PieceChain::new(layout.pieces.iter().map(|piece| piece.errors), tolerance)),
    })
}

/// A line for the explanation. `loads` is empty if the pieces were not looked up.
fn describe(index: &GramIndex, pattern: &Pattern, layout: &Layout, basis: Basis, loads: &[PieceLoad]) -> String {
    let method = if basis == Basis::DisjointGrams { Method::Count } else { layout.method() };
    let how = match basis {
        Basis::EstimatedCounts => "pieces by estimated counts",
        Basis::ExactCounts => "pieces by exact counts",
        Basis::DisjointGrams => "disjoint grams",
    };
    let pieces = layout.describe(pattern, loads.iter().map(PieceLoad::postings));
    format!("{method} on {}: {} {how}, {pieces}", index.kind, layout.pieces.len())
}
