//! How often the buffer pool has had a segment's text lately. Searches come back to text far more often than to lists,
//! so the pool's size alone would overprice it.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The moving average covers about so many of the latest pages.
const AVERAGED_PAGES: f32 = 1024.0;

/// The bits of an `f32` from 0 to 1. Threads may overwrite each other's updates, as it only guides the planner.
#[derive(Default)]
pub(crate) struct HitRate(AtomicU32);

impl HitRate {
    pub fn get(&self) -> f64 {
        f32::from_bits(self.0.load(Relaxed)).into()
    }

    pub fn record(&self, hits: u64, misses: u64) {
        let rate = (self.get() as f32 * AVERAGED_PAGES + hits as f32) / (AVERAGED_PAGES + (hits + misses) as f32);
        self.0.store(rate.to_bits(), Relaxed);
    }
}
