//! Stands in for `file.rs` without the `ledger` feature: nothing is remembered, so a sync reads every file.

use std::io;

use gramstore::Writer;

use super::directory;
use super::entry::Entries;

pub(crate) struct Ledger;

impl Ledger {
    pub fn new(_is_kept: bool) -> Self {
        Self
    }

    pub fn read(&mut self, _: &Writer) -> Entries {
        Entries::default()
    }

    /// Removes the ledger of a store that has just been replaced.
    pub fn write(self, writer: &Writer, _: &Entries, is_new_store: bool) -> io::Result<()> {
        if is_new_store { directory::remove(&directory::path(writer)?) } else { Ok(()) }
    }
}
