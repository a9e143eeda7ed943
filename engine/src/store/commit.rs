//! A transaction: the lock, the segments as they would be committed, and the steps that make them so.
//!
//! New segments are synced, then the staged manifest, then their names; renaming the manifest is the commit, and
//! syncing the folder makes it durable. Files that the old manifest needs are removed only after that.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use gramstore_pagefile::{Error as DiskError, Lock, PageWriter};

use super::config::Config;
use super::folder::{self, LOCK};
use super::manifest::{self, Entry, MANIFEST, Manifest, STAGED_MANIFEST};
use super::shared::Shared;
use crate::error::Result;
use crate::segment::{Live, Segment};

/// What a load must undo if it never commits.
#[derive(Default)]
pub(crate) struct Load {
    /// Folders that it made, the deepest first.
    pub made: Vec<PathBuf>,
    /// The segments of the store that it replaces, if there is one.
    pub replaced: Option<Vec<u64>>,
}

impl Drop for Load {
    fn drop(&mut self) {
        // This removes only what is empty.
        self.made.iter().for_each(|folder| _ = std::fs::remove_dir(folder));
    }
}

pub(super) struct Transaction {
    pub shared: Arc<Shared>,
    pub config: Config,
    pub segments: Vec<Live>,
    /// Segments that this transaction wrote. Only those that survive its merges need be synced.
    pub unsynced: HashMap<u64, PageWriter>,
    pub is_changed: bool,
    /// The segments of the last commit.
    committed: Vec<u64>,
    /// Whether that commit is known to be durable. The writer before may have been killed just after its rename.
    is_durable: bool,
    _lock: Lock,
    /// Set until a load's first commit.
    load: Option<Load>,
}

impl Transaction {
    pub fn begin(readers: &Arc<Shared>) -> Result<Self> {
        let shared = Shared::for_writer(readers.disk.clone(), &readers.options, Some(readers.clone()));
        shared.latest()?;
        let lock = folder::lock(&*shared.disk)?;
        Self::start(shared, lock, Config::default(), None)
    }

    pub fn load(shared: Arc<Shared>, lock: Lock, config: &Config, load: Load) -> Result<Self> {
        let mut transaction = Self::start(shared, lock, config.clone(), Some(load))?;
        if transaction.is_first_load() {
            // Segments beside a staged manifest are a load's leftovers; alone, they are a store that needs rescue.
            PageWriter::create(&*transaction.shared.disk, STAGED_MANIFEST, 0)?;
            transaction.is_durable = false;
            transaction.make_durable()?;
        }
        Ok(transaction)
    }

    fn start(shared: Arc<Shared>, _lock: Lock, config: Config, load: Option<Load>) -> Result<Self> {
        let (segments, unsynced, is_changed, committed, is_durable) = Default::default();
        let mut transaction =
            Self { shared, config, segments, unsynced, is_changed, committed, is_durable, _lock, load };
        transaction.reset()?;
        Ok(transaction)
    }

    pub fn is_load(&self) -> bool {
        self.load.is_some()
    }

    fn is_first_load(&self) -> bool {
        self.load.as_ref().is_some_and(|load| load.replaced.is_none())
    }

    fn make_durable(&mut self) -> Result<()> {
        if !self.is_durable {
            folder::sync(&*self.shared.disk)?;
            self.is_durable = true;
        }
        Ok(())
    }

    /// Goes back to the last commit, and clears away whatever that does not need.
    pub fn reset(&mut self) -> Result<()> {
        self.unsynced.clear();
        self.segments.clear();
        self.is_changed = self.is_load();
        if let Some(load) = &self.load {
            self.committed = load.replaced.clone().unwrap_or_default();
        } else {
            let commit = self.shared.latest()?;
            (self.config, self.segments) = (commit.config.clone(), commit.scope.segments.clone());
            self.committed = self.segment_ids();
        }
        let mut leftovers = folder::names(&*self.shared.disk)?;
        leftovers.retain(|name| match Segment::id_of(name) {
            Some(id) => !self.committed.contains(&id),
            None => name == STAGED_MANIFEST && !self.is_first_load(),
        });
        if !leftovers.is_empty() {
            // Until the manifest that we see is durable, a crash could bring back one that needs these files.
            self.make_durable()?;
        }
        // A file that cannot be removed harms nothing, and the next writer tries again.
        leftovers.iter().for_each(|name| _ = self.shared.disk.remove(name));
        Ok(())
    }

    fn segment_ids(&self) -> Vec<u64> {
        self.segments.iter().map(|live| live.segment.id).collect()
    }

    /// Forgets a segment that has been merged away. If no commit knows it, its room is given back at once.
    pub fn discard(&mut self, id: u64) {
        self.unsynced.remove(&id);
        if !self.committed.contains(&id) {
            let _ = self.shared.disk.remove(&Segment::file_name(id));
        }
    }

    pub fn commit(&mut self) -> Result<()> {
        if !self.is_changed {
            return self.make_durable();
        }
        let (disk, ids) = (&*self.shared.disk.clone(), self.segment_ids());
        self.unsynced.drain().try_for_each(|(_, file)| file.finish().map(drop))?;
        let entry = |live: &Live| Entry {
            id: live.segment.id,
            pages: live.segment.file.pages(),
            deleted: live.deleted.clone(),
        };
        let file =
            Manifest { config: self.config.clone(), segments: self.segments.iter().map(entry).collect() }.encode();
        manifest::stage(disk, &file)?;
        if ids.iter().any(|id| !self.committed.contains(id)) {
            folder::sync(disk)?;
        }
        let renamed = disk.rename(STAGED_MANIFEST, MANIFEST);
        // A rename that fails may still have happened. If so, the manifest alone now says what may be removed.
        if renamed.is_ok() || !folder::names(disk).is_ok_and(|names| names.iter().any(|name| name == STAGED_MANIFEST)) {
            (self.load, self.is_durable) = (None, false);
        }
        renamed.map_err(DiskError::io("replace", &disk.root().join(MANIFEST)))?;
        self.make_durable()?;
        self.is_changed = false;
        self.shared.publish(file, self.config.clone(), self.segments.clone());
        std::mem::replace(&mut self.committed, ids).into_iter().for_each(|id| self.discard(id));
        Ok(())
    }

    /// Removes the last traces of a store that never came to be. The staged manifest must outlast every segment.
    fn abandon(&self) -> Result<()> {
        let disk = &*self.shared.disk;
        if folder::segment_ids(disk)?.is_empty() {
            folder::sync(disk)?;
            [STAGED_MANIFEST, LOCK].iter().for_each(|name| _ = disk.remove(name));
        }
        Ok(())
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        if self.is_changed {
            let _ = self.reset();
        }
        if self.is_first_load() {
            let _ = self.abandon();
        }
    }
}
