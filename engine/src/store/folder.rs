//! Which files in a folder are a store's. No other is ever removed.

use std::io;

use gramstore_pagefile::{Disk, Error as DiskError, Lock};

use super::manifest::{MANIFEST, STAGED_MANIFEST, looks_like_one};
use crate::error::{Error, Result};
use crate::segment::Segment;

pub(super) const LOCK: &str = "lock";

#[derive(PartialEq)]
pub(super) enum Contents {
    Missing,
    /// Nothing, or what a load left when it was killed.
    Vacant,
    /// A store, which may be damaged, or have lost its manifest.
    Store,
    Foreign(&'static str),
}

pub(super) fn inspect(disk: &dyn Disk) -> Result<Contents> {
    let names = match disk.list() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Contents::Missing),
        Err(error) if error.kind() == io::ErrorKind::NotADirectory => {
            return Ok(Contents::Foreign("it is a file, and a store is a directory"));
        }
        names => names.map_err(DiskError::io("read", disk.root()))?,
    };
    let has = |wanted: &str| names.iter().any(|name| name == wanted);
    let is_segment = |name: &String| Segment::id_of(name).is_some();
    let is_ours = |name: &String| is_segment(name) || [LOCK, MANIFEST, STAGED_MANIFEST].contains(&name.as_str());
    let has_segments = names.iter().any(is_segment);
    let all_ours = names.iter().all(is_ours);
    Ok(match () {
        _ if has(MANIFEST) && (has_segments || looks_like_one(disk) || has(LOCK) && all_ours) => Contents::Store,
        _ if !has(MANIFEST) && has(STAGED_MANIFEST) && (has(LOCK) || all_ours) => Contents::Vacant,
        _ if has_segments && (has(LOCK) || all_ours) => Contents::Store,
        _ if !has(MANIFEST) && all_ours => Contents::Vacant,
        _ if has_segments => Contents::Foreign("its manifest is missing; export what is left, or choose another path"),
        _ => Contents::Foreign("it is a directory of other files; choose another path"),
    })
}

/// The error for a folder that should hold a store, if it does not.
pub(super) fn refusal(disk: &dyn Disk) -> Option<Error> {
    let reason = match inspect(disk) {
        Err(error) => return Some(error),
        Ok(Contents::Store) => return None,
        Ok(Contents::Missing) => "there is no such directory; check the path, or build it",
        Ok(Contents::Vacant) => "it is empty, or its build did not finish; build it",
        Ok(Contents::Foreign(reason)) => reason,
    };
    Some(Error::NotAStore { path: disk.root().into(), reason })
}

pub(super) fn lock(disk: &dyn Disk) -> Result<Lock> {
    disk.try_lock(LOCK)
        .map_err(DiskError::io("lock", disk.root()))?
        .ok_or_else(|| Error::Locked { path: disk.root().into() })
}

pub(super) fn sync(disk: &dyn Disk) -> Result<()> {
    Ok(disk.sync().map_err(DiskError::io("sync", disk.root()))?)
}

pub(super) fn names(disk: &dyn Disk) -> Result<Vec<String>> {
    Ok(disk.list().map_err(DiskError::io("read", disk.root()))?)
}

/// The ids of the segment files that are there.
pub(super) fn segment_ids(disk: &dyn Disk) -> Result<Vec<u64>> {
    Ok(names(disk)?.iter().filter_map(|name| Segment::id_of(name)).collect())
}
