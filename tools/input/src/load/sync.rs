//! Bringing a store up to date with files.

use std::io;
use std::path::{Path, PathBuf};

use gramstore::Store;

use super::choice::Choice;
use super::entry::Round;
use super::event::Summary;
use super::intake::{Intake, open};
use super::ledger::Ledger;
use super::loader::{Loader, list_outside, owned};
use super::meter::Meter;
use super::survey::{Survey, Work};
use crate::error::{Error, Result};
use crate::outcome::SkipReason;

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
        let round = Round::start(options);
        let listing = list_outside(path, paths, options)?;
        let store = self.store_options(listing.files(), 2).open(path)?;
        let mut writer = store.writer()?;
        let (mut ledger, checker) = (Ledger::of(path, self.has_ledger), &Meter::new(&self.observer, []));
        let mut survey = Survey::new(paths, store.snapshot()?.sources()?, ledger.read(), round, checker);
        survey.always_checksums = self.always_checksums;
        let Work { stale, fresh, entries, mut summary } = survey.compare(listing)?;
        // Deleting what is in the open segment would close it, so all deletions come first.
        for source in stale {
            checker.report()?;
            summary.deleted_records += writer.delete_source(source.path())?;
        }
        let meter = &Meter::new(&self.observer, fresh.iter().map(|(file, _)| file));
        let choice = Choice::of_store(&store.snapshot()?)?;
        let mut intake = Intake { ledger, writer, meter, options, round, entries, choice, summary };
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
