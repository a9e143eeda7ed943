//! Bare direct reads, through the engine's own I/O layer but with no checksum or cache.

use std::io::IoSliceMut;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use gramstore_pagefile::{Directory, Disk, DiskFile, IoMode, PAGE_SIZE, ReadRequest};

use super::timings::timed;

/// Reads `batch` stretches of `pages` pages at a time.
pub struct DirectReader {
    file: Box<dyn DiskFile>,
    memory: Vec<u8>,
    stretch_bytes: usize,
    batch: usize,
}

impl DirectReader {
    pub fn open(path: &Path, pages: usize, batch: usize) -> Result<Self> {
        let name = path.file_name().and_then(|name| name.to_str()).context("a file has no name")?;
        let file = Directory::new(path.parent().unwrap_or(path)).open(name, IoMode::Direct)?;
        ensure!(file.is_direct(), "{} cannot be read with direct I/O; put --data on a disk of Linux", path.display());
        Ok(Self { file, memory: vec![1; (pages * batch + 1) * PAGE_SIZE], stretch_bytes: pages * PAGE_SIZE, batch })
    }

    /// The whole stretches in the file.
    pub fn stretches(&self) -> Result<u64> {
        Ok(self.file.size()? / self.stretch_bytes as u64)
    }

    /// Reads one batch, of the stretches with the next numbers, and gives how many those were.
    pub fn read(&mut self, numbers: &mut impl Iterator<Item = u64>) -> Result<usize> {
        let aligned = self.memory.as_ptr().align_offset(PAGE_SIZE);
        let stretches = self.memory[aligned..].chunks_exact_mut(self.stretch_bytes).take(self.batch);
        let mut buffers: Vec<_> = stretches.map(|stretch| [IoSliceMut::new(stretch)]).collect();
        let request = |(buffers, number): (_, u64)| ReadRequest { offset: number * self.stretch_bytes as u64, buffers };
        let mut requests: Vec<_> = buffers.iter_mut().map(|one| &mut one[..]).zip(numbers).map(request).collect();
        self.file.read_batch(&mut requests)?;
        Ok(requests.len())
    }
}

/// The least milliseconds in which a file was read from the device, of several tries and batch sizes.
pub fn read_once(path: &Path) -> Result<f64> {
    let mut least = f64::INFINITY;
    for batch in [1, 8, 32, 1, 8, 32] {
        let mut reader = DirectReader::open(path, 64, batch)?;
        let mut numbers = 0..reader.stretches()?;
        let read_all = || {
            while reader.read(&mut numbers)? > 0 {}
            anyhow::Ok(())
        };
        least = least.min(timed(read_all)?.1);
    }
    Ok(least)
}
