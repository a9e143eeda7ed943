//! A transaction: the lock, the segments as they would be committed, and the steps that make them so.
//!
//! New segments are synced, then their names, then the staged manifest; renaming that is the commit, and syncing the
//! folder makes it durable. Files that the old manifest needs are removed only after that.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use gramstore_pagefile::{Error as DiskError, Lock, PageWriter};

use super::config::Config;
use super::folder::{self, LOCK};
use super::manifest::{Entry, MANIFEST, Manifest, STAGED_MANIFEST};
use super::shared::Shared;
use crate::error::Result;
use crate::segment::{Live, Segment};

/// What a load must undo if it never commits.
pub(crate) struct Load {
    /// Folders that it made, the deepest first.
    pub made: Vec<PathBuf>,
    /// The segments of the store that it replaces.
    pub kept: Vec<u64>,
    pub is_new: bool,
}

impl Default for Load {
    fn default() -> Self {
        Self { made: Vec::new(), kept: Vec::new(), is_new: true }
    }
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
    /// The segments that this transaction wrote. Only those that survive its merges are synced.
    pub unsynced: HashMap<u64, PageWriter>,
    pub is_changed: bool,
    /// The segments of the last commit.
    committed: Vec<u64>,
    _lock: Lock,
    /// Set until a load's first commit.
    load: Option<Load>,
}

impl Transaction {
    pub fn begin(shared: Arc<Shared>) -> Result<Self> {
        shared.latest(&[])?;
        let lock = folder::lock(&*shared.disk)?;
        Self::start(shared, lock, Config::default(), None)
    }

    pub fn load(shared: Arc<Shared>, lock: Lock, config: &Config, load: Load) -> Result<Self> {
        Self::start(shared, lock, config.clone(), Some(load))
    }

    fn start(shared: Arc<Shared>, _lock: Lock, config: Config, load: Option<Load>) -> Result<Self> {
        let (segments, unsynced, committed) = Default::default();
        let mut transaction = Self { shared, config, segments, unsynced, is_changed: false, committed, _lock, load };
        transaction.reset()?;
        Ok(transaction)
    }

    pub fn is_load(&self) -> bool {
        self.load.is_some()
    }

    /// Goes back to the last commit, and clears away whatever that does not need.
    pub fn reset(&mut self) -> Result<()> {
        self.unsynced.clear();
        self.segments.clear();
        self.is_changed = self.is_load();
        if let Some(load) = &self.load {
            return folder::sweep(&*self.shared.disk, |id| load.kept.contains(&id));
        }
        let commit = self.shared.latest(&[])?;
        (self.config, self.segments) = (commit.config.clone(), commit.scope.segments.clone());
        self.committed = self.segments.iter().map(|live| live.segment.id).collect();
        folder::sweep(&*self.shared.disk, |id| self.committed.contains(&id))
    }

    /// Forgets a segment that has been merged away. If no commit knows it, its room is given back at once.
    pub fn discard(&mut self, id: u64) {
        if self.unsynced.remove(&id).is_some() {
            let _ = self.shared.disk.remove(&Segment::file_name(id));
        }
    }

    pub fn commit(&mut self) -> Result<()> {
        if !self.is_changed {
            return Ok(());
        }
        let disk = &*self.shared.disk;
        let has_new_files = !self.unsynced.is_empty();
        self.unsynced.drain().try_for_each(|(_, file)| file.finish().map(drop))?;
        let entry = |live: &Live| Entry {
            id: live.segment.id,
            pages: live.segment.file.pages(),
            deleted: (*live.deleted).clone(),
        };
        Manifest { config: self.config.clone(), segments: self.segments.iter().map(entry).collect() }.stage(disk)?;
        if has_new_files {
            folder::sync(disk)?;
        }
        // A rename that fails may still have happened, so from here on the manifest alone says what may be removed.
        let replaced = self.load.take().map(|mut load| std::mem::take(&mut load.kept));
        disk.rename(STAGED_MANIFEST, MANIFEST).map_err(DiskError::io("replace", &disk.root().join(MANIFEST)))?;
        folder::sync(disk)?;
        let before = std::mem::replace(&mut self.committed, self.segments.iter().map(|live| live.segment.id).collect());
        for id in replaced.unwrap_or(before).into_iter().filter(|id| !self.committed.contains(id)) {
            let _ = disk.remove(&Segment::file_name(id));
        }
        self.is_changed = false;
        // The commit stands whether or not this works. It lets go of the removed files, and spares readers opening the new.
        let _ = self.shared.latest(&self.segments);
        Ok(())
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        if self.is_changed {
            let _ = self.reset();
        }
        if self.load.as_ref().is_some_and(|load| load.is_new) {
            let _ = self.shared.disk.remove(LOCK);
        }
    }
}
