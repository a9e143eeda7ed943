//! The S3-FIFO replacement policy (Yang and others, SOSP 2023), with a reference bit in place of a counter.
//!
//! Most pages of a large file are read once. So a new page enters a small *probation* queue, and moves on to the
//! *main* queue only if it is hit there. A *ghost* table remembers the pages that were on probation lately, and such
//! a page goes straight to the main queue when it is read again. The main queue gives a page that was hit a second
//! chance, as CLOCK does.

use std::collections::VecDeque;

use super::page_table::{PageId, PageTable};
use crate::page::Page;
use crate::prefetch::prefetch;

/// The probation queues of all shards together stay in the processor's caches, so reading into them is cheap.
const MAX_PROBATION_PAGES: usize = 12;
/// At most one page in so many is on probation. A tiny pool has no probation queue.
const PAGES_PER_PROBATION_PAGE: usize = 8;
const MAX_GHOSTS: usize = 1 << 20;
/// A ghost's low bits count its readings, and the rest are its fingerprint.
const GHOST_COUNT: u16 = 3;

/// Which queue a page that has just been read should enter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Admission {
    Main,
    Probation,
    /// Probation, until it is read a third time. Of a region that is many times the pool, many pages are read twice
    /// by chance, and keeping those only costs memory.
    LongProbation,
}

/// Each page of the table is in one of the two queues, which have the oldest first.
pub(super) struct S3Fifo {
    table: PageTable,
    probation: VecDeque<PageId>,
    probation_capacity: usize,
    main: VecDeque<PageId>,
    main_capacity: usize,
    /// A direct-mapped table. It is allocated when it is first needed.
    ghosts: Vec<u16>,
}

impl S3Fifo {
    pub fn new(capacity: usize) -> Self {
        let probation_capacity = MAX_PROBATION_PAGES.min(capacity / PAGES_PER_PROBATION_PAGE);
        let main_capacity = (capacity - probation_capacity).max(1);
        Self {
            table: PageTable::new(probation_capacity + main_capacity),
            probation: VecDeque::new(),
            probation_capacity,
            main: VecDeque::new(),
            main_capacity,
            ghosts: Vec::new(),
        }
    }

    pub fn pages(&self) -> usize {
        self.table.pages()
    }

    pub fn main_pages(&self) -> usize {
        self.main.len()
    }

    #[inline]
    pub fn prefetch_slot(&self, id: PageId) {
        self.table.prefetch(id);
    }

    #[inline]
    pub fn prefetch_page(&mut self, id: PageId) {
        if let Some(slot) = self.table.find(id) {
            prefetch(&*slot.page.0);
        }
    }

    #[inline]
    pub fn get(&mut self, id: PageId) -> Option<Page> {
        let slot = self.table.find(id)?;
        slot.is_referenced = true;
        Some(slot.page.clone())
    }

    pub fn insert(&mut self, id: PageId, page: Page, admission: Admission) {
        if self.table.find(id).is_some() {
            return;
        }
        let readings_needed = if admission == Admission::LongProbation { 2 } else { 1 };
        if admission == Admission::Main || self.probation_capacity == 0 || self.count_ghost(id) >= readings_needed {
            self.push_main(id);
        } else {
            self.push_probation(id);
        }
        self.table.insert(id, page);
        debug_assert_eq!(self.table.pages(), self.probation.len() + self.main.len());
    }

    /// Only the main queue changes its length.
    pub fn set_capacity(&mut self, capacity: usize) {
        self.main_capacity = capacity.saturating_sub(self.probation_capacity).max(1);
        self.shrink_main(self.main_capacity);
    }

    pub fn clear(&mut self) {
        self.table.clear();
        self.probation.clear();
        self.main.clear();
        self.ghosts.clear();
    }

    /// Clears the page's reference bit, and returns what it was.
    fn take_reference_bit(&mut self, id: PageId) -> bool {
        self.table.find(id).is_some_and(|slot| std::mem::take(&mut slot.is_referenced))
    }

    /// Records the page in the ghost table, and returns how often it has been there, up to 3.
    fn count_ghost(&mut self, id: PageId) -> u16 {
        if self.ghosts.is_empty() {
            self.ghosts = vec![0; self.main_capacity.min(MAX_GHOSTS)];
        }
        let hash = id.hash_code();
        let slot = ((hash >> 32) * self.ghosts.len() as u64) >> 32;
        let fingerprint = (hash >> 16) as u16 & !GHOST_COUNT;
        let ghost = &mut self.ghosts[slot as usize];
        let count = if *ghost & !GHOST_COUNT == fingerprint { *ghost & GHOST_COUNT } else { 0 };
        *ghost = fingerprint | (count + 1).min(GHOST_COUNT);
        count
    }

    fn push_probation(&mut self, id: PageId) {
        if self.probation.len() == self.probation_capacity
            && let Some(oldest) = self.probation.pop_front()
        {
            self.evict_or(oldest, Self::push_main);
        }
        self.probation.push_back(id);
    }

    fn push_main(&mut self, id: PageId) {
        self.shrink_main(self.main_capacity - 1);
        self.main.push_back(id);
    }

    fn shrink_main(&mut self, pages: usize) {
        while self.main.len() > pages
            && let Some(oldest) = self.main.pop_front()
        {
            self.evict_or(oldest, |cache, id| cache.main.push_back(id));
        }
    }

    /// Evicts a page that has left its queue, or hands it to `requeue` if it was hit there.
    fn evict_or(&mut self, id: PageId, requeue: impl FnOnce(&mut Self, PageId)) {
        if self.take_reference_bit(id) { requeue(self, id) } else { self.table.remove(id) }
    }
}
