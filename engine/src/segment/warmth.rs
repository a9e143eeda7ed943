//! How much of a segment's text the pool has had lately. Searches come back to text far more often than to lists, so
//! the pool's size alone would overprice it.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// About how many of the latest pages count.
const MEMORY: f32 = 1024.0;

/// The bits of a share. Threads may overwrite each other's news, which only guides the planner.
#[derive(Default)]
pub(crate) struct Warmth(AtomicU32);

impl Warmth {
    pub fn share(&self) -> f64 {
        f32::from_bits(self.0.load(Relaxed)).into()
    }

    pub fn note(&self, hits: u64, misses: u64) {
        let share = (self.share() as f32 * MEMORY + hits as f32) / (MEMORY + (hits + misses) as f32);
        self.0.store(share.to_bits(), Relaxed);
    }
}
