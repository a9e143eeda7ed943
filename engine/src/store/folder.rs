//! Which files in a folder are a store's. No other is ever removed.

use std::io;
use std::sync::Arc;

use gramstore_pagefile::{Disk, Error as DiskError, Lock};

use super::manifest::{MANIFEST, STAGED_MANIFEST, has_manifest_magic};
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
    // A stranger's file may have one of our names, so a name alone proves nothing unless all of them are ours.
    Ok(match () {
        _ if has(MANIFEST) && (has_segments || has_manifest_magic(disk) || has(LOCK) && all_ours) => Contents::Store,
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

/// A disk that keeps to the directory that is now at the path. A writer uses no other.
pub(super) fn pin(disk: Arc<dyn Disk>) -> Result<Arc<dyn Disk>> {
    match disk.pin() {
        Ok(pinned) => Ok(pinned.unwrap_or(disk)),
        Err(error) => Err(refusal(&*disk).unwrap_or_else(|| DiskError::io("open", disk.root())(error).into())),
    }
}

/// Fails if a pinned directory is no longer at its path.
pub(super) fn check_not_moved(disk: &dyn Disk) -> Result<()> {
    if disk.has_moved().map_err(DiskError::io("find", disk.root()))? {
        return Err(Error::Moved { path: disk.root().into() });
    }
    Ok(())
}

/// A removed directory shows first as files that are missing or cannot be made. This names the real cause.
pub(super) fn blame_move(disk: &dyn Disk, error: Error) -> Error {
    let is_about_files = matches!(error, Error::Io { .. } | Error::Damaged { .. } | Error::NotAStore { .. });
    if is_about_files && disk.has_moved().unwrap_or(false) { Error::Moved { path: disk.root().into() } } else { error }
}

pub(super) fn lock(disk: &dyn Disk) -> Result<Lock> {
    match disk.try_lock(LOCK) {
        Ok(Some(lock)) => Ok(lock),
        Ok(None) => Err(Error::Locked { path: disk.root().into() }),
        Err(error) => Err(blame_move(disk, DiskError::io("lock", disk.root())(error).into())),
    }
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
