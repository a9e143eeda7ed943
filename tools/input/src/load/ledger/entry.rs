//! What the ledger knows.

use std::collections::HashMap;
use std::fs::Metadata;
use std::time::{SystemTime, UNIX_EPOCH};

use crate::file::InputFile;

#[derive(Default)]
pub(crate) struct Entries {
    /// By the path of the file's source.
    pub files: HashMap<Box<[u8]>, Entry>,
    /// For each group of sources whose stamps no longer tell their base directory, a stamp that does.
    pub found_bases: HashMap<u64, u64>,
}

/// What the ledger knows of one file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Entry {
    pub stat: Stat,
    /// An equal `stat` proves nothing.
    pub is_racy: bool,
    /// `None` if the file was skipped as binary.
    pub checksum: Option<u64>,
    pub records: u64,
    /// Of the load that read it.
    pub stamp: u64,
    /// Of the options that it was read with.
    pub fingerprint: u64,
}

/// What changes when a file is written, unless that happens within the tick of the write before, or
/// through a memory mapping.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Stat {
    pub size: u64,
    pub(super) modified: u64,
    pub(super) changed: u64,
    /// 0 where the system has none.
    pub(super) inode: u64,
}

impl Stat {
    /// `None` for a pipe or a device.
    pub fn of(file: &InputFile) -> Option<Self> {
        let metadata = file.metadata().filter(|metadata| metadata.is_file())?;
        let modified = metadata.modified().map_or(0, nanos);
        let (changed, inode) = change_and_inode(metadata).unwrap_or((modified, 0));
        Some(Self { size: metadata.len(), modified, changed, inode })
    }

    pub fn last_touched(self) -> u64 {
        self.changed.max(self.modified)
    }

    pub fn has_inode_of(self, other: Self) -> bool {
        self.inode != 0 && self.inode == other.inode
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

pub(crate) fn nanos(time: SystemTime) -> u64 {
    time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_nanos() as u64)
}
