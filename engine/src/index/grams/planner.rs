//! The plans of a gram index, cheapest to make first: planning stops when it would cost more than it can save.

use gramstore_postings::{Input, JoinRule};

use super::counts::Counts;
use super::estimate::{Load, work};
use super::layout::{Layout, Model};
use super::partition::Partitioner;
use super::stored::Stored;
use super::walk::{Piece, walk};
use crate::alphabet::Pattern;
use crate::error::Result;
use crate::index::chain::Chain;
use crate::index::costs::Work;
use crate::index::plan::{Filter, Method, Request};

/// The most pieces beyond k that a join asks for.
const MAX_SURPLUS: u32 = 6;
/// Pieces with errors are not weighed against a plan cheaper than this for each edit, and five more: weighing them
/// takes time, and they take thousands of look-ups.
const WORTH_NEIGHBOURS: f64 = 30_000.0;
/// The dictionary is asked about every substring only if the best plan costs this many times more than that would.
const WORTH_COUNTING: f64 = 6.0;

/// A layout that has not been looked up, and its expected work and cost.
struct Guess {
    layout: Layout,
    work: Work,
    cost: f64,
}

pub(super) fn plan(stored: &Stored, request: &mut Request) -> Result<()> {
    if request.method == Method::Count {
        return count_grams(stored, request);
    }
    let (model, mut counts) = (Model::new(stored, request), Counts::estimate(stored, request)?);
    if request.method != Method::Partition {
        let mut guesses = exact_guesses(&model, request, &counts);
        let cheapest = guesses.iter().fold(request.bound, |least, guess| guess.cost.min(least));
        if request.wants(Method::Neighbours) && cheapest > WORTH_NEIGHBOURS * f64::from(request.tolerance.k + 5) {
            guesses.extend(guesses_with_errors(&model, request, &counts));
        }
        offer_cheapest(stored, request, guesses, "estimated")?;
    }
    let shortest = if request.method == Method::Partition { 1 } else { counts.sketched + 1 };
    let lookups = counts.length as f64 * (model.useful + 2.0 - shortest as f64).max(1.0);
    let counting = request.costs.lookups(lookups, stored.dictionary.region().pages() as f64);
    if request.method != Method::Neighbours && request.bound > WORTH_COUNTING * counting {
        counts.look_up(stored, request, shortest)?;
        offer_cheapest(stored, request, exact_guesses(&model, request, &counts), "optimal")?;
    }
    Ok(())
}

fn guess(model: &Model, request: &Request, counts: &Counts, layout: Layout) -> Guess {
    let work = model.work(request, counts, &layout);
    Guess { layout, cost: request.costs.total(&work), work }
}

fn greatest_surplus(request: &Request) -> u32 {
    MAX_SURPLUS.min(request.pattern.len() as u32 - request.tolerance.k)
}

fn exact_guesses(model: &Model, request: &Request, counts: &Counts) -> Vec<Guess> {
    let (most, mut partitioner) = (greatest_surplus(request), Partitioner::new(counts));
    let thresholds = match request.method {
        Method::Neighbours => return Vec::new(),
        Method::Partition => 1..=1,
        Method::Join => most.min(2)..=most,
        _ => 1..=most,
    };
    let mut guesses: Vec<Guess> = Vec::new();
    for threshold in thresholds {
        let pieces = partitioner.best_pieces((request.tolerance.k + threshold) as usize);
        let next = guess(model, request, counts, Layout { pieces, threshold });
        let is_rising = guesses.iter().any(|earlier| earlier.cost < next.cost) && threshold > 2;
        let is_enough = is_rising || next.work.candidates < 1.0;
        guesses.push(next);
        if is_enough {
            break;
        }
    }
    guesses
}

fn guesses_with_errors(model: &Model, request: &Request, counts: &Counts) -> Vec<Guess> {
    let layouts = (1..=greatest_surplus(request)).flat_map(|threshold| {
        let units = (request.tolerance.k + threshold) as usize;
        let counts = (units.div_ceil(3)..units).step_by(units / 12 + 1);
        counts.filter_map(move |count| model.layout(request, count, threshold))
    });
    layouts.map(|layout| guess(model, request, counts, layout)).collect()
}

