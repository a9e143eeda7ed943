//! The plans of a gram index, cheapest to make first: planning stops when it would cost more than it can save.

use gramstore_postings::{Input, JoinRule};

use super::estimate::{Load, work};
use super::layout::{Layout, Model};
use super::partition::Counts;
use super::stored::Stored;
use super::walk::{Piece, walk};
use crate::alphabet::Pattern;
use crate::error::Result;
use crate::index::chain::Chain;
use crate::index::plan::{Filter, Method, Request};

/// The most pieces beyond k that a join asks for.
const MAX_SURPLUS: u32 = 6;
/// Pieces with errors take thousands of look-ups, so they are not weighed against a plan cheaper than this.
const WORTH_NEIGHBOURS: f64 = 150_000.0;

pub(super) fn plan(stored: &Stored, request: &mut Request) -> Result<()> {
    let (k, length, model) = (request.tolerance.k, request.pattern.len(), Model::new(stored, request));
    if request.method == Method::Count {
        return count_grams(stored, request);
    }
    let most = MAX_SURPLUS.min(length as u32 - k);
    let surpluses = match request.method {
        Method::Partition => 1..=1,
        Method::Join => most.min(2)..=most,
        _ => 1..=most,
    };
    if request.method != Method::Neighbours {
        let even =
            surpluses.clone().take(3).filter_map(|surplus| model.layout(request, (k + surplus) as usize, surplus));
        let guess = cheapest(&model, request, even).into_iter().next().filter(|_| request.method != Method::Partition);
        if let Some((_, layout)) = guess {
            offer(stored, request, &layout, "even")?;
        }
        let lookups = (length * stored.depth().min(6)) as f64;
        if request.bound > 2.0 * request.costs.lookups(lookups, stored.dictionary.region().pages() as f64) {
            let counts = Counts::look_up(stored, request)?;
            optimal(stored, request, &counts, surpluses)?;
        }
    }
    if request.wants(Method::Neighbours) && request.bound > WORTH_NEIGHBOURS {
        let layouts = (1..=most).flat_map(|threshold| {
            let units = (k + threshold) as usize;
            let counts = (units.div_ceil(3)..units).step_by(units / 12 + 1);
            counts.map(move |count| (count, threshold))
        });
        let layouts = layouts.filter_map(|(count, threshold)| model.layout(request, count, threshold));
        for (cost, layout) in cheapest(&model, request, layouts).into_iter().take(2) {
            if cost < 0.7 * request.bound {
                offer(stored, request, &layout, "even")?;
            }
        }
    }
    Ok(())
}

fn cheapest(model: &Model, request: &Request, layouts: impl Iterator<Item = Layout>) -> Vec<(f64, Layout)> {
    let mut costed: Vec<_> = layouts.map(|layout| (model.cost(request, &layout), layout)).collect();
    costed.sort_by(|a, b| a.0.total_cmp(&b.0));
    costed
}

fn optimal(
    stored: &Stored,
    request: &mut Request,
    counts: &Counts,
    surpluses: impl Iterator<Item = u32>,
) -> Result<()> {
    let mut weighed: Vec<(f64, Layout, _)> = Vec::new();
    for threshold in surpluses {
        let pieces = counts.best_pieces((request.tolerance.k + threshold) as usize);
        let work = work(request, &pieces.iter().map(|piece| counts.load(piece)).collect::<Vec<_>>(), threshold);
        let (cost, has_candidates) = (request.costs.total(&work), work.candidates > 1.0);
        let is_rising = weighed.len() > 1 && weighed.iter().any(|earlier| 2.0 * earlier.0 < cost);
        weighed.push((cost, Layout { pieces, threshold }, work));
        if is_rising || !has_candidates {
            break;
        }
    }
    weighed.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, layout, work) in weighed {
        match request.improves(&work) {
            true => offer(stored, request, &layout, "optimal")?,
            false => request.note(&work, |pattern| describe(stored, pattern, &layout, "optimal", &[])),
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
