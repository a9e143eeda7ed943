//! Changing a store.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use super::commit::Transaction;
use super::config::Config;
use super::staging::for_each_part;
use crate::alphabet::{Alphabet, Normalizer};
use crate::error::{Error, Result};
use crate::index::validate;
use crate::limits::{self, NAME_BYTES};
use crate::segment::{Name, Record, SegmentWriter, Source, find_name, find_source, name_key, name_keys, source_key};

/// A name in the open segment is remembered for each so many bytes of the writer's memory, within the bounds.
const BUDGET_A_KEY: usize = 1 << 10;
const TRACKED_KEYS: (usize, usize) = (1 << 12, 1 << 20);

/// Adds and deletes records. Nobody sees its changes until it commits, and then sees them all.
///
/// It holds the store's lock until it is dropped, which also discards what it has not committed. After an error from
/// the disk it takes nothing but [`Writer::rollback`].
pub struct Writer {
    /// Declared first, so that its file is closed before the transaction clears up.
    open: Option<SegmentWriter>,
    /// Hashes of the names and sources in the open segment, which cannot be searched until it is closed.
    open_keys: HashSet<u64>,
    /// With more keys than this, any deletion closes the open segment.
    most_keys: usize,
    transaction: Transaction,
    source: Arc<Source>,
    is_source_tracked: bool,
    normalizer: Normalizer,
    in_record: bool,
    has_failed: bool,
}

impl Writer {
    pub(super) fn new(transaction: Transaction) -> Self {
        let (open, open_keys, source, normalizer) = Default::default();
        Self {
            open,
            open_keys,
            most_keys: (transaction.shared.options.memory / BUDGET_A_KEY).clamp(TRACKED_KEYS.0, TRACKED_KEYS.1),
            transaction,
            source,
            is_source_tracked: false,
            normalizer,
            in_record: false,
            has_failed: false,
        }
    }

    /// What the store was, or is being, created with.
    pub fn config(&self) -> &Config {
        &self.transaction.config
    }

    /// Adds a record. Others may have the same name.
    pub fn add(&mut self, name: impl AsRef<[u8]>, text: impl AsRef<[u8]>) -> Result<()> {
        self.admit(Name::Given(name.as_ref()))?;
        self.append(text.as_ref())?;
        self.end_record(Name::Given(name.as_ref()), b"")
    }

    /// Deletes the records with this name, and adds one. Returns how many were deleted.
    pub fn replace(&mut self, name: impl AsRef<[u8]>, text: impl AsRef<[u8]>) -> Result<u64> {
        self.admit(Name::Given(name.as_ref()))?;
        let deleted = self.delete(&name)?;
        self.add(name, text).map(|()| deleted)
    }

    /// Adds a record of any store, with its name, description and source.
    pub fn copy(&mut self, record: &Record) -> Result<()> {
        self.admit(record.naming())?;
        let own = std::mem::replace(&mut self.source, record.shared_source().clone());
        self.is_source_tracked = false;
        let copied = for_each_part(record, |part| self.append(part))
            .and_then(|()| self.end_record(record.naming(), record.description()));
        (self.source, self.is_source_tracked) = (own, false);
        copied.inspect_err(|_| self.has_failed |= self.in_record)
    }

    /// Says where the next records come from.
    pub fn set_source(&mut self, source: Source) -> Result<()> {
        limits::check("a source's path", source.path().len() as u64, NAME_BYTES, "bytes")?;
        (self.source, self.is_source_tracked) = (Arc::new(source), false);
        Ok(())
    }

    /// Appends text to a record that [`Writer::end_record`] will close. This takes records of any size.
    pub fn append(&mut self, text: &[u8]) -> Result<()> {
        self.attempt(|writer| {
            writer.in_record = true;
            let nfc = writer.config().nfc();
            let open = open_segment(&mut writer.open, &mut writer.transaction)?;
            if nfc { writer.normalizer.push(text, |text| open.append(text)) } else { open.append(text) }
        })
    }

    /// Closes a record, with whatever was appended since the last.
    pub fn end_record(&mut self, name: Name, description: &[u8]) -> Result<()> {
        SegmentWriter::check_labels(name, description)?;
        self.attempt(|writer| {
            let open = open_segment(&mut writer.open, &mut writer.transaction)?;
            writer.normalizer.finish(|text| open.append(text))?;
            open.end_record(&writer.source, name, description)?;
            writer.in_record = false;
            if writer.open_keys.len() <= writer.most_keys {
                if !std::mem::replace(&mut writer.is_source_tracked, true) {
                    writer.open_keys.insert(source_key(writer.source.path()));
                }
                if let Name::Given(name) = name {
                    writer.open_keys.insert(name_key(name));
                }
            }
            if open.bytes() >= writer.transaction.shared.options.segment_bytes {
                writer.close_segment()
            } else {
                Ok(())
            }
        })
    }

