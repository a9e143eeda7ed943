//! Reading a file's raw bytes, with progress, a checksum and a way to stop.

use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::{self, Read};

use xxhash_rust::xxh3::Xxh3Default;

use super::event::{Event, Observer};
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
        let (done, hasher, is_cancelled) = Default::default();
        Self { observer, done, total: files.into_iter().map(InputFile::regular_length).sum(), hasher, is_cancelled }
    }

    pub fn open(&self, file: &InputFile) -> Result<Metered<'_>> {
        self.hasher.borrow_mut().reset();
        let source = if file.is_stdin() { standard_input() } else { File::open(file.path()) };
        let may_block = file.regular_length().is_none();
        Ok(Metered { source: source.map_err(Error::io(file.path()))?, may_block, meter: self })
    }

    /// Of the bytes read from the file that was opened last.
    pub fn checksum(&self) -> u64 {
        self.hasher.borrow().digest()
    }

    /// A cancellation reaches the readers as an I/O error. This gives it back its meaning.
    pub fn explain(&self, error: Error) -> Error {
        if self.is_cancelled.get() { gramstore::Error::Cancelled.into() } else { error }
    }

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
        while self.may_block && !is_ready(&self.source) {
            meter.report().map_err(io::Error::other)?;
        }
        let count = self.source.read(buffer)?;
        meter.hasher.borrow_mut().update(&buffer[..count]);
        meter.done.set(meter.done.get() + count as u64);
        meter.report().map_err(io::Error::other)?;
        Ok(count)
    }
}

/// Without the standard library's buffer, which would hide waiting bytes from [`is_ready`].
fn standard_input() -> io::Result<File> {
    #[cfg(unix)]
    return std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned().map(File::from);
    #[cfg(windows)]
    return std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned().map(File::from);
}

/// Waits a moment for a pipe to have something to say.
#[cfg(unix)]
fn is_ready(source: &File) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let moment = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };
    !matches!(poll(&mut [PollFd::new(source, PollFlags::IN)], Some(&moment)), Ok(0) | Err(rustix::io::Errno::INTR))
}

#[cfg(not(unix))]
fn is_ready(_: &File) -> bool {
    true
}
