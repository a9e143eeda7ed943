//! Which regions are resident in a pool, and which are wanted so.
//!
//! It is the ski-rental rule. Readers say what each search would have saved with a region resident, and the region is
//! read whole once those savings add up to what that costs. So at most about twice the best cost is ever paid.

use std::sync::{Arc, Weak};

use super::page_table::PageId;
use crate::file::{PageFile, Region};
use crate::fork::Process;
use crate::resident::Resident;

enum State {
    /// The savings so far, in pages.
    Wanted(f64),
    /// A thread of this process is reading it.
    Loading(Process),
    Loaded(Resident),
}

struct Entry {
    first_page: PageId,
    pages: u64,
    /// The file as it was last opened. Once that is closed, the entry may go.
    file: Weak<PageFile>,
    state: State,
}

impl Entry {
    /// A merge closes the files that it replaces, and a forked child lacks the thread that was reading.
    fn is_alive(&self) -> bool {
        self.file.strong_count() > 0 && !matches!(self.state, State::Loading(process) if !process.is_current())
    }
}

#[derive(Default)]
pub(super) struct Residents {
    entries: Vec<Entry>,
}

impl Residents {
    fn find(&mut self, region: &Region) -> Option<&mut Entry> {
        let is_its = |entry: &&mut Entry| (entry.first_page, entry.pages) == (region.page_id(0), region.pages());
        let entry = self.entries.iter_mut().find(is_its)?;
        if entry.file.as_ptr() != Arc::as_ptr(&region.file) {
            entry.file = Arc::downgrade(&region.file);
        }
        Some(entry)
    }

    pub fn get(&mut self, region: &Region) -> Option<Resident> {
        match &self.find(region)?.state {
            State::Loaded(resident) => Some(resident.clone()),
            _ => None,
        }
    }

    /// The pages of the regions that are resident, or about to be.
    pub fn reserved_pages(&self) -> u64 {
        self.entries.iter().filter(|entry| !matches!(entry.state, State::Wanted(_))).map(|entry| entry.pages).sum()
    }

    /// Adds to a region's savings. Returns true, once, if it should now be read, and that keeps within `quota` pages.
    pub fn add_demand(&mut self, region: &Region, pages: f64, quota: u64) -> bool {
        // Finding the region first ties its entry to the file as it is open now.
        self.find(region);
        self.entries.retain(Entry::is_alive);
        if region.pages() > quota {
            return false;
        }
        if self.find(region).is_none() {
            let file = Arc::downgrade(&region.file);
            let state = State::Wanted(0.0);
            self.entries.push(Entry { first_page: region.page_id(0), pages: region.pages(), file, state });
        }
        let Some(Entry { state: State::Wanted(demand), .. }) = self.find(region) else { return false };
        *demand += pages;
        if *demand < region.pages() as f64 {
            return false;
        }
        let fits = self.reserved_pages() + region.pages() <= quota;
        self.set(region, if fits { State::Loading(Process::current()) } else { State::Wanted(0.0) });
        fits
    }

    /// Ends the reading of a region. If that failed, its savings start again from nothing.
    pub fn finish_loading(&mut self, region: &Region, resident: Option<Resident>) {
        if self.find(region).is_some_and(|entry| matches!(entry.state, State::Loading(_))) {
            self.set(region, resident.map_or(State::Wanted(0.0), State::Loaded));
        }
    }

    fn set(&mut self, region: &Region, state: State) {
        if let Some(entry) = self.find(region) {
            entry.state = state;
        }
    }
}