    /// Deletes the records with this name, committed or not, and returns how many there were.
    pub fn delete(&mut self, name: impl AsRef<[u8]>) -> Result<u64> {
        let name = name.as_ref();
        let is_wanted = |record: &Record| record.name() == name;
        self.expose(name_keys(name))?;
        self.attempt(|writer| writer.transaction.delete(|segment| find_name(segment, name), is_wanted))
    }

    /// Deletes the records from the source with this path, and returns how many there were.
    pub fn delete_source(&mut self, path: impl AsRef<[u8]>) -> Result<u64> {
        let path = path.as_ref();
        let is_wanted = |record: &Record| record.source().path() == path;
        self.expose(std::iter::once(source_key(path)))?;
        self.attempt(|writer| writer.transaction.delete(|segment| find_source(segment, path), is_wanted))
    }

    /// Changes the alphabet of a new or empty store, once its first records have shown what they are.
    /// It is refused after they are committed, and after the first deletion or few gigabytes.
    pub fn set_alphabet(&mut self, alphabet: Alphabet) -> Result<()> {
        if !self.transaction.segments.is_empty() {
            return Err(Error::Invalid("a store's alphabet cannot change once it has indexed records".into()));
        }
        validate(self.config().indexes(), alphabet)?;
        self.attempt(|writer| {
            let Some(open) = &mut writer.open else { return Ok(()) };
            if alphabet == Alphabet::Text { Ok(()) } else { writer.normalizer.finish(|text| open.append(text)) }
        })?;
        self.transaction.is_changed |= alphabet != self.config().alphabet();
        self.transaction.config.alphabet = alphabet;
        Ok(())
    }

    /// Makes the changes visible and durable, all at once. It may merge segments first.
    ///
    /// If it fails, the store holds either the last commit or this one.
    pub fn commit(&mut self) -> Result<()> {
        self.commit_after(Transaction::tidy)
    }

    /// Commits, with the store rewritten into as few segments as it can be and without its deleted records.
    pub fn compact(&mut self) -> Result<()> {
        self.commit_after(Transaction::compact)
    }

    /// Discards the changes since the last commit.
    pub fn rollback(&mut self) -> Result<()> {
        (self.open, self.open_keys, self.normalizer) = Default::default();
        (self.in_record, self.is_source_tracked, self.has_failed) = (false, false, false);
        self.attempt(|writer| writer.transaction.reset())
    }

    fn commit_after(&mut self, merge: fn(&mut Transaction) -> Result<()>) -> Result<()> {
        self.admit(Name::Path)?;
        validate(self.config().indexes(), self.config().alphabet())?;
        self.attempt(|writer| {
            writer.close_segment()?;
            merge(&mut writer.transaction)?;
            writer.transaction.commit()
        })
    }

    /// Refuses, before anything changes, a step that must come between records.
    fn admit(&self, name: Name) -> Result<()> {
        if self.in_record && !self.has_failed {
            return Err(Error::Invalid("a record is still open; end it first".into()));
        }
        SegmentWriter::check_labels(name, b"")
    }

    fn attempt<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.has_failed {
            return Err(Error::Invalid("an earlier step of this writer failed; roll it back".into()));
        }
        step(self).inspect_err(|_| self.has_failed = true)
    }

    fn close_segment(&mut self) -> Result<()> {
        (self.open_keys, self.is_source_tracked) = Default::default();
        let closed = self.open.take().map(|open| self.transaction.finish_segment(open)).transpose()?;
        self.transaction.segments.extend(closed);
        Ok(())
    }

    /// Closes the open segment if it may hold any of these keys, so that its records can be found.
    fn expose(&mut self, mut keys: impl Iterator<Item = u64>) -> Result<()> {
        self.admit(Name::Path)?;
        self.attempt(|writer| {
            if writer.open_keys.len() > writer.most_keys || keys.any(|key| writer.open_keys.contains(&key)) {
                writer.close_segment()?;
                writer.transaction.tidy()?;
            }
            Ok(())
        })
    }
}

fn open_segment<'a>(
    open: &'a mut Option<SegmentWriter>,
    transaction: &mut Transaction,
) -> Result<&'a mut SegmentWriter> {
    match open {
        Some(open) => Ok(open),
        None => Ok(open.insert(transaction.new_segment()?)),
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_tuple("Writer").field(&self.transaction.shared.disk.root()).finish()
    }
}
