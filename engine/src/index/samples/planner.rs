//! Choosing a scheme by its expected cost, and making a plan of it.

use std::cmp::Reverse;

use gramstore_postings::{Input, JoinRule};

use super::chain::Chain;
use super::lookup::{Finder, Spelling};
use super::model::{Load, Model};
use super::scheme::{Reach, Scheme, Variant};
use super::stored::Samples;
use crate::error::Result;
use crate::index::plan::{Filter, Request};

/// A part of the pattern is at most long enough to hold this many exact samples for certain.
const MAX_CERTAIN: usize = 6;
/// How many of the schemes that look cheapest are looked up.
const ATTEMPTS: usize = 2;

/// Offers the request its plans, each through the cheapest of `finders` that can serve it.
pub(in crate::index) fn plan(stored: &Samples, finders: &[&dyn Finder], request: &mut Request) -> Result<()> {
    let model = Model::new(stored, request);
    let costed = schemes(stored, &model, request).into_iter().filter_map(|scheme| {
        let costs = finders.iter().filter_map(|&finder| Some((finder.cost(request, &scheme)?, finder)));
        let (finding, finder) = costs.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((finding + request.costs.total(&model.load(&scheme).work(request, &scheme)), scheme, finder))
    });
    let mut costed: Vec<_> = costed.collect();
    costed.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (attempt, (cost, scheme, finder)) in costed.into_iter().take(ATTEMPTS).enumerate() {
        if cost < request.bound * if attempt == 0 { 1.5 } else { 0.3 } {
            offer(stored, finder, request, scheme)?;
        }
    }
    Ok(())
}

/// Every scheme worth weighing that filters at all, each on the rarest part of the pattern that is long enough.
fn schemes(stored: &Samples, model: &Model, request: &Request) -> Vec<Scheme> {
    let (grid, length, k) = (stored.grid, request.pattern.len(), request.tolerance.k);
    let (has_indels, mut schemes) = (!request.tolerance.substitutions_only, Vec::new());
    for reach in [Reach::None, Reach::Deletions, Reach::OneEdit] {
        if reach != Reach::None && (k == 0 || grid.length < 3) || reach == Reach::Deletions && !has_indels {
            continue;
        }
        let all = (0..if reach == Reach::OneEdit { 1 } else { grid.length }).map(|tails| Scheme {
            grid,
            reach,
            has_indels,
            tails,
            part: 0..length,
        });
        for whole in all.filter(|whole| whole.threshold(k) > 0).take(3) {
            for certain in 0..MAX_CERTAIN {
                let size = (whole.blind_length(k) + 1 + certain * grid.stride).min(length);
                let places = |start: &usize| model.exact_places(&whole, *start, size);
                let start = (0..=length - size).min_by(|a, b| places(a).total_cmp(&places(b))).unwrap_or(0);
                schemes.push(Scheme { part: start..start + size, ..whole.clone() });
                if size == length {
                    break;
                }
            }
        }
    }
    schemes
}

/// Finds the scheme's lists, and makes them the plan if they are the cheapest so far.
pub(super) fn offer(stored: &Samples, finder: &dyn Finder, request: &mut Request, scheme: Scheme) -> Result<()> {
    let Some(mut probes) = finder.find(request, &scheme)? else { return Ok(()) };
    let Some(tails) = Spelling(stored).tails(request, &scheme)? else { return Ok(()) };
    probes.extend(tails);
    probes.sort_unstable_by_key(|probe| (probe.list.bytes.start, probe.offset, Reverse(probe.weight)));
    probes.dedup_by_key(|probe| (probe.list.bytes.start, probe.offset));
    let (work, tolerance) = (Load::of_probes(&probes).work(request, &scheme), request.tolerance);
    let threshold = scheme.threshold(tolerance.k);
    request.note(&work, |_| {
        let reach = match scheme.reach {
            Reach::None => "exact samples",
            Reach::Deletions => "samples with up to one deletion",
            Reach::OneEdit => "samples with up to one edit",
        };
        let (kind, part, tails, exact) = (stored.kind, &scheme.part, scheme.tails, scheme.weight(Variant::Exact));
        format!(
            "{kind}: {reach} and {tails} tails of symbols {part:?} through the {}, weight {threshold} needed ({exact} an exact one)",
            finder.name()
        )
    });
    if request.improves(&work) {
        let shift = |offset| request.pattern.bytes_from(offset);
        let inputs =
            probes.iter().map(|at| Input::new(&at.list, shift(at.offset), at.offset as u32, at.weight)).collect();
        let scale = stored.grid.scale(request.segment);
        let rule = JoinRule {
            band: tolerance.band(),
            threshold,
            scale,
            universe: request.segment.text.bytes().div_ceil(scale),
        };
        let refine = Box::new(Chain::new(scheme, tolerance));
        request.accept(&work, Filter { lists: stored.lists.clone(), inputs, rule, refine });
    }
    Ok(())
}
