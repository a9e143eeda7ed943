//! What the probes share.

use anyhow::Result;
use fastrand::Rng;
use gramstore_pagefile::{Directory, IoMode, PageFile, PageWriter, Region};

use crate::bench::Bench;
use crate::measure::timed;

pub(super) const RUNS: usize = 3;

/// A folder on the measured device.
pub(super) struct Workspace {
    pub folder: tempfile::TempDir,
    /// Sets the size of each probe's data.
    pub bytes: u64,
    seed: u64,
}

impl Workspace {
    pub fn new(bench: &Bench, bytes: u64) -> Result<Self> {
        Ok(Self { folder: bench.scratch()?, bytes, seed: bench.seed })
    }

    pub fn rng(&self) -> Rng {
        Rng::with_seed(self.seed)
    }

    /// A page file of one stream, which `fill` writes. It replaces the last one.
    pub fn region(&self, mode: IoMode, fill: impl FnOnce(PageWriter) -> Result<PageWriter>) -> Result<Region> {
        const NAME: &str = "pages";
        const FILE_ID: u64 = 1;
        let disk = Directory::new(self.folder.path());
        let mut writer = fill(PageWriter::create(&disk, NAME, FILE_ID)?)?;
        let extent = writer.end_extent()?;
        let pages = writer.finish()?;
        Ok(Region::new(PageFile::open(&disk, NAME, FILE_ID, pages, mode)?, extent, 0)?)
    }
}

/// The nanoseconds of the fastest run.
pub(super) fn least_ns(mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    let mut least = f64::INFINITY;
    for _ in 0..RUNS {
        let ((), ms) = timed(&mut work)?;
        least = least.min(ms * 1e6);
    }
    Ok(least)
}
