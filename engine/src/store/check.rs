//! Finding damage, and getting around it.

use std::sync::Arc;

use super::config::Config;
use super::folder;
use super::manifest::{Entry, Manifest};
use super::shared::Shared;
use super::snapshot::Snapshot;
use crate::error::{Error, Result};
use crate::index::driver;
use crate::segment::{Live, Segment, audit_pages, audit_records};

/// More damaged pages than this in one file are not listed.
const MAX_PROBLEMS: usize = 100;

pub(super) fn check(shared: &Shared) -> Result<Vec<Error>> {
    let (snapshot, mut problems) = rescue(shared)?;
    let is_whole = problems.is_empty();
    for live in &snapshot.scope().segments {
        let before = problems.len();
        audit_pages(&live.segment, |problem| {
            problems.push(problem.into());
            problems.len() - before < MAX_PROBLEMS
        })?;
        if is_whole && problems.len() == before {
            problems.extend(audit_records(live).err().map(Error::from));
        }
        // Indexes are compared with the records, so only with sound ones.
        if is_whole && problems.len() == before {
            let indexes =
                snapshot.scope().indexes.iter().filter(|kind| live.segment.section(kind.owner(), 0).is_some());
            problems.extend(
                indexes.filter_map(|&kind| driver(kind).audit(&live.segment, shared.options.thread_count()).err()),
            );
        }
    }
    Ok(distinct(problems))
}

pub(super) fn rescue(shared: &Shared) -> Result<(Snapshot, Vec<Error>)> {
    let has_segments = || folder::segment_ids(&*shared.disk).is_ok_and(|ids| !ids.is_empty());
    match shared.latest() {
        Ok(commit) => return Ok((Snapshot(commit), Vec::new())),
        Err(Error::Damaged { .. }) => {}
        Err(Error::NotAStore { .. } | Error::Io { .. }) if has_segments() => {}
        Err(error) => return Err(error),
    }
    let (mut problems, mut segments) = (Vec::new(), Vec::new());
    let manifest = shared.read_manifest().map_err(|error| problems.push(error)).ok().and_then(|file| {
        shared.parse_manifest(&file).map_err(|error| problems.push(error)).ok().or_else(|| Manifest::salvage(&file))
    });
    let has_manifest = manifest.is_some();
    let Manifest { config, segments: entries } = manifest.map_or_else(|| of_every_file(shared), Ok)?;
    for entry in entries {
        let (id, deleted) = (entry.id, entry.deleted.clone());
        match shared.attach(entry, config.alphabet, &[]) {
            Ok(live) => segments.push(live),
            Err(error) => {
                let is_missing = !folder::segment_ids(&*shared.disk)?.contains(&id);
                problems.extend(has_manifest.then_some(error));
                match Segment::rescue(&*shared.disk, id, config.alphabet, &shared.pool) {
                    Ok(segment) if deleted.fit(segment.footer.records, segment.text.bytes()) => {
                        segments.push(Live { segment: Arc::new(segment), deleted });
                    }
                    Err(error) if !is_missing => problems.push(error.into()),
                    _ => {}
                }
            }
        }
    }
    Ok((Snapshot(shared.commit(Vec::new(), config, segments)), distinct(problems)))
}

/// Stands in for a manifest that is lost.
fn of_every_file(shared: &Shared) -> Result<Manifest> {
    let mut ids = folder::segment_ids(&*shared.disk)?;
    ids.sort_unstable();
    let segments = ids.into_iter().map(|id| Entry { id, pages: 0, deleted: Arc::default() }).collect();
    Ok(Manifest { config: Config::default().with_indexes([]), segments })
}

fn distinct(mut problems: Vec<Error>) -> Vec<Error> {
    let mut seen = std::collections::HashSet::new();
    problems.retain(|problem| seen.insert(problem.to_string()));
    problems
}
