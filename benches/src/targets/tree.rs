//! A directory of a corpus's first files, for programs that take paths.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;
use tempfile::TempDir;

use crate::bench::{Bench, created};
use crate::corpus::Corpus;

/// Its files are hard links where they can be: replace one, and never write into it.
pub(super) struct Tree {
    scratch: TempDir,
    pub files: Vec<PathBuf>,
    pub bytes: u64,
}

impl Tree {
    /// Links files until they reach the limit, and leaves them in the system's cache.
    pub fn of(bench: &Bench, corpus: &Corpus, limit: Option<u64>) -> Result<Self> {
        let mut tree = Self { scratch: bench.scratch()?, files: Vec::new(), bytes: 0 };
        for file in corpus.files()? {
            if limit.is_some_and(|limit| tree.bytes >= limit) {
                break;
            }
            let link = tree.path().join(file.path().strip_prefix(&corpus.inputs()[0])?);
            created(link.parent().unwrap_or(&link).into())?;
            let original = fs::canonicalize(file.path())?;
            fs::hard_link(&original, &link).or_else(|_| fs::copy(&original, &link).map(drop))?;
            tree.bytes += fs::read(&link)?.len() as u64;
            tree.files.push(link);
        }
        Ok(tree)
    }

    pub fn path(&self) -> PathBuf {
        self.scratch.path().join("code")
    }
}
