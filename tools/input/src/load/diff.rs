//! What a sync has to do: the files as they are, against the store and the ledger.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::path::PathBuf;

use super::event::{Event, Summary};
use super::generation::Generation;
use super::ledger::{Entries, Entry, Stat};
use super::locate::{Locations, Stored};
use super::meter::Meter;
use super::paths::{NormalPath, path_of};
use crate::error::Result;
use crate::file::InputFile;
use crate::listing::Listing;
use crate::outcome::{SkipReason, Skipped};

/// The outcome of a [`SyncDiff`].
#[derive(Default)]
pub(super) struct SyncPlan {
    pub to_delete: Vec<Stored>,
    pub to_read: Vec<FileToRead>,
    /// Those that stay true.
    pub entries: Entries,
    pub summary: Summary,
}

pub(super) struct FileToRead {
    pub file: InputFile,
    /// Whether it has old records among those to delete.
    pub replaces_records: bool,
}

/// Compares the files under some roots with what the store has of them.
pub(super) struct SyncDiff<'a> {
    meter: &'a Meter<'a>,
    generation: Generation,
    always_checksums: bool,
    current: NormalPath,
    roots: HashSet<NormalPath>,
    roots_may_overlap: bool,
    /// The sources under the roots whose files have not been seen yet. Several may spell one file.
    unseen: HashMap<NormalPath, Vec<Stored>>,
    /// Likewise the ledger's names for the files that gave no records.
    unseen_without_records: HashMap<NormalPath, Box<[u8]>>,
    plan: SyncPlan,
}

impl<'a> SyncDiff<'a> {
    pub fn new(roots: &[PathBuf], generation: Generation, always_checksums: bool, meter: &'a Meter) -> Self {
        let current = NormalPath::current_directory();
        Self {
            meter,
            generation,
            always_checksums,
            roots: roots.iter().map(|root| current.join_path(root)).collect(),
            roots_may_overlap: roots.len() > 1,
            current,
            unseen: HashMap::new(),
            unseen_without_records: HashMap::new(),
            plan: SyncPlan::default(),
        }
    }

    pub fn plan(mut self, locations: Locations, entries: Entries, listing: Listing) -> Result<SyncPlan> {
        self.plan.entries = entries;
        self.report_unlocated(&locations.unlocated)?;
        self.expect_files_without_records(&locations);
        self.expect_sources(locations.located);
        for skipped in listing.skipped() {
            self.pass_over(skipped)?;
        }
        let mut seen = HashSet::new();
        for file in listing.into_files() {
            let path = self.current.join(file.name());
            if !self.roots_may_overlap || seen.insert(path.clone()) {
                self.compare(file, &path)?;
            }
        }
        Ok(self.drop_unseen())
    }

    /// Tells of those that would be synced if their paths started from the current directory.
    fn report_unlocated(&self, unlocated: &[Stored]) -> Result<()> {
        let paths = unlocated.iter().map(|stored| stored.source.path());
        let mut affected = paths.filter(|path| self.current.join(path).is_under_any(&self.roots));
        let Some(first) = affected.next() else { return Ok(()) };
        let files = 1 + affected.count() as u64;
        self.meter.observer.tell(Event::KeptElsewhere { files, example: &path_of(first) })
    }

    fn expect_sources(&mut self, located: Vec<(NormalPath, Stored)>) {
        self.unseen.reserve(located.len());
        for (path, stored) in located.into_iter().filter(|(path, _)| path.is_under_any(&self.roots)) {
            self.unseen.entry(path).or_insert_with(|| Vec::with_capacity(1)).push(stored);
        }
    }

    fn expect_files_without_records(&mut self, locations: &Locations) {
        let stored = locations.located.iter().map(|(_, stored)| stored).chain(&locations.unlocated);
        let sources: HashSet<&[u8]> = stored.map(|stored| stored.source.path()).collect();
        self.plan.entries.files.retain(|name, _| {
            if sources.contains(&name[..]) {
                return true;
            }
            let path = self.current.join(name);
            if !path.is_under_any(&self.roots) {
                return true;
            }
            // Of several spellings, one is kept.
            self.unseen_without_records.entry(path).or_insert_with(|| name.clone()) == name
        });
    }

