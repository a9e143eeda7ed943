//! Loading files whole: into a new store, or on top of one.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use gramstore::{Alphabet, Config, Store};

use super::choice::Choice;
use super::entry::Round;
use super::event::{Event, Summary};
use super::intake::{Intake, open};
use super::ledger::{Entries, Ledger};
use super::loader::{Loader, list_outside, owned};
use super::meter::Meter;
use super::paths::Places;
use crate::error::Result;
use crate::json::Origin;

impl Loader {
    /// Makes a store of these files, directories or `-`. If that fails, nothing is left of it.
    pub fn build(&self, store: impl AsRef<Path>, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Summary> {
        self.create(store.as_ref(), &owned(paths), false)
    }

    /// As [`Loader::build`], but in place of any store that is there, which stays whole until the new one is.
    pub fn rebuild(
        &self,
        store: impl AsRef<Path>,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Summary> {
        self.create(store.as_ref(), &owned(paths), true)
    }

    /// Adds their records to a store, even if it has them already.
    pub fn add(&self, store: impl AsRef<Path>, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Summary> {
        let path = store.as_ref();
        let options = &self.input_for(Store::open(path)?.snapshot()?.config())?;
        let round = Round::start(options);
        let listing = list_outside(path, &owned(paths), options)?;
        let store = self.store_options(listing.files(), 1).open(path)?;
        let writer = self.patiently(|| Ok(store.writer()?))?;
        self.report_skipped(&listing)?;
        let (files, places) = (listing.into_files(), Places::here());
        let known: HashSet<_> =
            store.snapshot()?.sources()?.iter().map(|(source, _)| places.of(source.path())).collect();
        for file in files.iter().filter(|file| file.regular_length().is_some()) {
            if known.contains(&places.of(file.name())) {
                self.observer.tell(Event::Repeated(file.path()))?;
            }
        }
        drop(known);
        let (meter, mut ledger) = (&Meter::new(&self.observer, &files), Ledger::of(path, self.has_ledger));
        let (entries, choice, summary) = (ledger.read(), Choice::of_store(&store.snapshot()?)?, Summary::default());
        let mut intake = Intake { ledger, writer, meter, options, round, entries, choice, summary };
        files.into_iter().try_for_each(|file| intake.take(&file, open(meter, &file, options)?))?;
        intake.commit()
    }

    pub(super) fn create(&self, path: &Path, paths: &[PathBuf], replace: bool) -> Result<Summary> {
        let options = &self.input.clone().unwrap_or_default().raw_bytes(self.alphabet == Some(Alphabet::Bytes));
        let round = Round::start(options);
        let listing = list_outside(path, paths, options)?;
        let engine = self.store_options(listing.files(), 1);
        let start = |Origin { alphabet, nfc }| {
            let config = Config::new(self.alphabet.unwrap_or(alphabet)).with_nfc(self.nfc.unwrap_or(nfc));
            let config = options.noted_in(config.with_indexes(self.indexes.clone()));
            let config = if self.alphabet.is_none() { Choice::noted_in(config) } else { config };
            if replace { engine.reload(path, &config) } else { engine.load(path, &config) }
        };
        let mut writer = start(Origin { alphabet: Alphabet::Text, nfc: true })?;
        self.report_skipped(&listing)?;
        let meter = &Meter::new(&self.observer, listing.files());
        let mut files = listing.into_files().into_iter().map(|file| (open(meter, &file, options), file)).peekable();
        // An export that was not normalised must not be now, and only a new writer can be told so.
        if let Some((Ok(Ok(first)), _)) = files.peek()
            && let Some(origin) = first.origin()
        {
            drop(writer);
            writer = start(origin)?;
        }
        let (ledger, entries) = (Ledger::of(path, self.has_ledger), Entries::new());
        let (choice, summary) = (self.alphabet.is_none().then(Choice::default), Summary::default());
        let mut intake = Intake { ledger, writer, meter, options, round, entries, choice, summary };
        for (opened, file) in files {
            intake.take(&file, opened?)?;
        }
        Ok(Summary { created: true, ..intake.commit()? })
    }
}
