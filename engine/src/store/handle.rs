//! Creating and opening stores.

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gramstore_pagefile::{Directory, Disk, Error as DiskError};

use super::check;
use super::commit::{Load, Transaction};
use super::config::Config;
use super::folder::{self, Contents};
use super::options::Options;
use super::shared::Shared;
use super::snapshot::Snapshot;
use super::writer::Writer;
use crate::alphabet::Alphabet;
use crate::error::{Error, Result};
use crate::index::validate;

/// An open store: a directory, and a cache of its pages. Clones share both, and any thread may use them.
///
/// Opening one takes no lock and writes nothing.
#[derive(Clone)]
pub struct Store(Arc<Shared>);

impl Store {
    /// Creates an empty store, with the default [`Options`].
    pub fn create(path: impl AsRef<Path>, config: &Config) -> Result<Self> {
        Options::new().create(path, config)
    }

    /// Opens a store, with the default [`Options`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Options::new().open(path)
    }

    /// Its directory.
    pub fn path(&self) -> &Path {
        self.0.disk.root()
    }

    /// The last commit, by any process. Taking one costs a few microseconds.
    pub fn snapshot(&self) -> Result<Snapshot> {
        Ok(Snapshot(self.0.latest()?))
    }

    /// The store's one writer, or [`Error::Locked`] if there is one already, in any process.
    pub fn writer(&self) -> Result<Writer> {
        Ok(Writer::new(Transaction::begin(&self.0)?))
    }

    /// Empties the page cache.
    pub fn clear_cache(&self) {
        self.0.pool.clear();
    }

    /// Reads every page and checks the structures against each other. Returns what is wrong: nothing, if all is well.
    pub fn check(&self) -> Result<Vec<Error>> {
        self.0.options.check_on(self.0.disk.clone())
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_tuple("Store").field(&self.path()).finish()
    }
}

impl Options {
    /// Opens a store.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Store> {
        self.open_on(Arc::new(Directory::new(path.as_ref())))
    }

    /// Creates an empty store in a directory that is empty or does not exist.
    pub fn create(&self, path: impl AsRef<Path>, config: &Config) -> Result<Store> {
        self.load(&path, config)?.commit()?;
        self.open(path)
    }

    /// Opens a store, after creating it if there is none. One that exists keeps its own configuration.
    pub fn open_or_create(&self, path: impl AsRef<Path>, config: &Config) -> Result<Store> {
        match self.open(&path) {
            Err(Error::NotAStore { .. }) => match self.create(&path, config) {
                Err(Error::Exists { .. }) => self.open(path),
                created => created,
            },
            opened => opened,
        }
    }

    /// A writer for a store that comes to exist when it first commits. If it never does, it leaves nothing behind.
    pub fn load(&self, path: impl AsRef<Path>, config: &Config) -> Result<Writer> {
        self.load_at(path.as_ref(), config, false)
    }

    /// As [`Options::load`], but its first commit replaces any store at the path, which stays whole until then.
    /// Anything else at the path is refused.
    pub fn reload(&self, path: impl AsRef<Path>, config: &Config) -> Result<Writer> {
        self.load_at(path.as_ref(), config, true)
    }

    /// Opens as much of a damaged store as can be, and says what could not. Its records may still fail to read.
    ///
    /// Without a readable manifest the snapshot is of every segment file, in no particular order and with deleted
    /// records back in it.
    pub fn rescue(&self, path: impl AsRef<Path>) -> Result<(Snapshot, Vec<Error>)> {
        self.rescue_on(Arc::new(Directory::new(path.as_ref())))
    }

    /// As [`Store::check`], but also of a store that is too damaged to open.
    pub fn check(&self, path: impl AsRef<Path>) -> Result<Vec<Error>> {
        self.check_on(Arc::new(Directory::new(path.as_ref())))
    }

    pub(crate) fn rescue_on(&self, disk: Arc<dyn Disk>) -> Result<(Snapshot, Vec<Error>)> {
        check::rescue(&Shared::new(disk, self))
    }

    pub(crate) fn check_on(&self, disk: Arc<dyn Disk>) -> Result<Vec<Error>> {
        check::check(&Shared::new(disk, self))
    }

    fn load_at(&self, path: &Path, config: &Config, replace: bool) -> Result<Writer> {
        let absolute = std::path::absolute(path).map_err(DiskError::io("create", path))?;
        let made: Vec<PathBuf> = absolute.ancestors().take_while(|folder| !folder.exists()).map(Into::into).collect();
        let load = Load { made: made.clone(), replaced: None };
        if !made.is_empty() {
            fs::create_dir_all(path).map_err(DiskError::io("create", path))?;
        }
        for parent in made.iter().filter_map(|folder| folder.parent()) {
            folder::sync(&Directory::new(parent))?;
        }
        if let (true, Some(parent)) = (made.is_empty(), absolute.parent()) {
            // Whoever made the directory may not have synced its name. We may have no right to.
            let _ = Directory::new(parent).sync();
        }
        self.load_on(Arc::new(Directory::new(path)), config, replace, load)
    }

    pub(crate) fn open_on(&self, disk: Arc<dyn Disk>) -> Result<Store> {
        let store = Store(Shared::new(disk, self));
        store.snapshot()?;
        Ok(store)
    }

    pub(crate) fn load_on(
        &self,
        disk: Arc<dyn Disk>,
        config: &Config,
        replace: bool,
        mut load: Load,
    ) -> Result<Writer> {
        // The alphabet may still change, so refuse here only what none allows.
        validate(config.indexes(), Alphabet::Dna)?;
        let admit = || match folder::inspect(&*disk)? {
            Contents::Store if !replace => Err(Error::Exists { path: disk.root().into() }),
            Contents::Foreign(reason) => Err(Error::NotAStore { path: disk.root().into(), reason }),
            contents => Ok(contents == Contents::Store),
        };
        // Once before locking, so that no lock file lands in a stranger's folder, and once when nothing can change.
        admit()?;
        let lock = folder::lock(&*disk)?;
        let shared = Shared::for_writer(disk.clone(), self, None);
        if admit()? {
            // Without a manifest to say which files are leftovers, all are kept.
            load.replaced = Some(match shared.read_manifest().and_then(|file| shared.parse_manifest(&file)) {
                Ok(manifest) => manifest.segments.iter().map(|entry| entry.id).collect(),
                Err(_) => folder::segment_ids(&*disk)?,
            });
        }
        Ok(Writer::new(Transaction::load(shared, lock, config, load)?))
    }
}
