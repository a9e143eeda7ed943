//! Reading a file's raw bytes, with progress, a checksum and a way to stop.

use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::{self, Read};

use xxhash_rust::xxh3::Xxh3Default;

use super::event::{Event, Observer};
use super::pipe;
use crate::error::{Error, Result};
use crate::file::InputFile;

/// Follows the reading of some files, one at a time.
pub(super) struct Meter<'a> {
    pub observer: &'a Observer,
    done: Cell<u64>,
    total: Option<u64>,
    hasher: RefCell<Xxh3Default>,
    is_cancelled: Cell<bool>,
}

impl<'a> Meter<'a> {
    pub fn new<'f>(observer: &'a Observer, files: impl IntoIterator<Item = &'f InputFile>) -> Self {
        Self {
            observer,
            done: Cell::new(0),
            total: files.into_iter().map(InputFile::regular_length).sum(),
            hasher: RefCell::default(),
            is_cancelled: Cell::new(false),
        }
    }

    pub fn open(&self, file: &InputFile) -> Result<Metered<'_>> {
        self.hasher.borrow_mut().reset();
        let may_block = file.regular_length().is_none();
        let source = if may_block {
            pipe::open(file, || self.report().map_err(io::Error::other))
        } else {
            File::open(file.path())
        };
        Ok(Metered { source: source.map_err(Error::io(file.path()))?, may_block, meter: self })
    }

    /// Reads a file for its checksum alone. `None` if it cannot be read; the only error is a cancellation.
    pub fn checksum_of(&self, file: &InputFile) -> Result<Option<u64>> {
        let read = self.open(file).ok().and_then(|mut bytes| io::copy(&mut bytes, &mut io::sink()).ok());
        self.report()?;
        Ok(read.map(|_| self.checksum()))
    }

    /// Of the bytes read from the file that was opened last.
    pub fn checksum(&self) -> u64 {
        self.hasher.borrow().digest()
    }

    /// A cancellation reaches the readers as an I/O error. This gives it back its meaning.
    pub fn explain(&self, error: Error) -> Error {
        if self.is_cancelled.get() { gramstore::Error::Cancelled.into() } else { error }
    }

    /// Tells the observer of the progress, which lets it cancel.
    pub fn report(&self) -> Result<()> {
        let event = Event::Reading { done: self.done.get(), total: self.total };
        self.observer.tell(event).inspect_err(|_| self.is_cancelled.set(true))
    }
}

pub(super) struct Metered<'a> {
    source: File,
    may_block: bool,
    meter: &'a Meter<'a>,
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let meter = self.meter;
        while self.may_block && !pipe::is_ready(&self.source) {
            meter.report().map_err(io::Error::other)?;
        }
        let count = self.source.read(buffer)?;
        meter.hasher.borrow_mut().update(&buffer[..count]);
        meter.done.set(meter.done.get() + count as u64);
        meter.report().map_err(io::Error::other)?;
        Ok(count)
    }
}
