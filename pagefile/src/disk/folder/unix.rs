use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, CWD, Dir, Mode, OFlags};

use crate::disk::sync::{is_unsupported, sync_with};

/// Anyone may read and write, less what the umask takes away.
const FILE_MODE: Mode = Mode::from_raw_mode(0o666);
const SCRATCH_MODE: Mode = Mode::from_raw_mode(0o600);

pub(in crate::disk) struct Folder {
    path: PathBuf,
    /// Set if it is pinned.
    handle: Option<File>,
}

impl Folder {
    pub fn new(path: PathBuf) -> Self {
        Self { path, handle: None }
    }

    pub fn pinned(&self) -> io::Result<Self> {
        Ok(Self { path: self.path.clone(), handle: Some(self.open_itself()?) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it is pinned, and its path now leads to something else or to nothing.
    pub fn has_moved(&self) -> io::Result<bool> {
        let Some(handle) = &self.handle else { return Ok(false) };
        match leads_to(&self.path, handle) {
            Ok(is_there) => Ok(!is_there),
            Err(error) => match error.kind() {
                ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::StaleNetworkFileHandle => Ok(true),
                _ => Err(error),
            },
        }
    }

    /// A path that follows the pinned directory wherever it is moved, if the system has one.
    pub fn handle_path(&self) -> Option<PathBuf> {
        let handle = self.handle.as_ref()?;
        let path = PathBuf::from(format!("/proc/self/fd/{}", handle.as_raw_fd()));
        leads_to(&path, handle).ok()?.then_some(path)
    }

    /// The directory that the results of [`Folder::locate`] are relative to.
    fn base(&self) -> BorrowedFd<'_> {
        self.handle.as_ref().map_or(CWD, AsFd::as_fd)
    }

    fn locate(&self, name: impl AsRef<Path>) -> PathBuf {
        if self.handle.is_some() { name.as_ref().into() } else { self.path.join(name) }
    }

    fn open_at(&self, location: &Path, flags: OFlags, mode: Mode) -> io::Result<File> {
        let open = || rustix::fs::openat(self.base(), location, flags | OFlags::CLOEXEC, mode);
        Ok(rustix::io::retry_on_intr(open)?.into())
    }

    /// A new descriptor of the directory, with a lock and a listing position of its own.
    pub fn open_itself(&self) -> io::Result<File> {
        let location = if self.handle.is_some() { Path::new(".") } else { &self.path };
        self.open_at(location, OFlags::RDONLY | OFlags::DIRECTORY, Mode::empty())
    }

    pub fn open(&self, name: &str) -> io::Result<File> {
        self.open_at(&self.locate(name), OFlags::RDONLY, Mode::empty())
    }

    #[cfg(target_os = "linux")]
    pub fn open_direct(&self, name: &str) -> io::Result<File> {
        self.open_at(&self.locate(name), OFlags::RDONLY | OFlags::DIRECT, Mode::empty())
    }

    pub fn create(&self, name: &str) -> io::Result<File> {
        self.open_at(&self.locate(name), OFlags::WRONLY | OFlags::CREATE | OFlags::TRUNC, FILE_MODE)
    }

    pub fn open_or_create(&self, name: &str) -> io::Result<File> {
        self.open_at(&self.locate(name), OFlags::WRONLY | OFlags::CREATE, FILE_MODE)
    }

    /// A nameless file. With `portable` it does without [`Folder::handle_path`].
    pub fn scratch(&self, portable: bool) -> io::Result<File> {
        if self.handle.is_none() {
            return tempfile::tempfile_in(&self.path);
        }
        if !portable && let Some(path) = self.handle_path() {
            return tempfile::tempfile_in(path);
        }
        // `tempfile` draws names until one is free. Only their last part is used, so it must not remove the path.
        let create_and_unlink = |path: &Path| {
            let name = Path::new(path.file_name().unwrap_or_default());
            let file = self.open_at(name, OFlags::RDWR | OFlags::CREATE | OFlags::EXCL, SCRATCH_MODE)?;
            rustix::fs::unlinkat(self.base(), name, AtFlags::empty())?;
            Ok(file)
        };
        Ok(tempfile::Builder::new().disable_cleanup(true).make_in(&self.path, create_and_unlink)?.into_file())
    }

    /// Whether `name` is the name of this open file.
    pub fn is_name_of(&self, name: &str, file: &File) -> bool {
        let named = rustix::fs::statat(self.base(), self.locate(name), AtFlags::empty());
        match (named, rustix::fs::fstat(file)) {
            (Ok(named), Ok(open)) => (named.st_dev, named.st_ino) == (open.st_dev, open.st_ino),
            _ => false,
        }
    }

    pub fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        Ok(rustix::fs::renameat(self.base(), self.locate(from), self.base(), self.locate(to))?)
    }

    pub fn remove(&self, name: &str) -> io::Result<()> {
        Ok(rustix::fs::unlinkat(self.base(), self.locate(name), AtFlags::empty())?)
    }

    pub fn list(&self) -> io::Result<Vec<String>> {
        let mut names = Vec::new();
        for entry in Dir::new(self.open_itself()?)? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if name != "." && name != ".." {
                names.push(name);
            }
        }
        Ok(names)
    }

    pub fn sync(&self) -> io::Result<()> {
        match sync_with(&self.open_itself()?, File::sync_all) {
            // Some network and FUSE file systems have no such call, and so nothing that it could wait for.
            Err(error) if is_unsupported(&error) => Ok(()),
            synced => synced,
        }
    }
}

/// While a file is open, its inode number is given to no other.
fn leads_to(path: &Path, file: &File) -> io::Result<bool> {
    let named = fs::metadata(path)?;
    let open = file.metadata()?;
    Ok((named.dev(), named.ino()) == (open.dev(), open.ino()))
}
