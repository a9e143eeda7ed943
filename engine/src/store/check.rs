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
    for live in &snapshot.scope().segments {
        let before = problems.len();
        audit_pages(&live.segment, |problem| {
            problems.push(problem.into());
            problems.len() - before < MAX_PROBLEMS
        })?;
        if problems.is_empty() {
            problems.extend(audit_records(live).err().map(Error::from));
            let indexes =
                snapshot.scope().indexes.iter().filter(|kind| live.segment.section(kind.owner(), 0).is_some());
            problems.extend(
                indexes.filter_map(|&kind| driver(kind).audit(&live.segment, shared.options.thread_count()).err()),
            );
        }
    }
    problems.dedup_by_key(|problem| problem.to_string());
    Ok(problems)
}

pub(super) fn rescue(shared: &Shared) -> Result<(Snapshot, Vec<Error>)> {
    let (mut problems, mut segments) = (Vec::new(), Vec::new());
    match shared.latest(&[]) {
        Ok(commit) => return Ok((Snapshot(commit), problems)),
        Err(Error::Damaged { .. }) => {}
        Err(Error::NotAStore { .. }) if folder::segment_ids(&*shared.disk).is_ok_and(|ids| !ids.is_empty()) => {}
        Err(error) => return Err(error),
    }
    let Manifest { config, segments: entries } =
        match shared.read_manifest().and_then(|file| shared.parse_manifest(&file)) {
            Ok(manifest) => manifest,
            Err(error) => {
                problems.push(error);
                let entry = |id| Entry { id, pages: 0, deleted: Default::default() };
                Manifest {
                    config: Config::default().with_indexes([]),
                    segments: folder::segment_ids(&*shared.disk)?.into_iter().map(entry).collect(),
                }
            }
        };
    let has_manifest = problems.is_empty();
    for entry in entries {
        let (id, deleted) = (entry.id, entry.deleted.clone());
        match shared.attach(entry, config.alphabet, std::iter::empty()) {
            Ok(live) => segments.push(live),
            Err(error) => {
                problems.extend(has_manifest.then_some(error));
                match Segment::rescue(&*shared.disk, id, config.alphabet, &shared.pool) {
                    Ok(segment) if deleted.fit(segment.footer.records, segment.text.bytes()) => {
                        segments.push(Live { segment: Arc::new(segment), deleted: Arc::new(deleted) });
                    }
                    Ok(_) => {}
                    Err(error) => problems.push(error.into()),
                }
            }
        }
    }
    Ok((Snapshot(shared.commit(Vec::new(), config, segments)), problems))
}
