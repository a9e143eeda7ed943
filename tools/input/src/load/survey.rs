//! What a sync has to do: the files as they are, against the store and the ledger.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io;
use std::path::PathBuf;

use gramstore::Source;

use super::entry::{Entry, Round, Stat};
use super::event::{Event, Summary};
use super::ledger::Entries;
use super::meter::Meter;
use super::paths::{Place, Places, is_under};
use crate::error::Result;
use crate::file::InputFile;
use crate::listing::Listing;
use crate::outcome::{SkipReason, Skipped};

/// The sources that spell one place, each with its number of records.
type Held = Vec<(Source, u64)>;

#[derive(Default)]
pub(super) struct Work {
    pub stale: Vec<Source>,
    /// The files to read, and whether each has records among the stale.
    pub fresh: Vec<(InputFile, bool)>,
    /// Those that stay true.
    pub entries: Entries,
    pub summary: Summary,
}

pub(super) struct Survey<'a> {
    meter: &'a Meter<'a>,
    round: Round,
    places: Places,
    may_overlap: bool,
    pub always_checksums: bool,
    /// These two lose each file as it is found.
    held: HashMap<Place, Held>,
    /// The ledger's names for the files of which the store has no records.
    bare: HashMap<Place, Box<[u8]>>,
    work: Work,
}

impl<'a> Survey<'a> {
    pub fn new(roots: &[PathBuf], sources: Held, mut entries: Entries, round: Round, meter: &'a Meter) -> Self {
        let (places, may_overlap) = (Places::here(), roots.len() > 1);
        let roots = roots.iter().map(|root| places.of_path(root)).collect();
        let (mut held, mut bare) = (HashMap::<Place, Held>::with_capacity(sources.len()), HashMap::new());
        for source in sources {
            let place = places.of(source.0.path());
            if is_under(&place, &roots) {
                held.entry(place).or_insert_with(|| Held::with_capacity(1)).push(source);
            }
        }
        entries.retain(|name, _| {
            let place = places.of(name);
            match held.get(&place) {
                Some(sources) => sources.iter().any(|(source, _)| source.path() == &name[..]),
                None if is_under(&place, &roots) && bare.contains_key(&place) => false,
                None if is_under(&place, &roots) => bare.insert(place, name.clone()).is_none(),
                None => true,
            }
        });
        Self {
            meter,
            round,
            places,
            may_overlap,
            always_checksums: false,
            held,
            bare,
            work: Work { entries, ..Work::default() },
        }
    }

    pub fn compare(mut self, listing: Listing) -> Result<Work> {
        listing.skipped().iter().try_for_each(|skipped| self.pass_over(skipped))?;
        let mut seen = HashSet::new();
        for file in listing.into_files() {
            let place = self.places.of(file.name());
            if !self.may_overlap || seen.insert(place.clone()) {
                self.judge(file, &place)?;
            }
        }
        self.work.summary.gone_files = self.held.len() as u64;
        self.work.stale.extend(self.held.into_values().flatten().map(|(source, _)| source));
        for name in self.work.stale.iter().map(Source::path).chain(self.bare.values().map(|name| &name[..])) {
            self.work.entries.remove(name);
        }
        Ok(self.work)
    }

    /// The files in a directory that cannot be listed are not known to be gone.
    fn pass_over(&mut self, skipped: &Skipped) -> Result<()> {
        let (dark, mut kept) = (self.places.of_path(skipped.path()), 0);
        if matches!(skipped.reason(), SkipReason::Unreadable(_)) {
            kept = self.held.extract_if(|place, _| place.starts_with(&dark)).count();
        }
        self.meter.observer.tell(if kept > 0 { Event::Kept } else { Event::Skipped }(skipped.path(), skipped.reason()))
    }

    fn judge(&mut self, file: InputFile, place: &Place) -> Result<()> {
        let (sources, observer) = (self.held.remove(place).unwrap_or_default(), self.meter.observer);
        let bare = self.bare.remove(place);
        let name = sources.first().map(|(source, _)| source.path()).or(bare.as_deref());
        let known = name.and_then(|name| self.work.entries.remove_entry(name));
        if let Some((name, entry)) = known.filter(|(_, entry)| self.describes(entry, &sources))
            && let Some(entry) = self.confirm(entry, &file)?
        {
            match entry.checksum {
                Some(_) => self.work.summary.unchanged_files += 1,
                None => observer.tell(Event::Skipped(file.path(), &SkipReason::Binary("as before")))?,
            }
            self.work.entries.insert(name, entry);
        } else if !sources.is_empty()
            && !file.is_explicit()
            && let Err(cause) = File::open(file.path())
        {
            observer.tell(Event::Kept(file.path(), &SkipReason::Unreadable(cause.to_string())))?;
        } else {
            self.work.fresh.push((file, !sources.is_empty()));
            self.work.stale.extend(sources.into_iter().map(|(source, _)| source));
        }
        Ok(())
    }

    /// Whether the store holds just the records that the entry was written for, read as they would be now.
    fn describes(&self, entry: &Entry, sources: &Held) -> bool {
        entry.fingerprint == self.round.fingerprint
            && match &sources[..] {
                [] => entry.records == 0,
                [(source, records)] => (source.stamp(), *records) == (entry.stamp, entry.records),
                _ => false,
            }
    }

    /// The entry brought up to date, if the file's bytes are still the same. It errs only towards reading again.
    fn confirm(&self, entry: Entry, file: &InputFile) -> Result<Option<Entry>> {
        let Some(stat) = Stat::of(file) else { return Ok(None) };
        let is_same = match entry.checksum {
            // A binary file that is named is an error, which reading it will give.
            None if file.is_explicit() => false,
            _ if stat == entry.stat && !entry.is_racy && !self.always_checksums => true,
            Some(checksum) if stat.size == entry.stat.size => {
                let read = self.meter.open(file).ok().and_then(|mut bytes| io::copy(&mut bytes, &mut io::sink()).ok());
                self.meter.report()?;
                read.is_some() && self.meter.checksum() == checksum
            }
            _ => false,
        };
        Ok(is_same.then_some(Entry { stat, is_racy: self.round.is_racy(stat), ..entry }))
    }
}
