//! A disk in memory that fails when told to, and can say what a power cut might leave.

use std::io;
use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;

use super::interface::{Disk, DiskFile, IoMode, Lock};
use super::memory::MemoryDisk;
use super::volatile::{Contents, Names, Relink};

/// How a step goes wrong. Each call of a [`FaultyDisk`] or its files is a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It fails, and does nothing.
    Refused,
    /// It fails, though it was done.
    Unconfirmed,
    /// It and every later step fail if they need room. A write gets half way.
    Full,
    /// It and every later step fail, as if the process had been killed.
    Killed,
}

#[derive(Clone, Copy, PartialEq)]
struct PlannedFault {
    step: u64,
    fault: Fault,
}

#[derive(Default)]
struct State {
    files: Vec<Contents>,
    names: Names,
    steps: u64,
    syncs: u64,
    bytes_read: u64,
    fault: Option<PlannedFault>,
    ignored_sync: Option<u64>,
}

impl State {
    /// Counts a step, and does it unless that is to fail.
    fn step<T>(&mut self, needs_room: bool, work: impl FnOnce(&mut Self) -> io::Result<T>) -> io::Result<T> {
        let step = self.steps;
        self.steps += 1;
        let failure = || Err(io::Error::other("a simulated fault"));
        let Some(planned) = self.fault.filter(|planned| planned.step <= step) else { return work(self) };
        match planned.fault {
            Fault::Killed => failure(),
            Fault::Refused if step == planned.step => failure(),
            Fault::Unconfirmed if step == planned.step => work(self).and_then(|_| failure()),
            Fault::Full if needs_room => Err(io::ErrorKind::StorageFull.into()),
            _ => work(self),
        }
    }

    fn sync(&mut self, work: impl FnOnce(&mut Self)) -> io::Result<()> {
        self.step(true, |state| {
            if state.ignored_sync != Some(state.syncs) {
                work(state);
            }
            state.syncs += 1;
            Ok(())
        })
    }

    fn find(&self, name: &str) -> io::Result<usize> {
        self.names.seen.get(name).copied().ok_or(io::ErrorKind::NotFound.into())
    }

    fn add(&mut self, name: Option<&str>, contents: Contents) -> usize {
        let file = self.files.len();
        self.files.push(contents);
        self.names.change(Relink { removed: None, added: name.map(|name| (name.to_owned(), file)) });
        file
    }
}

/// A folder for tests of what is built on it. It never frees a file. Clones share it.
#[derive(Clone, Default)]
pub struct FaultyDisk {
    state: Arc<Mutex<State>>,
    locks: MemoryDisk,
}

impl FaultyDisk {
    /// One that holds these files, durably.
    pub fn holding(files: &MemoryDisk) -> Self {
        let mut state = State::default();
        for (name, bytes) in files.contents() {
            state.add(Some(&name), Contents::durable(bytes));
        }
        state.names.sync();
        Self { state: Arc::new(Mutex::new(state)), locks: MemoryDisk::default() }
    }

    /// The steps so far.
    pub fn steps(&self) -> u64 {
        self.state.lock().steps
    }

    /// The syncs so far, of files and of the folder.
    pub fn syncs(&self) -> u64 {
        self.state.lock().syncs
    }

    /// The bytes read so far.
    pub fn bytes_read(&self) -> u64 {
        self.state.lock().bytes_read
    }

    /// Makes the step with this number go wrong, counting from 0.
    pub fn fail(&self, step: u64, fault: Fault) {
        self.state.lock().fault = Some(PlannedFault { step, fault });
    }

    /// Ends the fault. What was not synced is still not.
    pub fn heal(&self) {
        self.state.lock().fault = None;
    }

    /// Makes the sync with this number do nothing, as if it had been left out of the program.
    pub fn ignore_sync(&self, sync: u64) {
        self.state.lock().ignored_sync = Some(sync);
    }

    /// One of the folders that a power cut could leave now.
    pub fn after_crash(&self, seed: u64) -> MemoryDisk {
        let state = self.state.lock();
        let random = &mut fastrand::Rng::with_seed(seed);
        let names = state.names.after_crash(random).into_iter();
        names.map(|(name, file)| (name, state.files[file].after_crash(random))).collect()
    }

    fn file(
        &self,
        needs_room: bool,
        find: impl FnOnce(&mut State) -> io::Result<usize>,
    ) -> io::Result<Box<dyn DiskFile>> {
        let file = self.state.lock().step(needs_room, find)?;
        Ok(Box::new(FaultyFile { state: self.state.clone(), file }))
    }

    fn relink(&self, from: &str, to: Option<&str>) -> io::Result<()> {
        self.state.lock().step(to.is_some(), |state| {
            let file = state.find(from)?;
            state.names.change(Relink { removed: Some(from.to_owned()), added: to.map(|to| (to.to_owned(), file)) });
            Ok(())
        })
    }
}

impl Disk for FaultyDisk {
    fn root(&self) -> &Path {
        Path::new("(faulty)")
    }

    fn open(&self, name: &str, _: IoMode) -> io::Result<Box<dyn DiskFile>> {
        self.file(false, |state| state.find(name))
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn DiskFile>> {
        self.file(true, |state| {
            let emptied = state.find(name).inspect(|&file| state.files[file].empty());
            Ok(emptied.unwrap_or_else(|_| state.add(Some(name), Contents::default())))
        })
    }

    fn scratch(&self) -> io::Result<Box<dyn DiskFile>> {
        self.file(true, |state| Ok(state.add(None, Contents::default())))
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        self.relink(from, Some(to))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.relink(name, None)
    }

    fn list(&self) -> io::Result<Vec<String>> {
        self.state.lock().step(false, |state| Ok(state.names.seen.keys().cloned().collect()))
    }

    fn sync(&self) -> io::Result<()> {
        self.state.lock().sync(|state| state.names.sync())
    }

    fn try_lock(&self, name: &str) -> io::Result<Option<Lock>> {
        self.state.lock().step(false, |state| {
            state.find(name).unwrap_or_else(|_| state.add(Some(name), Contents::default()));
            self.locks.try_lock(name)
        })
    }
}

struct FaultyFile {
    state: Arc<Mutex<State>>,
    file: usize,
}

impl DiskFile for FaultyFile {
    fn size(&self) -> io::Result<u64> {
        self.state.lock().step(false, |state| Ok(state.files[self.file].seen.len() as u64))
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.state.lock().step(false, |state| {
            let bytes = state.files[self.file].seen.get(offset as usize..).and_then(|rest| rest.get(..buffer.len()));
            buffer.copy_from_slice(bytes.ok_or(io::ErrorKind::UnexpectedEof)?);
            state.bytes_read += buffer.len() as u64;
            Ok(())
        })
    }

    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let mut state = self.state.lock();
        if state.fault == Some(PlannedFault { step: state.steps, fault: Fault::Full }) {
            state.files[self.file].write(offset as usize, &bytes[..bytes.len() / 2]);
        }
        state.step(true, |state| {
            state.files[self.file].write(offset as usize, bytes);
            Ok(())
        })
    }

    fn sync(&self) -> io::Result<()> {
        let mut state = self.state.lock();
        state.sync(|state| state.files[self.file].sync()).inspect_err(|_| state.files[self.file].forget())
    }
}
