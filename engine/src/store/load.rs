//! Starting a load: a transaction that makes a new store, perhaps in place of an old one.

use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

use gramstore_pagefile::{Directory, Disk, Error as DiskError};

use super::config::Config;
use super::folder::{self, Contents};
use super::options::Options;
use super::shared::Shared;
use super::transaction::{Load, Transaction};
use crate::alphabet::Alphabet;
use crate::error::{Error, Result};
use crate::index::validate;

/// Makes the directory and any missing parents, durably. They are removed again unless the load commits.
pub(super) fn make_directories(path: &Path) -> Result<Load> {
    let absolute = std::path::absolute(path).map_err(DiskError::io("create", path))?;
    let missing: Vec<&Path> = absolute.ancestors().take_while(|directory| !directory.exists()).collect();
    let mut load = Load::default();
    for directory in missing.iter().rev() {
        load.made.extend(make_directory(directory).map_err(DiskError::io("create", path))?);
    }
    for parent in missing.iter().filter_map(|directory| directory.parent()) {
        folder::sync(&Directory::new(parent))?;
    }
    if missing.is_empty()
        && let Some(parent) = absolute.parent()
    {
        // Whoever made the directory may not have synced its name. We may have no right to.
        let _ = Directory::new(parent).sync();
    }
    Ok(load)
}

/// The new directory, pinned, or `None` if someone else has just made it.
fn make_directory(path: &Path) -> io::Result<Option<Directory>> {
    match fs::create_dir(path) {
        Ok(()) => Directory::new(path).pinned().map(Some),
        Err(_) if path.is_dir() => Ok(None),
        Err(error) => Err(error),
    }
}

/// Locks the folder, which must be vacant or, with `replace`, may hold a store.
pub(super) fn begin(
    options: &Options,
    disk: Arc<dyn Disk>,
    config: &Config,
    replace: bool,
    mut load: Load,
) -> Result<Transaction> {
    // The alphabet may still change, so refuse here only what none allows.
    validate(config.indexes(), Alphabet::Dna)?;
    let disk = folder::pin(disk)?;
    // Once before locking, so that no lock file lands in a stranger's folder, and once when nothing can change.
    holds_store_to_replace(&*disk, replace)?;
    let lock = folder::lock(&*disk)?;
    let shared = Shared::for_writer(disk, options, None);
    if holds_store_to_replace(&*shared.disk, replace)? {
        load.replaced = Some(segments_in_use(&shared)?);
    }
    Transaction::begin_load(shared, lock, config, load)
}

/// Fails if the folder holds anything that the load may not replace.
fn holds_store_to_replace(disk: &dyn Disk, replace: bool) -> Result<bool> {
    match folder::inspect(disk)? {
        Contents::Store if !replace => Err(Error::Exists { path: disk.root().into() }),
        Contents::Foreign(reason) => Err(Error::NotAStore { path: disk.root().into(), reason }),
        contents => Ok(contents == Contents::Store),
    }
}

fn segments_in_use(shared: &Shared) -> Result<Vec<u64>> {
    match shared.read_manifest().and_then(|bytes| shared.parse_manifest(&bytes)) {
        Ok(manifest) => Ok(manifest.segments.iter().map(|entry| entry.id).collect()),
        // Without a manifest to say which files are leftovers, all are kept.
        Err(_) => folder::segment_ids(&*shared.disk),
    }
}
