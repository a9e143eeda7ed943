//! Comparing paths however they are spelt, without asking the file system: the files may be gone.

use std::borrow::Borrow;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use gramstore::{Snapshot, Source};

use crate::error::Result;

/// An absolute path without `.` or `..`, and with a slash after every name. So it starts with those of its ancestors.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct NormalPath(Box<[u8]>);

impl NormalPath {
    pub fn current_directory() -> Self {
        Self(b"/"[..].into()).join_path(&std::env::current_dir().unwrap_or_default())
    }

    pub fn join_path(&self, path: &Path) -> Self {
        self.join(path.as_os_str().as_encoded_bytes())
    }

    /// Where `path` leads from this directory. Standard input and the source without a path lie in no directory.
    pub fn join(&self, path: &[u8]) -> Self {
        let mut joined = match path {
            b"" | b"-" => return Self([b"\0", path, b"/"].concat().into()),
            _ if is_relative(path) => self.0.to_vec(),
            _ => b"/".to_vec(),
        };
        for name in path.split(is_separator) {
            match name {
                b"" | b"." => {}
                b".." => {
                    let parent = memchr::memrchr(b'/', &joined[..joined.len().saturating_sub(1)]);
                    joined.truncate(parent.unwrap_or(0) + 1);
                }
                name => joined.extend(name.iter().chain(b"/")),
            }
        }
        // A sync keeps one for each file, so it has no spare capacity.
        Self(joined.as_slice().into())
    }

    pub fn parent(&self) -> Self {
        self.join(b"..")
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Whether this is `directory`, or lies inside it.
    pub fn is_under(&self, directory: &Self) -> bool {
        self.0.starts_with(&directory.0)
    }

    pub fn is_under_any(&self, directories: &HashSet<Self>) -> bool {
        memchr::memchr_iter(b'/', &self.0).any(|end| directories.contains(&self.0[..=end]))
    }

    /// The root first, and itself last.
    pub fn ancestors(&self) -> impl Iterator<Item = Self> {
        memchr::memchr_iter(b'/', &self.0).map(|end| Self(self.0[..=end].into()))
    }

    /// As the operating system spells it.
    pub fn to_path(&self) -> PathBuf {
        match &self.0[..] {
            [b'/', path @ .., b'/'] if cfg!(windows) => path_of(path),
            [path @ .., b'/'] if !path.is_empty() => path_of(path),
            root => path_of(root),
        }
    }
}

impl Borrow<[u8]> for NormalPath {
    fn borrow(&self) -> &[u8] {
        &self.0
    }
}

fn is_separator(byte: &u8) -> bool {
    std::path::is_separator(char::from(*byte))
}

/// Whether a source's path depends on the directory that it starts from.
pub(super) fn is_relative(path: &[u8]) -> bool {
    match path {
        b"" | b"-" => false,
        [_, b':', ..] if cfg!(windows) => false,
        _ => !path.first().is_some_and(is_separator),
    }
}

/// The path with these bytes.
pub(super) fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

/// The store's sources that are this file, or lie in this directory. Relative paths start from the current directory.
///
/// # Errors
///
/// If the store cannot be read.
pub fn sources_under(snapshot: &Snapshot, path: impl AsRef<Path>) -> Result<Vec<Source>> {
    let current = NormalPath::current_directory();
    let root = current.join_path(path.as_ref());
    let sources = snapshot.sources()?.into_iter().map(|(source, _)| source);
    Ok(sources.filter(|source| current.join(source.path()).is_under(&root)).collect())
}

/// Answers [`sources_under`] for many paths, each with a binary search.
#[doc(hidden)]
pub struct SourcesByPath {
    current: NormalPath,
    sorted: Vec<(NormalPath, Source)>,
}

impl SourcesByPath {
    /// Lists the store's sources, once.
    ///
    /// # Errors
    ///
    /// If the store cannot be read.
    pub fn new(snapshot: &Snapshot) -> Result<Self> {
        let current = NormalPath::current_directory();
        let sources = snapshot.sources()?.into_iter();
        let mut sorted: Vec<_> = sources.map(|(source, _)| (current.join(source.path()), source)).collect();
        sorted.sort_by(|(a, _), (b, _)| a.cmp(b));
        Ok(Self { current, sorted })
    }

    /// The sources that are this file, or lie in this directory.
    pub fn under(&self, path: &Path) -> impl Iterator<Item = &Source> {
        let root = self.current.join_path(path);
        let first = self.sorted.partition_point(|(path, _)| *path < root);
        self.sorted[first..].iter().take_while(move |(path, _)| path.is_under(&root)).map(|(_, source)| source)
    }
}
