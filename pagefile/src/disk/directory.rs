//! A real directory.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::folder::Folder;
use super::interface::{Disk, DiskFile, IoMode, Lock};
use super::system_file::SystemFile;

/// A directory of the file system.
pub struct Directory {
    /// The path as it was given, for messages.
    shown: PathBuf,
    /// Its path is absolute, so that a host may change its working directory.
    folder: Folder,
    portable: bool,
}

impl Directory {
    /// Names a directory, without touching it. Each call then goes to whatever directory is at the path.
    ///
    /// With `GRAMSTORE_PORTABLE` set in the environment it uses only what every system has: buffered,
    /// positional reads.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let shown = path.into();
        let absolute = std::path::absolute(&shown).unwrap_or_else(|_| shown.clone());
        Self { shown, folder: Folder::new(absolute), portable: std::env::var_os("GRAMSTORE_PORTABLE").is_some() }
    }

    /// Opens the directory that is at the path now. Each call of the result goes to that one, wherever it is by then.
    ///
    /// # Errors
    /// If there is no directory at the path, or it cannot be read.
    pub fn pinned(&self) -> io::Result<Self> {
        Ok(Self { shown: self.shown.clone(), folder: self.folder.pinned()?, portable: self.portable })
    }

    /// Removes the directory if it is empty. If it is pinned and has moved, whatever is at its path stays.
    ///
    /// # Errors
    /// If it is not empty, or cannot be removed.
    pub fn remove_if_empty(self) -> io::Result<()> {
        if self.folder.has_moved()? {
            return Ok(());
        }
        let path = self.folder.path().to_owned();
        // Windows removes no directory that is pinned.
        drop(self);
        fs::remove_dir(path)
    }

    #[cfg(test)]
    pub(crate) fn portable(self) -> Self {
        Self { portable: true, ..self }
    }

    fn buffered(&self, file: File) -> Box<dyn DiskFile> {
        Box::new(SystemFile::new(file, IoMode::Buffered, self.portable))
    }
}

impl Disk for Directory {
    fn root(&self) -> &Path {
        &self.shown
    }

    fn open(&self, name: &str, mode: IoMode) -> io::Result<Box<dyn DiskFile>> {
        if mode == IoMode::Direct && !self.portable {
            #[cfg(target_os = "linux")]
            if let Ok(file) = self.folder.open_direct(name) {
                return Ok(Box::new(SystemFile::new(file, mode, self.portable)));
            }
        }
        Ok(self.buffered(self.folder.open(name)?))
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn DiskFile>> {
        Ok(self.buffered(self.folder.create(name)?))
    }

    fn scratch(&self) -> io::Result<Box<dyn DiskFile>> {
        Ok(self.buffered(self.folder.scratch(self.portable)?))
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        self.folder.rename(from, to)
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.folder.remove(name)
    }

    fn list(&self) -> io::Result<Vec<String>> {
        self.folder.list()
    }

    fn sync(&self) -> io::Result<()> {
        self.folder.sync()
    }

    fn try_lock(&self, name: &str) -> io::Result<Option<Lock>> {
        let mut lock = FileLock { files: Vec::new(), owner: std::process::id() };
        // Where the directory itself can be locked, removing the lock's file lets no second writer in.
        if let Ok(None) = self.folder.open_itself().and_then(|itself| lock.try_add(itself)) {
            return Ok(None);
        }
        let locked = lock.try_add(self.folder.open_or_create(name)?)?;
        // The holder before may have removed the file after we opened it.
        let is_ours = locked.is_some_and(|file| self.folder.is_name_of(name, file));
        Ok(is_ours.then(|| Box::new(lock) as Lock))
    }

    fn pin(&self) -> io::Result<Option<Arc<dyn Disk>>> {
        Ok(Some(Arc::new(self.pinned()?)))
    }

    fn has_moved(&self) -> io::Result<bool> {
        self.folder.has_moved()
    }

    fn access_path(&self) -> PathBuf {
        self.folder.handle_path().unwrap_or_else(|| self.folder.path().to_owned())
    }
}

struct FileLock {
    files: Vec<File>,
    /// The id of the process that took it.
    owner: u32,
}

impl FileLock {
    /// Locks this file too, or returns `None` if someone else has.
    fn try_add(&mut self, file: File) -> io::Result<Option<&File>> {
        match file.try_lock() {
            Ok(()) => self.files.push(file),
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(error)) => return Err(error),
        }
        Ok(self.files.last())
    }
}

impl Drop for FileLock {
    /// Closing is not enough: a child that another thread has just forked shares the lock until it execs.
    fn drop(&mut self) {
        if self.owner == std::process::id() {
            for file in self.files.iter().rev() {
                let _ = file.unlock();
            }
        }
    }
}
