//! Bringing a store up to date with files.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use gramstore::{Source, Store};

use super::entry::{Entry, Round, Stat};
use super::event::{Event, Summary};
use super::intake::{Intake, open};
use super::ledger::{Entries, Ledger};
use super::loader::{Loader, list_outside, owned};
use super::meter::Meter;
use super::paths::{Places, is_under};
use crate::error::{Error, Result};
use crate::file::InputFile;
use crate::outcome::SkipReason;

/// The sources that spell one place, each with its number of records.
type Held = Vec<(Source, u64)>;

impl Loader {
    /// Makes the store's records from under these paths what a build would give now, reading only the files that are
    /// new or changed. Records from elsewhere stay. A store that does not exist is built.
    pub fn sync(&self, store: impl AsRef<Path>, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Summary> {
        let (path, paths) = (store.as_ref(), owned(paths));
        if paths.iter().any(|path| path.as_os_str() == "-") {
            return Err(Error::Options("standard input cannot be synced; use build or add".into()));
        }
        // The files are listed anew on each attempt, or an older listing could undo the work of the writer before.
        self.patiently(|| match Store::open(path) {
            Err(gramstore::Error::NotAStore { .. }) => match self.create(path, &paths, false) {
                Err(Error::Store(gramstore::Error::Exists { .. })) => self.update(&Store::open(path)?, &paths),
                built => built,
            },
            store => self.update(&store?, &paths),
        })
    }

    fn update(&self, store: &Store, paths: &[PathBuf]) -> Result<Summary> {
        let (path, options) = (store.path(), &self.input_for(store.snapshot()?.config())?);
        let (round, places) = (Round::start(options), Places::here());
        let listing = list_outside(path, paths, options)?;
        let store = self.store_options(listing.files()).open(path)?;
        let mut writer = store.writer()?;
        let roots = paths.iter().map(|path| places.of_path(path)).collect();
        let mut held: HashMap<Vec<u8>, Held> = HashMap::new();
        for source in store.snapshot()?.sources()? {
            let place = places.of(source.0.path());
            if is_under(&place, &roots) {
                held.entry(place).or_insert_with(|| Vec::with_capacity(1)).push(source);
            }
        }
        let mut ledger = Ledger::of(path, self.has_ledger);
        let mut before = ledger.read();
        let mut entries: Entries = before.extract_if(|name, _| !is_under(&places.of(name), &roots)).collect();
        let (mut summary, mut stale, mut fresh) = (Summary::default(), Held::new(), Vec::new());

        let mut dark = HashSet::new();
        for left in listing.skipped() {
            let place = places.of_path(left.path());
            let is_dark = matches!(left.reason(), SkipReason::Unreadable(_));
            let is_kept = is_dark && held.keys().any(|held| held.starts_with(&place));
            self.observer.tell(if is_kept { Event::Kept } else { Event::Skipped }(left.path(), left.reason()))?;
            dark.extend(is_kept.then_some(place));
        }
        let (checker, mut seen) = (Meter::new(&self.observer, &[]), HashSet::new());
        for file in listing.into_files() {
            let place = places.of(file.name());
            let sources = held.remove(&place).unwrap_or_default();
            if paths.len() > 1 && !seen.insert(place) {
                continue;
            }
            let name = sources.first().map_or(file.name(), |(source, _)| source.path());
            let known = before.remove_entry(name).filter(|(_, entry)| describes(entry, &sources, &round));
            if let Some((name, entry)) = known
                && let Some(entry) = confirm(entry, &file, &round, &checker)?
            {
                match entry.checksum {
                    Some(_) => summary.unchanged_files += 1,
                    None => self.observer.tell(Event::Skipped(file.path(), &SkipReason::Binary("as before")))?,
                }
                entries.insert(name, entry);
            } else if let Some(reason) = (!sources.is_empty()).then(|| obstacle(&file)).flatten() {
                self.observer.tell(Event::Kept(file.path(), &reason))?;
            } else {
                fresh.push((file, !sources.is_empty()));
                stale.extend(sources);
            }
        }
        for (place, sources) in held {
            if is_under(&place, &dark) {
                entries.extend(sources.iter().filter_map(|(source, _)| before.remove_entry(source.path())));
            } else {
                summary.gone_files += 1;
                stale.extend(sources);
            }
        }
        drop((before, seen));

        // Deleting what is in the open segment would close it, so all deletions come first.
        for (source, _) in stale {
            checker.report()?;
            summary.deleted_records += writer.delete_source(source.path())?;
        }
        let meter = &Meter::new(&self.observer, fresh.iter().map(|(file, _)| file));
        let mut intake = Intake { ledger, writer, meter, options, round, entries, choice: None, summary };
        for (file, was_held) in fresh {
            match open(meter, &file, options)? {
                // Its old records are deleted by now, and only giving up brings them back.
                Err(SkipReason::Unreadable(cause)) if was_held => {
                    return Err(Error::io(file.path())(io::Error::other(cause)));
                }
                opened => intake.take(&file, opened)?,
            }
        }
        intake.commit()
    }
}

/// Whether the store holds just the records that the entry was written for, read as they would be now.
fn describes(entry: &Entry, sources: &Held, round: &Round) -> bool {
    entry.fingerprint == round.fingerprint
        && match &sources[..] {
            [] => entry.records == 0,
            [(source, records)] => (source.stamp(), *records) == (entry.stamp, entry.records),
            _ => false,
        }
}

/// The entry brought up to date, if the file's bytes are still the same. It errs only towards reading again.
fn confirm(entry: Entry, file: &InputFile, round: &Round, meter: &Meter) -> Result<Option<Entry>> {
    let Some(stat) = Stat::of(file) else { return Ok(None) };
    let is_same = match entry.checksum {
        // A binary file that is named is an error, which reading it will give.
        None if file.is_explicit() => false,
        _ if stat == entry.stat && !entry.is_racy => true,
        Some(checksum) if stat.size == entry.stat.size => {
            let is_read = meter.open(file).is_ok_and(|mut source| io::copy(&mut source, &mut io::sink()).is_ok());
            meter.report()?;
            is_read && meter.checksum() == checksum
        }
        _ => false,
    };
    Ok(is_same.then_some(Entry { stat, is_racy: round.is_racy(stat), ..entry }))
}

/// Why a file in a directory cannot be read, if it cannot.
fn obstacle(file: &InputFile) -> Option<SkipReason> {
    let error = if file.is_explicit() { None } else { File::open(file.path()).err() };
    error.map(|error| SkipReason::Unreadable(error.to_string()))
}
