//! The writer's memory of the files that it has read, in `STORE/ledger`.
//!
//! It is only ever a reason not to read a file, and an entry counts only while the store holds the records that it
//! describes. So it is written after the commit, and thrown away at the first doubt. Only the lock's holder opens it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use xxhash_rust::xxh3::xxh3_64;

use super::entry::Entry;
use super::seal;

/// Entries share keys, since sled takes far longer over a key than over its bytes.
const BUCKETS: u64 = 512;

pub(super) type Entries = HashMap<Box<[u8]>, Entry>;

pub(super) struct Ledger {
    /// `None` if no ledger is kept.
    folder: Option<PathBuf>,
    database: Option<sled::Db>,
}

impl Ledger {
    pub fn of(store: &Path, is_kept: bool) -> Self {
        Self { folder: is_kept.then(|| store.join("ledger")), database: None }
    }

    /// The entries, or none if anything is wrong.
    pub fn read(&mut self) -> Entries {
        let read = |folder: &PathBuf| {
            let (database, mut entries) = (open(folder).ok()?, Entries::new());
            for bucket in database.iter().values() {
                let bucket = bucket.ok()?;
                let mut bytes = &bucket[..];
                while !bytes.is_empty() {
                    let (path, entry) = Entry::decode(&mut bytes)?;
                    entries.insert(path.into(), entry);
                }
            }
            Some((database, entries))
        };
        let (database, entries) = self.folder.as_ref().filter(|folder| seal::is_intact(folder)).and_then(read).unzip();
        self.database = database;
        entries.unwrap_or_default()
    }

    /// Makes these the entries.
    pub fn write(mut self, entries: &Entries) -> io::Result<()> {
        let Some(folder) = &self.folder else { return Ok(()) };
        let database = match &self.database {
            Some(database) => database,
            None => {
                clear(folder)?;
                if entries.is_empty() {
                    return Ok(());
                }
                self.database.insert(open(folder)?)
            }
        };
        let mut buckets = vec![Vec::new(); BUCKETS as usize];
        entries.iter().for_each(|pair| buckets[(xxh3_64(pair.0) % BUCKETS) as usize].push(pair));
        for (key, mut bucket) in (0_u16..).map(u16::to_be_bytes).zip(buckets) {
            bucket.sort_unstable_by_key(|pair| pair.0);
            let mut bytes = Vec::new();
            bucket.iter().for_each(|(path, entry)| entry.encode(path, &mut bytes));
            if database.get(key)?.as_deref().unwrap_or_default() != bytes {
                database.insert(key, bytes)?;
            }
        }
        self.close()
    }

    /// Even reading changes sled's files, so every use ends with a new seal.
    fn close(&mut self) -> io::Result<()> {
        let (Some(folder), Some(database)) = (&self.folder, self.database.take()) else { return Ok(()) };
        database.flush()?;
        drop(database);
        seal::seal(folder)
    }
}

impl Drop for Ledger {
    fn drop(&mut self) {
        let _ = self.close();
    }
}

fn open(folder: &Path) -> sled::Result<sled::Db> {
    sled::Config::new().path(folder).flush_every_ms(None).segment_size(256 << 10).cache_capacity(4 << 20).open()
}

fn clear(folder: &Path) -> io::Result<()> {
    match fs::symlink_metadata(folder) {
        Ok(found) if found.is_dir() => fs::remove_dir_all(folder),
        Ok(_) => fs::remove_file(folder),
        Err(_) => Ok(()),
    }
}
