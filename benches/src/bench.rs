//! The settings that every command shares.

use std::cell::RefCell;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// Where things are kept, and the seed.
#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Bench {
    /// Holds the corpora, stores and peers; its device is the one that is measured
    #[arg(long, global = true, value_name = "DIR", default_value = "bench-data")]
    pub data: PathBuf,
    /// Where results are saved
    #[arg(long, global = true, value_name = "DIR", default_value = "bench-results")]
    pub results: PathBuf,
    /// Build each store and each peer's index anew, even if its corpus has not changed
    #[arg(long, global = true)]
    pub rebuild: bool,
    /// Build our stores anew, and keep the peers' indexes and release 1's stores
    #[arg(long, global = true)]
    pub rebuild_stores: bool,
    /// Chooses the patterns
    #[arg(long, global = true, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    #[arg(skip)]
    rebuilt: RefCell<HashSet<PathBuf>>,
}

impl Bench {
    /// A folder of the data directory, created if need be.
    pub fn folder(&self, name: &str) -> Result<PathBuf> {
        created(self.data.join(name))
    }

    /// A folder on the measured device, removed when it is dropped.
    pub fn scratch(&self) -> Result<tempfile::TempDir> {
        let parent = std::path::absolute(self.folder("scratch")?)?;
        tempfile::tempdir_in(&parent).with_context(|| format!("cannot write in {}", parent.display()))
    }

    /// Whether this store of ours is to be built anew, which happens once a run.
    pub fn rebuilds_store(&self, store: &Path) -> bool {
        (self.rebuild || self.rebuild_stores) && self.rebuilt.borrow_mut().insert(store.into())
    }

    /// The same, for a peer's index.
    pub fn rebuilds_peer(&self, index: &Path) -> bool {
        self.rebuild && self.rebuilt.borrow_mut().insert(index.into())
    }
}

/// Creates a folder, with its parents.
pub fn created(folder: PathBuf) -> Result<PathBuf> {
    fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
    Ok(folder)
}

/// Writes a file, with its name in any error.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    fs::write(path, contents).with_context(|| format!("cannot write {}", path.display()))
}

#[cfg(test)]
impl Bench {
    /// One that keeps everything in this folder.
    pub fn inside(folder: &Path) -> Self {
        let data = folder.join("data");
        let results = folder.join("results");
        Self { data, results, rebuild: false, rebuild_stores: false, seed: 1, rebuilt: RefCell::default() }
    }
}
