use std::fs::{self, File, OpenOptions};
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

/// Needed to open a directory.
const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x0200_0000;
/// Without `FILE_SHARE_DELETE`, nobody can rename or remove what is open.
const FILE_SHARE_READ_AND_WRITE: u32 = 0x1 | 0x2;

pub(in crate::disk) struct Folder {
    path: PathBuf,
    /// Set if it is pinned.
    _handle: Option<File>,
}

impl Folder {
    pub fn new(path: PathBuf) -> Self {
        Self { path, _handle: None }
    }

    pub fn pinned(&self) -> io::Result<Self> {
        let mut options = OpenOptions::new();
        options.read(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).share_mode(FILE_SHARE_READ_AND_WRITE);
        Ok(Self { path: self.path.clone(), _handle: Some(options.open(&self.path)?) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A pinned directory cannot move.
    pub fn has_moved(&self) -> io::Result<bool> {
        Ok(false)
    }

    pub fn handle_path(&self) -> Option<PathBuf> {
        None
    }

    /// A directory cannot be locked or synced, so nothing needs it as a file.
    pub fn open_itself(&self) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn open(&self, name: &str) -> io::Result<File> {
        File::open(self.path.join(name))
    }

    pub fn create(&self, name: &str) -> io::Result<File> {
        File::create(self.path.join(name))
    }

    pub fn open_or_create(&self, name: &str) -> io::Result<File> {
        OpenOptions::new().write(true).create(true).truncate(false).open(self.path.join(name))
    }

    pub fn scratch(&self, _portable: bool) -> io::Result<File> {
        tempfile::tempfile_in(&self.path)
    }

    /// Whether `name` is the name of this open file.
    pub fn is_name_of(&self, name: &str, file: &File) -> bool {
        match (fs::metadata(self.path.join(name)), file.metadata()) {
            (Ok(named), Ok(open)) => named.created().ok() == open.created().ok(),
            _ => false,
        }
    }

    pub fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        fs::rename(self.path.join(from), self.path.join(to))
    }

    pub fn remove(&self, name: &str) -> io::Result<()> {
        fs::remove_file(self.path.join(name))
    }

    pub fn list(&self) -> io::Result<Vec<String>> {
        fs::read_dir(&self.path)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
    }

    /// NTFS journals its names.
    pub fn sync(&self) -> io::Result<()> {
        Ok(())
    }
}
