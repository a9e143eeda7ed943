//! What the files of one load share.

use std::hash::{BuildHasher, RandomState};
use std::time::SystemTime;

use xxhash_rust::xxh3::xxh3_64;

use super::base::BaseId;
use super::ledger::{Entry, Stat, nanos};
use super::paths::NormalPath;
use crate::options::InputOptions;

/// The coarsest tick of a file system's clock: FAT's.
const TICK_NANOS: u64 = 2_000_000_000;

#[derive(Clone, Copy)]
pub(super) struct Generation {
    started: u64,
    /// Goes into the store with the records, and so ties a ledger entry to the commit that it describes.
    pub stamp: u64,
    /// Of the options that shape records.
    pub fingerprint: u64,
}

impl Generation {
    /// `started` is a moment before the files were listed.
    pub fn new(started: SystemTime, options: &InputOptions, store: &NormalPath) -> Self {
        let random = RandomState::new().hash_one((started, std::process::id()));
        Self {
            started: nanos(started),
            stamp: BaseId::of(&NormalPath::current_directory(), store).stamp(random),
            fingerprint: xxh3_64(options.reading_flags().join("\0").as_bytes()),
        }
    }

    /// Whether the file could be written again after this load has read it, and keep its `stat`.
    pub fn is_racy(&self, stat: Stat) -> bool {
        stat.last_touched().saturating_add(TICK_NANOS) >= self.started
    }

    /// `checksum` is `None` for a binary file, which is not read to its end.
    pub fn entry(&self, stat: Stat, checksum: Option<u64>, records: u64) -> Entry {
        Entry { stat, is_racy: self.is_racy(stat), checksum, records, stamp: self.stamp, fingerprint: self.fingerprint }
    }
}
