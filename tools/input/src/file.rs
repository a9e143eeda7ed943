//! One input, as it was listed.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// A file to read, or standard input.
#[derive(Clone, Debug)]
pub struct InputFile {
    path: PathBuf,
    metadata: Option<Metadata>,
    explicit: bool,
}

impl InputFile {
    pub(crate) fn argument(path: &Path) -> Result<Self> {
        let metadata = if path.as_os_str() == "-" { None } else { Some(fs::metadata(path).map_err(Error::io(path))?) };
        Ok(Self { path: path.to_owned(), metadata, explicit: true })
    }

    #[cfg(feature = "directories")]
    pub(crate) fn found(path: PathBuf, metadata: Metadata) -> Self {
        Self { path, metadata: Some(metadata), explicit: false }
    }

    /// The argument as typed, joined with the path below it; `-` for standard input.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The bytes of [`path`](Self::path), which need not be UTF-8.
    pub fn name(&self) -> &[u8] {
        self.path.as_os_str().as_encoded_bytes()
    }

    /// Whether this is standard input.
    pub fn is_stdin(&self) -> bool {
        self.metadata.is_none()
    }

    /// Whether it was named as an argument rather than found in a directory.
    pub fn is_explicit(&self) -> bool {
        self.explicit
    }

    /// Its metadata when it was listed; `None` for standard input. A named pipe has metadata but no useful length.
    pub fn metadata(&self) -> Option<&Metadata> {
        self.metadata.as_ref()
    }

    /// Its length, if it is a regular file, which can be read again.
    pub(crate) fn regular_length(&self) -> Option<u64> {
        self.metadata().filter(|metadata| metadata.is_file()).map(Metadata::len)
    }

    pub(crate) fn make_explicit(&mut self) {
        self.explicit = true;
    }

    pub(crate) fn open(&self) -> Result<Box<dyn Read + Send>> {
        if self.is_stdin() {
            return Ok(Box::new(io::stdin()));
        }
        Ok(Box::new(File::open(&self.path).map_err(Error::io(&self.path))?))
    }
}
