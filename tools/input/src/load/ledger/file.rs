//! Reading the ledger before a load, and writing it afterwards.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use gramstore::Writer;
use tempfile::TempDir;
use xxhash_rust::xxh3::xxh3_128;

use super::buckets::{self, BUCKETS};
use super::entry::Entries;
use super::{checksum, database, directory};

/// What sled may write on opening and closing, besides the entries.
const SPARE_BYTES: u64 = 1 << 20;

pub(crate) struct Ledger {
    is_kept: bool,
    /// The hash of each bucket on disk, if the ledger was read and is intact.
    hashes: Option<Vec<u128>>,
}

impl Ledger {
    pub fn new(is_kept: bool) -> Self {
        Self { is_kept, hashes: None }
    }

    /// The entries, or none if anything is wrong.
    pub fn read(&mut self, writer: &Writer) -> Entries {
        self.try_read(writer).unwrap_or_default()
    }

    fn try_read(&mut self, writer: &Writer) -> Option<Entries> {
        let folder = directory::path(writer).ok()?;
        if !self.is_kept || !checksum::is_intact(&folder) || database::check_available().is_err() {
            return None;
        }
        let buckets = read_buckets(&folder).ok()?;
        let hashes = buckets.iter().map(|bytes| xxh3_128(bytes)).collect();
        let entries = buckets::decode(buckets)?;
        self.hashes = Some(hashes);
        Some(entries)
    }

    /// Makes these the entries. If they are already, it writes nothing.
    pub fn write(self, writer: &Writer, entries: &Entries, is_new_store: bool) -> io::Result<()> {
        let folder = || directory::path(writer);
        if is_new_store || self.is_kept && self.hashes.is_none() {
            directory::remove(&folder()?)?;
        }
        if !self.is_kept {
            return Ok(());
        }
        let hashes = self.hashes.clone().unwrap_or_else(|| vec![xxh3_128(&[]); BUCKETS]);
        let buckets = buckets::encode(entries).into_iter().enumerate();
        let changed: Vec<_> = buckets.filter(|(bucket, bytes)| xxh3_128(bytes) != hashes[*bucket]).collect();
        if changed.is_empty() {
            return Ok(());
        }
        database::check_available()?;
        let size: u64 = changed.iter().map(|(_, bytes)| bytes.len() as u64).sum();
        if self.hashes.is_some() {
            check_room(&folder()?, size + SPARE_BYTES)?;
        } else {
            fs::create_dir(folder()?)?;
        }
        database::write(&folder()?, size + size_of_folder(&folder()?)?, changed)?;
        checksum::write(&folder()?)
    }
}

/// Even reading writes to sled's files, which on a full disk would spoil them. So a temporary copy is read, if there
/// is room for one.
fn read_buckets(folder: &Path) -> io::Result<Vec<Vec<u8>>> {
    let size = size_of_folder(folder)?;
    let read_copy = |parent: &PathBuf| {
        let copy = TempDir::with_prefix_in("gramstore-ledger-", parent)?;
        copy_folder(folder, copy.path())?;
        check_room(copy.path(), SPARE_BYTES)?;
        database::read(copy.path(), size)
    };
    let in_memory = cfg!(target_os = "linux").then(|| PathBuf::from("/dev/shm"));
    for parent in in_memory.into_iter().chain([std::env::temp_dir()]) {
        match read_copy(&parent) {
            Ok(buckets) => return Ok(buckets),
            Err(_) => database::check_available()?,
        }
    }
    let buckets = database::read(folder, size)?;
    checksum::write(folder)?;
    Ok(buckets)
}

/// Fails unless so many bytes can be written here. Unlike the free space, that takes quotas into account.
fn check_room(folder: &Path, bytes: u64) -> io::Result<()> {
    io::copy(&mut io::repeat(1).take(bytes), &mut tempfile::tempfile_in(folder)?).map(drop)
}

fn copy_folder(from: &Path, to: &Path) -> io::Result<()> {
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let target = to.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            fs::create_dir(&target)?;
            copy_folder(&entry.path(), &target)?;
        } else {
            // Unlike `fs::copy`, this leaves the copy writable.
            io::copy(&mut fs::File::open(entry.path())?, &mut fs::File::create(target)?)?;
        }
    }
    Ok(())
}

fn size_of_folder(folder: &Path) -> io::Result<u64> {
    let size_of_entry = |entry: fs::DirEntry| match entry.metadata()? {
        metadata if metadata.is_dir() => size_of_folder(&entry.path()),
        metadata => Ok(metadata.len()),
    };
    fs::read_dir(folder)?.map(|entry| size_of_entry(entry?)).sum()
}
