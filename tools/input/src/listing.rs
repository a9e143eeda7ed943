use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};
use std::fs::{self, File, Metadata};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use ignore::overrides::{Override, OverrideBuilder};
use ignore::{DirEntry, WalkBuilder, WalkState};

use crate::error::{Error, Result, one_line};
use crate::file::InputFile;
use crate::options::InputOptions;
use crate::outcome::{SkipReason, Skipped};

/// The files behind a list of arguments.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    files: Vec<InputFile>,
    skipped: Vec<Skipped>,
}

impl Listing {
    /// The files: arguments in order, and the contents of each directory by name.
    pub fn files(&self) -> &[InputFile] {
        &self.files
    }

    /// The files, by value.
    pub fn into_files(self) -> Vec<InputFile> {
        self.files
    }

    /// What could not be listed. Files that are hidden, ignored, excluded or ruled out by a glob are not among them.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    fn add(&mut self, finding: Finding) {
        match finding {
            Ok(file) => self.files.push(file),
            Err(skipped) => self.skipped.push(skipped),
        }
    }

    fn skip(&mut self, path: &Path, reason: SkipReason) {
        self.skipped.push(Skipped { path: path.to_owned(), reason });
    }

    fn drop_repeats(&mut self) {
        let mut places: HashMap<Vec<u8>, usize> = HashMap::new();
        for file in std::mem::take(&mut self.files) {
            let place = *places.entry(file.name().to_vec()).or_insert(self.files.len());
            match self.files.get_mut(place) {
                None => self.files.push(file),
                Some(first) if file.is_explicit() => first.make_explicit(),
                Some(_) => {}
            }
        }
        let mut seen = HashSet::new();
        self.skipped.retain(|skipped| {
            !places.contains_key(skipped.path.as_os_str().as_encoded_bytes()) && seen.insert(skipped.path.clone())
        });
    }
}

/// Finds the files behind `paths`, each of which is a file, a directory or `-` for standard input.
pub fn list(paths: &[PathBuf], options: &InputOptions) -> Result<Listing> {
    options.check()?;
    let mut listing = Listing::default();
    for path in paths {
        let argument = InputFile::argument(path)?;
        if !argument.metadata().is_some_and(Metadata::is_dir) {
            listing.files.push(argument);
        } else if is_store(path) {
            listing.skip(path, SkipReason::Store);
        } else {
            walk(path, options, &mut listing)?;
        }
    }
    if paths.len() > 1 {
        listing.drop_repeats();
    }
    Ok(listing)
}

type Finding = std::result::Result<InputFile, Skipped>;

fn walk(root: &Path, options: &InputOptions, listing: &mut Listing) -> Result<()> {
    fs::read_dir(root).map_err(Error::io(root))?;
    let excluded = excluded_below(root, options)?;
    let (first_file, first_skipped) = (listing.files.len(), listing.skipped.len());
    let shared = Mutex::new(&mut *listing);
    let mut builder = WalkBuilder::new(root);
    builder.standard_filters(!options.no_ignore).hidden(!options.hidden).overrides(globs(root, options)?);
    builder.filter_entry(move |entry| !excluded.iter().any(|path| path == entry.path()));
    builder.build_parallel().run(|| {
        Box::new(|entry| {
            let report = |finding| shared.lock().unwrap_or_else(PoisonError::into_inner).add(finding);
            match entry {
                Ok(entry) => return visit(entry, report),
                Err(error) => report(Err(explain(&error, root))),
            }
            WalkState::Continue
        })
    });

    listing.files[first_file..].sort_unstable_by(|a, b| directory_order(a.name(), b.name()));
    listing.skipped[first_skipped..].sort_by(|a, b| a.path.cmp(&b.path));
    Ok(())
}

fn visit(entry: DirEntry, report: impl Fn(Finding)) -> WalkState {
    let skip = |reason| report(Err(Skipped { path: entry.path().to_owned(), reason }));
    if let Some(error) = entry.error() {
        report(Err(explain(error, entry.path())));
    }
    match entry.file_type() {
        _ if entry.depth() == 0 => {}
        Some(kind) if kind.is_dir() && is_store(entry.path()) => {
            skip(SkipReason::Store);
            return WalkState::Skip;
        }
        Some(kind) if kind.is_dir() => {}
        Some(kind) if kind.is_symlink() => skip(SkipReason::SymbolicLink),
        Some(kind) if kind.is_file() => match entry.metadata() {
            Ok(metadata) => report(Ok(InputFile::found(entry.path().to_owned(), metadata))),
            Err(error) => report(Err(explain(&error, entry.path()))),
        },
        _ => skip(SkipReason::Special),
    }
    WalkState::Continue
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
        ignore::Error::Io(cause) => SkipReason::Unreadable(cause.to_string()),
        other => SkipReason::IgnoreRule(other.to_string()),
    };
    Skipped { path: path.to_owned(), reason }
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
