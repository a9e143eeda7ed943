//! Finds the ignore files that cannot be read. The `ignore` crate passes over them without a word, and so would let
//! in what they were written to keep out.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use crate::outcome::{SkipReason, Skipped};

/// Those of one directory.
pub(super) fn unreadable_in(directory: &Path) -> Vec<Skipped> {
    let mut unreadable = Vec::from_iter(check(&directory.join(".ignore")));
    for name in [".gitignore", ".git/info/exclude"] {
        unreadable.extend(check(&directory.join(name)).filter(|_| is_in_repository(directory)));
    }
    unreadable
}

/// Those outside a directory that apply in it: its ancestors', and the user's own for Git.
pub(super) fn unreadable_above(directory: &Path) -> Vec<Skipped> {
    let Ok(directory) = directory.canonicalize() else { return Vec::new() };
    let mut unreadable: Vec<Skipped> = directory.ancestors().skip(1).flat_map(unreadable_in).collect();
    if is_in_repository(&directory) {
        unreadable.extend(ignore::gitignore::gitconfig_excludes_path().and_then(|path| check(&path)));
    }
    unreadable
}

fn is_in_repository(directory: &Path) -> bool {
    directory.canonicalize().is_ok_and(|real| real.ancestors().any(|ancestor| ancestor.join(".git").exists()))
}

/// `None` if the file is absent, or can be read to its end.
fn check(path: &Path) -> Option<Skipped> {
    fs::symlink_metadata(path).ok()?;
    let cause = match fs::read_to_string(path) {
        // UTF-16 without a byte-order mark is valid UTF-8, but matches nothing.
        Ok(rules) if rules.contains('\0') => "it is not UTF-8".into(),
        Ok(_) => return None,
        Err(error) if error.kind() == ErrorKind::InvalidData => "it is not UTF-8".into(),
        Err(error) => error.to_string(),
    };
    Some(Skipped::new(path, SkipReason::IgnoreFile(cause)))
}