/// Looks up the cheapest guess, and the next ones too while they promise to be much cheaper than the best plan.
fn offer_cheapest(stored: &Stored, request: &mut Request, mut guesses: Vec<Guess>, how: &str) -> Result<()> {
    guesses.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    for (rank, Guess { layout, work, cost }) in guesses.into_iter().enumerate().take(5) {
        let promise = match rank {
            0 if request.best.is_none() => 1.5,
            0 => 0.9,
            1 | 2 => 0.4,
            _ => 0.0,
        };
        match cost < promise * request.bound {
            true => offer(stored, request, &layout, how)?,
            false => request.note(&work, |pattern| describe(stored, pattern, &layout, how, &[])),
        }
    }
    Ok(())
}

/// Lemma 1 of Kim, Whang and Lee: of the pattern's disjoint grams, k edits leave all but k.
fn count_grams(stored: &Stored, request: &mut Request) -> Result<()> {
    let q = stored.depth();
    let pieces: Vec<Piece> =
        (0..request.pattern.len() / q).map(|gram| Piece { start: gram * q, length: q, errors: 0 }).collect();
    match (pieces.len() as u32).saturating_sub(request.tolerance.k) {
        0 => Ok(()),
        threshold => offer(stored, request, &Layout { pieces, threshold }, "gram"),
    }
}

/// Looks the pieces up, and makes them the plan if they are the cheapest so far.
fn offer(stored: &Stored, request: &mut Request, layout: &Layout, how: &str) -> Result<()> {
    let (Layout { pieces, threshold }, tolerance) = (layout, request.tolerance);
    let probes = walk(request.reader, &stored.dictionary, request.pattern, pieces, tolerance.substitutions_only)?;
    let loads = Load::of_probes(pieces, &probes);
    let work = work(request, &loads, *threshold);
    request.note(&work, |pattern| describe(stored, pattern, layout, how, &loads));
    if !request.improves(&work) {
        return Ok(());
    }
    let (mut inputs, mut cursor) = (Vec::with_capacity(work.lists as usize), stored.dictionary.cursor());
    for probe in &probes {
        let piece = pieces[probe.piece];
        let (shift, weight) = (request.pattern.bytes_from(piece.start), piece.errors + 1 - probe.errors);
        let add = |list| inputs.push(Input::new(&list, shift, probe.piece as u32, weight));
        stored.dictionary.lists(request.reader, &mut cursor, &probe.found, add)?;
    }
    let rule =
        JoinRule { band: tolerance.band(), threshold: *threshold, scale: 1, universe: request.segment.text.bytes() };
    let refine = Box::new(Chain::new(pieces.iter().map(|piece| piece.errors), tolerance));
    request.accept(&work, Filter { lists: stored.lists.clone(), inputs, rule, refine });
    Ok(())
}

fn describe(
    stored: &Stored,
    pattern: &Pattern,
    Layout { pieces, threshold }: &Layout,
    how: &str,
    loads: &[Load],
) -> String {
    const SHOWN: usize = 24;
    let method = match () {
        _ if how == "gram" => Method::Count,
        _ if pieces.iter().any(|piece| piece.errors > 0) => Method::Neighbours,
        _ if *threshold == 1 => Method::Partition,
        _ => Method::Join,
    };
    let show = |(index, piece): (usize, &Piece)| {
        let budget = if piece.errors > 0 { format!("~{}", piece.errors) } else { String::new() };
        let places = loads.get(index).map_or(String::new(), |load| format!(" {}", load.hits.iter().sum::<f64>()));
        format!("{:?}{budget}{places}", pattern.shown(piece.start..piece.start + piece.length))
    };
    let shown: Vec<String> = pieces.iter().enumerate().take(SHOWN).map(show).collect();
    let (kind, count, more) = (stored.kind, pieces.len(), if pieces.len() > SHOWN { ", ..." } else { "" });
    format!("{method} on {kind}: {count} {how} pieces, weight {threshold} needed ({}{more})", shown.join(", "))
}
