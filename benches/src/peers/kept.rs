//! Peers' indexes take minutes to build, so each is kept, with what its build took.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::bench::{Bench, created};
use crate::corpus::Corpus;
use crate::process::Finished;
use crate::progress::step;
use crate::report::{load, store};
use crate::units::MIB;

/// What building an index took.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Built {
    pub seconds: f64,
    pub peak_mib: Option<f64>,
    /// Of all the files that it left.
    pub bytes: u64,
}

impl Built {
    pub(super) fn of(run: &Finished, folder: &Path) -> Result<Self> {
        let peak_mib = run.peak.map(|bytes| bytes as f64 / MIB as f64);
        Ok(Self { seconds: run.ms / 1e3, peak_mib, bytes: bytes_below(folder)? })
    }
}

fn bytes_below(path: &Path) -> Result<u64> {
    if path.is_dir() {
        fs::read_dir(path)?.map(|entry| bytes_below(&entry?.path())).sum()
    } else {
        Ok(path.metadata()?.len())
    }
}

/// The folder of a peer's index of a corpus, which `build` fills unless it is up to date.
pub(super) fn kept_index(
    bench: &Bench,
    peer: &str,
    corpus: &Corpus,
    build: impl FnOnce(&Path) -> Result<Finished>,
) -> Result<(PathBuf, Built)> {
    let folder = std::path::absolute(bench.folder("peers")?.join(format!("{peer}.{}", corpus.stem())))?;
    let (note, fingerprint) = (folder.join("built.json"), corpus.fingerprint()?);
    let kept = load::<(u32, Built)>(&note).ok().flatten().filter(|kept| kept.0 == fingerprint);
    if let (false, Some((_, built))) = (bench.claims_rebuild(&folder), kept) {
        return Ok((folder, built));
    }
    fs::remove_dir_all(created(folder.clone())?)?;
    let run = step(&format!("building {} with {peer}", corpus.label()), || build(&created(folder.clone())?))?;
    let built = Built::of(&run, &folder)?;
    store(&note, &(fingerprint, built))?;
    Ok((folder, built))
}
