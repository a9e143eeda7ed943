//! The cost of pages, from the device, the system's cache and the buffer pool.

use std::hint::black_box;

use anyhow::{Result, ensure};
use gramstore_pagefile::{BufferPool, IoMode, PAYLOAD, Reader, Region};

use super::workspace::{Workspace, least_ns};
use crate::units::MIB;

const BATCH: usize = 32;
/// The most pages that one run reads from the file.
const MISSED_PAGES: usize = 8192;
const STREAM_STEP: u64 = 256 << 10;

fn noise(space: &Workspace, mode: IoMode) -> Result<Region> {
    let region = space.region(mode, |mut writer| {
        let mut rng = space.rng();
        let mut block = vec![0; MIB as usize];
        for _ in 0..space.bytes / MIB {
            rng.fill(&mut block);
            writer.write(&block)?;
        }
        Ok(writer)
    })?;
    ensure!(mode != IoMode::Direct || region.file().is_direct(), "put --data on a disk of Linux, for direct I/O");
    Ok(region)
}

/// Each full page once, in random batches that are each in order.
fn random_pages(space: &Workspace, region: &Region) -> Vec<u64> {
    let mut pages: Vec<u64> = (0..region.bytes() / PAYLOAD as u64).collect();
    space.rng().shuffle(&mut pages);
    pages.chunks_mut(BATCH).for_each(<[u64]>::sort_unstable);
    pages
}

/// Holds all of the region.
fn roomy_pool(space: &Workspace) -> BufferPool {
    BufferPool::new(2 * space.bytes as usize)
}

pub(super) fn missed(space: &Workspace, mode: IoMode) -> Result<f64> {
    let region = noise(space, mode)?;
    let mut pages = random_pages(space, &region);
    pages.truncate(MISSED_PAGES);
    let pool = roomy_pool(space);
    let mut reader = Reader::new(pool.clone());
    let ns = least_ns(|| {
        pool.clear();
        for batch in pages.chunks(BATCH) {
            black_box(reader.pages(&region, batch)?);
        }
        Ok(())
    })?;
    Ok(ns / pages.len() as f64)
}

pub(super) fn streamed(space: &Workspace, mode: IoMode) -> Result<f64> {
    let region = noise(space, mode)?;
    let mut reader = Reader::new(roomy_pool(space));
    let mut buffer = Vec::new();
    let ns = least_ns(|| {
        for start in (0..region.bytes()).step_by(STREAM_STEP as usize) {
            buffer.clear();
            reader.stream(&region, start..region.bytes().min(start + STREAM_STEP), &mut buffer)?;
        }
        Ok(())
    })?;
    Ok(ns / region.bytes() as f64)
}

/// The first run fills the pool.
pub(super) fn cached(space: &Workspace, bytes_used: u64) -> Result<f64> {
    let region = noise(space, IoMode::Buffered)?;
    let pages = random_pages(space, &region);
    let mut reader = Reader::new(roomy_pool(space));
    let mut buffer = Vec::new();
    let ns = least_ns(|| {
        for batch in pages.chunks(BATCH) {
            let ranges = batch.iter().map(|page| page * PAYLOAD as u64).map(|start| start..start + bytes_used);
            let mut pinned = reader.fetch(&region, ranges.clone())?;
            pinned.prefetch(ranges.clone());
            buffer.clear();
            for range in ranges {
                pinned.copy(range, &mut buffer);
            }
            black_box(&buffer);
        }
        Ok(())
    })?;
    Ok(ns / pages.len() as f64)
}
