//! Comparing paths however they are spelt, without asking the file system: the files may be gone.

use std::collections::HashSet;
use std::path::Path;

use gramstore::{Snapshot, Source};

use crate::error::Result;

/// An absolute path without `.` or `..`, and with a slash after every name.
pub(super) type Place = Vec<u8>;

/// Turns paths into places.
pub(super) struct Places {
    here: Place,
}

impl Places {
    pub fn here() -> Self {
        let here = std::env::current_dir().unwrap_or_default();
        Self { here: Self { here: Vec::new() }.of_path(&here) }
    }

    pub fn of_path(&self, path: &Path) -> Place {
        self.of(path.as_os_str().as_encoded_bytes())
    }

    /// Standard input and the source without a path lie in no directory.
    pub fn of(&self, path: &[u8]) -> Place {
        let is_separator = |&byte: &u8| std::path::is_separator(char::from(byte));
        let mut place = match path {
            b"" | b"-" => return [b"\0", path, b"/"].concat(),
            [first, ..] if is_separator(first) => b"/".to_vec(),
            [_, b':', ..] if cfg!(windows) => b"/".to_vec(),
            _ => self.here.clone(),
        };
        for name in path.split(is_separator) {
            match name {
                b"" | b"." => {}
                b".." => {
                    let parent = memchr::memrchr(b'/', &place[..place.len().saturating_sub(1)]);
                    place.truncate(parent.unwrap_or(0) + 1);
                }
                name => place.extend(name.iter().chain(b"/")),
            }
        }
        // A sync keeps one for each file.
        place.as_slice().into()
    }
}

/// Whether the place is one of these, or inside one.
pub(super) fn is_under(place: &[u8], roots: &HashSet<Place>) -> bool {
    memchr::memchr_iter(b'/', place).any(|end| roots.contains(&place[..=end]))
}

/// The store's sources that are this file, or lie in this directory. Relative paths start from the current directory.
pub fn sources_under(snapshot: &Snapshot, path: impl AsRef<Path>) -> Result<Vec<Source>> {
    let places = Places::here();
    let root = places.of_path(path.as_ref());
    let sources = snapshot.sources()?.into_iter().map(|(source, _)| source);
    Ok(sources.filter(|source| places.of(source.path()).starts_with(&root)).collect())
}
