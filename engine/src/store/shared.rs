//! What a store's handles and snapshots have in common, and how they and its writer find its last commit.

use std::io::ErrorKind;
use std::sync::Arc;

use gramstore_pagefile::{BufferPool, Disk, IoMode};
use parking_lot::Mutex;

use super::config::Config;
use super::folder;
use super::manifest::{self, Entry, MANIFEST, Manifest};
use super::options::Options;
use crate::alphabet::Alphabet;
use crate::error::{Error, Result};
use crate::search::Scope;
use crate::segment::{Live, Segment};

/// One commit, with its files open.
pub(super) struct Commit {
    /// The manifest's bytes.
    pub file: Vec<u8>,
    pub config: Config,
    pub scope: Arc<Scope>,
}

pub(super) struct Shared {
    pub disk: Arc<dyn Disk>,
    pub options: Options,
    pub pool: BufferPool,
    latest: Mutex<Option<Arc<Commit>>>,
    /// In a writer's, that of the store that it came from.
    readers: Option<Arc<Shared>>,
}

impl Shared {
    pub fn new(disk: Arc<dyn Disk>, options: &Options) -> Arc<Self> {
        Self::with(disk, options.clone(), None)
    }

    /// One with a small cache of its own, so that merging stays within the writer's memory and evicts no reader's page.
    pub fn for_writer(disk: Arc<dyn Disk>, options: &Options, readers: Option<Arc<Self>>) -> Arc<Self> {
        Self::with(disk, options.clone().cache((options.memory / 64).clamp(256 << 10, 16 << 20)), readers)
    }

    fn with(disk: Arc<dyn Disk>, options: Options, readers: Option<Arc<Self>>) -> Arc<Self> {
        Arc::new(Self { disk, pool: BufferPool::new(options.cache), options, latest: Mutex::new(None), readers })
    }

    pub fn open_segment(&self, id: u64, pages: u64, alphabet: Alphabet) -> Result<Arc<Segment>> {
        let mode = if self.options.direct { IoMode::Direct } else { IoMode::Buffered };
        Ok(Arc::new(Segment::open(&*self.disk, id, pages, alphabet, mode, &self.pool)?))
    }

    pub fn read_manifest(&self) -> Result<Vec<u8>> {
        let disk = &*self.disk;
        // The store's first commit may come between the two readings.
        manifest::read_file(disk).or_else(|_| match folder::refusal(disk) {
            Some(refusal) => Err(refusal),
            None => manifest::read_file(disk).map_err(|source| {
                missing_as_damage(Error::Io { action: "read", path: disk.root().join(MANIFEST), source })
            }),
        })
    }

    pub fn parse_manifest(&self, file: &[u8]) -> Result<Manifest> {
        Manifest::parse(file, &*self.disk).map_err(|error| folder::refusal(&*self.disk).unwrap_or(error))
    }

    /// The last commit. Segments of the commit before are not opened again.
    pub fn latest(&self) -> Result<Arc<Commit>> {
        let mut latest = self.latest.lock();
        let mut file = self.read_manifest()?;
        loop {
            if let Some(commit) = latest.as_ref().filter(|commit| commit.file == file) {
                return Ok(commit.clone());
            }
            let Manifest { config, segments } = self.parse_manifest(&file)?;
            let known = latest.as_ref().map_or(&[][..], |commit| &commit.scope.segments);
            let attach = |entry: Entry| self.attach(entry, config.alphabet, known);
            match segments.into_iter().map(attach).collect() {
                Ok(segments) => return Ok(latest.insert(self.commit(file, config, segments)).clone()),
                Err(error) => {
                    // A writer may have committed and removed a segment since the manifest was read.
                    let stale = std::mem::replace(&mut file, self.read_manifest()?);
                    if stale == file {
                        return Err(error);
                    }
                }
            }
        }
    }

    /// Takes the writer's word for what it has just committed.
    pub fn publish(&self, file: Vec<u8>, config: Config, segments: Vec<Live>) {
        if let Some(readers) = &self.readers {
            // An open file keeps its room, so a store that is not being read must let go of those that were removed.
            let is_gone = |old: &Live| segments.iter().all(|live| live.segment.id != old.segment.id);
            readers.latest.lock().take_if(|commit| commit.scope.segments.iter().any(is_gone));
        }
        *self.latest.lock() = Some(self.commit(file, config, segments));
    }

    pub fn attach(&self, entry: Entry, alphabet: Alphabet, known: &[Live]) -> Result<Live> {
        let segment = match known.iter().find(|live| live.segment.id == entry.id) {
            Some(live) => live.segment.clone(),
            None => self.open_segment(entry.id, entry.pages, alphabet).map_err(missing_as_damage)?,
        };
        if !entry.deleted.fit(segment.footer.records, segment.text.bytes()) {
            return Err(segment.damaged("the manifest deletes records that it does not have").into());
        }
        Ok(Live { segment, deleted: entry.deleted })
    }

    pub fn commit(&self, file: Vec<u8>, config: Config, segments: Vec<Live>) -> Arc<Commit> {
        let indexes = config.indexes().iter().map(|index| index.kind()).collect();
        let scope =
            Scope { alphabet: config.alphabet, nfc: config.nfc(), indexes, segments, cache_bytes: self.options.cache };
        Arc::new(Commit { file, config, scope: Arc::new(scope) })
    }
}

fn missing_as_damage(error: Error) -> Error {
    match error {
        Error::Io { path, source, .. } if source.kind() == ErrorKind::NotFound => {
            Error::Damaged { path, page: 0, problem: "the file is missing".into() }
        }
        error => error,
    }
}