    /// The files in a directory that cannot be listed are not known to be gone.
    fn pass_over(&mut self, skipped: &Skipped) -> Result<()> {
        let before = self.unseen.len();
        if matches!(skipped.reason(), SkipReason::Unreadable(_)) {
            let unreadable = self.current.join_path(skipped.path());
            self.unseen.retain(|path, _| !path.is_under(&unreadable));
        }
        let event = if self.unseen.len() < before { Event::Kept } else { Event::Skipped };
        self.meter.observer.tell(event(skipped.path(), skipped.reason()))
    }

    fn compare(&mut self, file: InputFile, path: &NormalPath) -> Result<()> {
        let observer = self.meter.observer;
        let sources = self.unseen.remove(path).unwrap_or_default();
        if let Some((name, entry)) = self.take_entry(path, &sources)
            && let Some(entry) = self.confirm(entry, &file)?
        {
            match entry.checksum {
                Some(_) => self.plan.summary.unchanged_files += 1,
                None => observer.tell(Event::Skipped(file.path(), &SkipReason::Binary("as before")))?,
            }
            self.plan.entries.files.insert(name, entry);
        } else if !sources.is_empty()
            && !file.is_explicit()
            && let Err(cause) = File::open(file.path())
        {
            observer.tell(Event::Kept(file.path(), &SkipReason::Unreadable(cause.to_string())))?;
        } else {
            self.plan.to_read.push(FileToRead { file, replaces_records: !sources.is_empty() });
            self.plan.to_delete.extend(sources);
        }
        Ok(())
    }

    /// Takes a file's entry out of the ledger. Returns it, under its name, if the store holds just the records that it
    /// was written for, read as they would be now.
    fn take_entry(&mut self, path: &NormalPath, sources: &[Stored]) -> Option<(Box<[u8]>, Entry)> {
        let files = &mut self.plan.entries.files;
        let without_records = self.unseen_without_records.remove(path).and_then(|name| files.remove_entry(&name));
        let (name, entry) = match sources {
            [] => without_records.filter(|(_, entry)| entry.records == 0)?,
            [Stored { source, records }] => files
                .remove_entry(source.path())
                .filter(|(_, entry)| entry.stamp == source.stamp() && entry.records == *records)?,
            _ => return None,
        };
        (entry.fingerprint == self.generation.fingerprint).then_some((name, entry))
    }

    /// The entry brought up to date, if the file's bytes are still the same. It errs only towards reading again.
    fn confirm(&self, entry: Entry, file: &InputFile) -> Result<Option<Entry>> {
        let Some(stat) = Stat::of(file) else { return Ok(None) };
        let is_same = match entry.checksum {
            // A binary file that is named is an error, which reading it will give.
            None if file.is_explicit() => false,
            _ if stat == entry.stat && !entry.is_racy && !self.always_checksums => true,
            Some(checksum) if stat.size == entry.stat.size => self.meter.checksum_of(file)? == Some(checksum),
            _ => false,
        };
        Ok(is_same.then_some(Entry { stat, is_racy: self.generation.is_racy(stat), ..entry }))
    }

    /// What the listing lacks is gone, or is now left out by the options or by an ignore file.
    fn drop_unseen(self) -> SyncPlan {
        let mut plan = self.plan;
        for (path, sources) in self.unseen {
            plan.summary.gone_files += 1;
            plan.summary.excluded_files += u64::from(path.to_path().is_file());
            plan.to_delete.extend(sources);
        }
        let deleted = plan.to_delete.iter().map(|stored| stored.source.path());
        for name in deleted.chain(self.unseen_without_records.values().map(|name| &name[..])) {
            plan.entries.files.remove(name);
        }
        plan.summary.deleted_records = plan.to_delete.iter().map(|stored| stored.records).sum();
        plan
    }
}
