//! A real directory.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use super::interface::{Disk, DiskFile, IoMode, Lock};
#[cfg(target_os = "linux")]
use super::{interface::ReadRequest, linux};

/// A directory of the file system.
pub struct Directory {
    shown: PathBuf,
    /// Fixed when opened, so that a host may change its working directory.
    absolute: PathBuf,
    portable: bool,
}

impl Directory {
    /// Names a directory, without touching it.
    ///
    /// With `GRAMSTORE_PORTABLE` set in the environment it uses only what every system has: buffered,
    /// positional reads.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let shown = path.into();
        let absolute = std::path::absolute(&shown).unwrap_or_else(|_| shown.clone());
        Self { shown, absolute, portable: std::env::var_os("GRAMSTORE_PORTABLE").is_some() }
    }

    #[cfg(test)]
    pub(crate) fn portable(self) -> Self {
        Self { portable: true, ..self }
    }

    fn wrap(&self, file: File, direct: bool) -> Box<dyn DiskFile> {
        Box::new(SystemFile { file, direct, portable: self.portable })
    }
}

impl Disk for Directory {
    fn root(&self) -> &Path {
        &self.shown
    }

    fn open(&self, name: &str, mode: IoMode) -> io::Result<Box<dyn DiskFile>> {
        let path = self.absolute.join(name);
        if mode == IoMode::Direct && !self.portable {
            #[cfg(target_os = "linux")]
            if let Ok(file) = linux::open_direct(&path) {
                return Ok(self.wrap(file, true));
            }
        }
        Ok(self.wrap(File::open(path)?, false))
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn DiskFile>> {
        Ok(self.wrap(File::create(self.absolute.join(name))?, false))
    }

    fn scratch(&self) -> io::Result<Box<dyn DiskFile>> {
        Ok(self.wrap(tempfile::tempfile_in(&self.absolute)?, false))
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        fs::rename(self.absolute.join(from), self.absolute.join(to))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        fs::remove_file(self.absolute.join(name))
    }

    fn list(&self) -> io::Result<Vec<String>> {
        fs::read_dir(&self.absolute)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
    }

    fn sync(&self) -> io::Result<()> {
        // Windows cannot open a directory as a file; NTFS journals its names.
        match if cfg!(unix) { File::open(&self.absolute)?.sync_all() } else { Ok(()) } {
            // Some network and FUSE file systems have no such call, and so nothing that it could wait for.
            Err(error) if matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported) => Ok(()),
            synced => synced,
        }
    }

    fn try_lock(&self, name: &str) -> io::Result<Option<Lock>> {
        let (path, mut lock) = (self.absolute.join(name), FileLock { files: Vec::new(), owner: std::process::id() });
        // Where the directory itself can be locked, removing the lock's file lets no second writer in.
        if let Ok(false) = File::open(&self.absolute).and_then(|folder| lock.take(folder)) {
            return Ok(None);
        }
        let file = OpenOptions::new().write(true).create(true).truncate(false).open(&path)?;
        let opened = file.metadata()?;
        // The holder before may have removed the file after we opened it.
        let is_ours = lock.take(file)? && fs::metadata(&path).is_ok_and(|named| is_same_file(&named, &opened));
        Ok(is_ours.then(|| Box::new(lock) as Lock))
    }
}

#[cfg(unix)]
fn is_same_file(a: &fs::Metadata, b: &fs::Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

#[cfg(not(unix))]
fn is_same_file(a: &fs::Metadata, b: &fs::Metadata) -> bool {
    a.created().ok() == b.created().ok()
}

struct FileLock {
    files: Vec<File>,
    owner: u32,
}

impl FileLock {
    /// Locks the file too, unless someone else has.
    fn take(&mut self, file: File) -> io::Result<bool> {
        match file.try_lock() {
            Ok(()) => self.files.push(file),
            Err(TryLockError::WouldBlock) => return Ok(false),
            Err(TryLockError::Error(error)) => return Err(error),
        }
        Ok(true)
    }
}

impl Drop for FileLock {
    /// Closing is not enough: a child that another thread has just forked shares the lock until it execs.
    fn drop(&mut self) {
        if self.owner == std::process::id() {
            self.files.iter().rev().for_each(|file| _ = file.unlock());
        }
    }
}

struct SystemFile {
    file: File,
    direct: bool,
    #[cfg_attr(not(target_os = "linux"), allow(dead_code))]
    portable: bool,
}

impl DiskFile for SystemFile {
    fn size(&self) -> io::Result<u64> {
        Ok(self.file.metadata()?.len())
    }

    #[cfg(unix)]
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        std::os::unix::fs::FileExt::read_exact_at(&self.file, buffer, offset)
    }

    #[cfg(unix)]
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        std::os::unix::fs::FileExt::write_all_at(&self.file, bytes, offset)
    }

    #[cfg(windows)]
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let mut done = 0;
        while done < buffer.len() {
            match std::os::windows::fs::FileExt::seek_read(&self.file, &mut buffer[done..], offset + done as u64)? {
                0 => return Err(io::ErrorKind::UnexpectedEof.into()),
                bytes => done += bytes,
            }
        }
        Ok(())
    }

    #[cfg(windows)]
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let mut done = 0;
        while done < bytes.len() {
            match std::os::windows::fs::FileExt::seek_write(&self.file, &bytes[done..], offset + done as u64)? {
                0 => return Err(io::ErrorKind::WriteZero.into()),
                bytes => done += bytes,
            }
        }
        Ok(())
    }

    fn sync(&self) -> io::Result<()> {
        self.file.sync_data()
    }

    #[cfg(target_os = "linux")]
    fn read_batch(&self, requests: &mut [ReadRequest<'_, '_>]) -> io::Result<u64> {
        let (mut calls, unserved) = match self.portable {
            true => (0, (0..requests.len()).collect()),
            false => linux::read_batch(&self.file, self.direct, requests),
        };
        // Plain reads finish whatever the fast path left, and give the error if there is one.
        for index in unserved {
            calls += requests[index].serve(self)?;
        }
        Ok(calls)
    }

    #[cfg(target_os = "linux")]
    fn start_sync(&self, range: std::ops::Range<u64>) {
        if !self.portable {
            linux::start_writeback(&self.file, range);
        }
    }

    fn is_direct(&self) -> bool {
        self.direct
    }
}
