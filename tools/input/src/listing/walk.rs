//! The files below a directory.

use std::cmp::Ordering;
use std::error::Error as _;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use gramstore::for_each_in_order;
use ignore::overrides::{Override, OverrideBuilder};
use ignore::{DirEntry, Walk, WalkBuilder};

use super::ignore_files;
use crate::error::{Error, Result, one_line};
use crate::file::InputFile;
use crate::options::InputOptions;
use crate::outcome::{SkipReason, Skipped};

/// One thread at a time reads directories, so more than a few would only wait.
const MAX_THREADS: usize = 4;

type Finding = std::result::Result<InputFile, Skipped>;

/// Appends what is below `root`, by name.
pub(super) fn walk(
    root: &Path,
    options: &InputOptions,
    files: &mut Vec<InputFile>,
    skipped: &mut Vec<Skipped>,
) -> Result<()> {
    if is_store(root) {
        skipped.push(Skipped::new(root, SkipReason::Store));
        return Ok(());
    }
    fs::read_dir(root).map_err(Error::io(root))?;
    let first_file = files.len();
    let first_skipped = skipped.len();
    if !options.no_ignore {
        skipped.extend(ignore_files::unreadable_above(root));
    }

    // The `ignore` crate's parallel walker panics where no thread can be started; this falls back on the caller's.
    let (store_sender, stores) = mpsc::channel();
    let entries = entries(root, options, store_sender)?;
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
    let inspect = |entry, emit: &mut dyn FnMut(Finding) -> bool| match entry {
        Ok(entry) => visit(&entry, options, |finding| _ = emit(finding)),
        Err(error) => _ = emit(Err(explain(&error, root))),
    };
    for_each_in_order(entries, threads, inspect, |finding| {
        match finding {
            Ok(file) => files.push(file),
            Err(left_out) => skipped.push(left_out),
        }
        Ok::<(), Error>(())
    })?;
    skipped.extend(stores.try_iter());

    files[first_file..].sort_unstable_by(|a, b| directory_order(a.name(), b.name()));
    skipped[first_skipped..].sort_by(|a, b| a.path.cmp(&b.path));
    Ok(())
}

/// What the options let in. A store is not entered, and goes to `stores` instead.
fn entries(root: &Path, options: &InputOptions, stores: mpsc::Sender<Skipped>) -> Result<Walk> {
    let excluded = excluded_below(root, options)?;
    let globs = globs(root, options)?;
    let takes_hidden = options.hidden;
    let mut builder = WalkBuilder::new(root);
    // The crate's own test for hidden files yields to any `!` rule of an ignore file. Only a glob may overrule ours.
    builder.standard_filters(!options.no_ignore).hidden(false).overrides(globs.clone());
    builder.filter_entry(move |entry| {
        let is_directory = entry.file_type().is_some_and(|kind| kind.is_dir());
        let stays_hidden =
            !takes_hidden && is_hidden(entry) && !globs.matched(entry.path(), is_directory).is_whitelist();
        if stays_hidden || excluded.iter().any(|path| path == entry.path()) {
            return false;
        }
        if is_directory && is_store(entry.path()) {
            let _ = stores.send(Skipped::new(entry.path(), SkipReason::Store));
            return false;
        }
        true
    });
    Ok(builder.build())
}

fn visit(entry: &DirEntry, options: &InputOptions, mut report: impl FnMut(Finding)) {
    let path = entry.path();
    if let Some(error) = entry.error() {
        report(Err(explain(error, path)));
    }
    let kind = entry.file_type();
    if entry.depth() == 0 || kind.is_some_and(|kind| kind.is_dir()) {
        if !options.no_ignore {
            ignore_files::unreadable_in(path).into_iter().map(Err).for_each(report);
        }
        return;
    }
    report(match kind {
        Some(kind) if kind.is_file() => match entry.metadata() {
            Ok(metadata) => Ok(InputFile::found(path.to_owned(), metadata)),
            Err(error) => Err(explain(&error, path)),
        },
        Some(kind) if kind.is_symlink() => Err(Skipped::new(path, SkipReason::SymbolicLink)),
        _ => Err(Skipped::new(path, SkipReason::Special)),
    });
}

fn is_hidden(entry: &DirEntry) -> bool {
    #[cfg(windows)]
    {
        use std::os::windows::fs::MetadataExt;
        const FILE_ATTRIBUTE_HIDDEN: u32 = 2;
        if entry.metadata().is_ok_and(|metadata| metadata.file_attributes() & FILE_ATTRIBUTE_HIDDEN != 0) {
            return true;
        }
    }
    entry.file_name().as_encoded_bytes().starts_with(b".")
}

/// The order of `Path`, at a fraction of its cost: a separator sorts before any byte of a name.
fn directory_order(a: &[u8], b: &[u8]) -> Ordering {
    let shared = a.iter().zip(b).take_while(|(x, y)| x == y).count();
    let rank = |name: &[u8]| name.get(shared).map(|&byte| (!std::path::is_separator(char::from(byte)), byte));
    rank(a).cmp(&rank(b))
}

fn explain(error: &ignore::Error, path: &Path) -> Skipped {
    let reason = match error {
        ignore::Error::WithPath { path, err } => return explain(err, path),
        ignore::Error::WithDepth { err, .. } => return explain(err, path),
        ignore::Error::Partial(errors) if !errors.is_empty() => return explain(&errors[0], path),
        // The walker wraps the system's error in one that repeats the path.
        ignore::Error::Io(cause) => SkipReason::Unreadable(cause.source().unwrap_or(cause).to_string()),
        other => SkipReason::IgnoreRule(other.to_string()),
    };
    Skipped::new(path, reason)
}

fn globs(root: &Path, options: &InputOptions) -> Result<Override> {
    let refuse = |error: ignore::Error| Error::Options(format!("--glob: {}", one_line(&error.to_string())));
    let mut builder = OverrideBuilder::new(root);
    for glob in &options.globs {
        builder.add(glob).map_err(refuse)?;
    }
    builder.build().map_err(refuse)
}

/// The excluded paths as a walk from `root` spells them.
fn excluded_below(root: &Path, options: &InputOptions) -> Result<Vec<PathBuf>> {
    let real_root = root.canonicalize().map_err(Error::io(root))?;
    let respell = |path: &PathBuf| Some(root.join(path.canonicalize().ok()?.strip_prefix(&real_root).ok()?));
    Ok(options.excluded.iter().filter_map(respell).collect())
}

fn is_store(directory: &Path) -> bool {
    let manifest = directory.join("manifest");
    let mut magic = [0; 8];
    // Opening a named pipe of that name would block.
    manifest.is_file()
        && File::open(manifest).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && &magic == b"GRAMSTOR"
}
