//! The base directory of a load: the current one, from which its relative paths start.
//!
//! Format 1 has no field for it, so hashes of it go into the stamp of each source. They cannot name the directory,
//! but they recognise it. From its high bits down, a stamp is: the hash of the absolute path, the hash of the path
//! from the store, a random number, and a tag.

use std::path::Path;

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::paths::NormalPath;

const ABSOLUTE_BITS: u32 = 26;
const FROM_STORE_BITS: u32 = 14;
const RANDOM_BITS: u32 = 20;
const TAG_BITS: u32 = 4;
/// Even, because the stamps of version 0.1.0 are odd, and wholly random.
const TAG: u64 = 0b1010;

/// Recognises a base directory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct BaseId {
    /// Stays the same while the directory does not move.
    pub absolute: u64,
    /// Stays the same if the directory and the store move together.
    pub from_store: u64,
}

impl BaseId {
    pub fn of(directory: &NormalPath, store: &NormalPath) -> Self {
        let shared = directory.ancestors().take_while(|ancestor| store.is_under(ancestor)).last();
        let shared = shared.map_or(0, |ancestor| ancestor.as_bytes().len());
        let steps_up = memchr::memchr_iter(b'/', &store.as_bytes()[shared..]).count() as u64;
        let way_down = &directory.as_bytes()[shared..];
        Self {
            absolute: low_bits(xxh3_64(directory.as_bytes()), ABSOLUTE_BITS),
            from_store: low_bits(xxh3_64_with_seed(way_down, steps_up), FROM_STORE_BITS),
        }
    }

    /// `None` if the stamp is from version 0.1.0, or a host's own.
    pub fn in_stamp(stamp: u64) -> Option<Self> {
        let hashes = stamp >> (RANDOM_BITS + TAG_BITS);
        let id = Self { absolute: hashes >> FROM_STORE_BITS, from_store: low_bits(hashes, FROM_STORE_BITS) };
        (low_bits(stamp, TAG_BITS) == TAG).then_some(id)
    }

    pub fn stamp(self, random: u64) -> u64 {
        let hashes = self.absolute << FROM_STORE_BITS | self.from_store;
        (hashes << RANDOM_BITS | low_bits(random, RANDOM_BITS)) << TAG_BITS | TAG
    }
}

fn low_bits(value: u64, count: u32) -> u64 {
    value & ((1 << count) - 1)
}

/// Where a store is. Links are followed, as they are in the path of the current directory.
pub(super) fn store_location(store: &Path) -> NormalPath {
    NormalPath::current_directory().join_path(&store.canonicalize().unwrap_or_else(|_| store.to_owned()))
}
