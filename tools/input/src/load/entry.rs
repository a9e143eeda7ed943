//! What the ledger knows of one file.

use std::fs::Metadata;
use std::hash::{BuildHasher, RandomState};
use std::time::{SystemTime, UNIX_EPOCH};

use xxhash_rust::xxh3::xxh3_64;

use crate::file::InputFile;
use crate::options::InputOptions;

/// The coarsest tick of a file system's clock: FAT's.
const TICK_NANOS: u64 = 2_000_000_000;
const WORDS: usize = 9;

/// What changes when a file is written, unless that happens within the tick of the write before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stat {
    pub size: u64,
    modified: u64,
    changed: u64,
    inode: u64,
}

impl Stat {
    /// `None` for a pipe or a device.
    pub fn of(file: &InputFile) -> Option<Self> {
        let metadata = file.metadata().filter(|metadata| metadata.is_file())?;
        let modified = metadata.modified().map_or(0, nanos);
        let (changed, inode) = change_and_inode(metadata).unwrap_or((modified, 0));
        Some(Self { size: metadata.len(), modified, changed, inode })
    }
}

#[cfg(unix)]
fn change_and_inode(metadata: &Metadata) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    let changed = (metadata.ctime() as u64).wrapping_mul(1_000_000_000).wrapping_add(metadata.ctime_nsec() as u64);
    Some((changed, metadata.ino()))
}

#[cfg(not(unix))]
fn change_and_inode(_: &Metadata) -> Option<(u64, u64)> {
    None
}

fn nanos(time: SystemTime) -> u64 {
    time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_nanos() as u64)
}

/// What the files of one load share. Make it before they are listed.
#[derive(Clone, Copy)]
pub(super) struct Round {
    started: u64,
    /// Goes into the store with the records, and so ties an entry to the commit that it describes.
    pub stamp: u64,
    /// Of the options that shape records.
    pub fingerprint: u64,
}

impl Round {
    pub fn start(options: &InputOptions) -> Self {
        let started = nanos(SystemTime::now());
        let stamp = RandomState::new().hash_one((started, std::process::id())) | 1;
        Self { started, stamp, fingerprint: xxh3_64(options.reading_flags().join("\0").as_bytes()) }
    }

    /// Whether the file could be written again after this round has read it, and keep its `stat`.
    pub fn is_racy(&self, stat: Stat) -> bool {
        stat.changed.max(stat.modified).saturating_add(TICK_NANOS) >= self.started
    }

    /// `checksum` is `None` for a binary file, which is not read to its end.
    pub fn entry(&self, stat: Stat, checksum: Option<u64>, records: u64) -> Entry {
        Entry { stat, is_racy: self.is_racy(stat), checksum, records, stamp: self.stamp, fingerprint: self.fingerprint }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Entry {
    pub stat: Stat,
    /// An equal `stat` proves nothing.
    pub is_racy: bool,
    /// `None` if the file was skipped as binary.
    pub checksum: Option<u64>,
    pub records: u64,
    pub stamp: u64,
    pub fingerprint: u64,
}

impl Entry {
    pub fn encode(&self, path: &[u8], out: &mut Vec<u8>) {
        let Stat { size, modified, changed, inode } = self.stat;
        let flags = (path.len() as u64) << 2 | u64::from(self.checksum.is_some()) << 1 | u64::from(self.is_racy);
        let checksum = self.checksum.unwrap_or(0);
        let words: [u64; WORDS] =
            [flags, size, modified, changed, inode, checksum, self.records, self.stamp, self.fingerprint];
        out.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        out.extend_from_slice(path);
    }

    pub fn decode<'a>(bytes: &mut &'a [u8]) -> Option<(&'a [u8], Self)> {
        let words: [[u8; 8]; WORDS] = bytes.split_off(..8 * WORDS)?.as_chunks().0.try_into().ok()?;
        let [flags, size, modified, changed, inode, checksum, records, stamp, fingerprint] =
            words.map(u64::from_le_bytes);
        let (stat, checksum) = (Stat { size, modified, changed, inode }, (flags & 2 != 0).then_some(checksum));
        let path = bytes.split_off(..usize::try_from(flags >> 2).ok()?)?;
        Some((path, Self { stat, is_racy: flags & 1 != 0, checksum, records, stamp, fingerprint }))
    }
}
