//! The buffer manager: a bounded cache of checked pages, shared by threads.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parking_lot::Mutex;

use crate::frame::Arena;
use crate::page::{PAGE_SIZE, Page};
use crate::page_table::{Address, PageTable, hash};
use crate::prefetch::prefetch;

const MAX_SHARDS: usize = 16;
/// A page's share of the budget: its frame, its reference count and its place in a shard.
const BYTES_A_PAGE: usize = PAGE_SIZE + 160;
/// Neighbouring pages share a shard, so that a sorted batch takes each lock once for many pages.
const RUN_BITS: u32 = 2;
/// Pages on trial in a shard. All of them together stay in the processor's caches, so reading into them is cheap.
const TRIAL_PAGES: usize = 12;

/// Each page of the table is in one of the two queues, oldest first.
struct Shard {
    table: PageTable,
    /// Pages that have been read once. A tiny pool has no room for them.
    on_trial: VecDeque<Address>,
    most_on_trial: usize,
    kept: VecDeque<Address>,
    most_kept: usize,
    /// Fingerprints of pages that were on trial lately.
    tried: Vec<u16>,
}

impl Shard {
    fn new(pages: usize) -> Self {
        let most_on_trial = TRIAL_PAGES.min(pages / 8);
        let (on_trial, kept, tried) = Default::default();
        let most_kept = (pages - most_on_trial).max(1);
        Self { table: PageTable::new(most_on_trial + most_kept), on_trial, most_on_trial, kept, most_kept, tried }
    }

    #[inline]
    fn hit(&mut self, address: Address) -> Option<Page> {
        let slot = self.table.find(address)?;
        slot.used = true;
        Some(slot.page.clone())
    }

    /// Whether the page was hit since this was last asked.
    fn was_used(&mut self, address: Address) -> bool {
        self.table.find(address).is_some_and(|slot| std::mem::take(&mut slot.used))
    }

    /// Whether the page was on trial lately. From now on it was.
    fn was_tried(&mut self, address: Address) -> bool {
        if self.tried.is_empty() {
            self.tried = vec![0; self.most_kept.min(1 << 20)];
        }
        let hash = hash(address);
        let (place, fingerprint) = (((hash >> 32) * self.tried.len() as u64) >> 32, (hash >> 16) as u16 | 1);
        std::mem::replace(&mut self.tried[place as usize], fingerprint) == fingerprint
    }

    fn admit(&mut self, address: Address, page: Page, skips_trial: bool) {
        // Two threads may have read it at once.
        if self.table.find(address).is_some() {
            return;
        }
        if skips_trial || self.most_on_trial == 0 || self.was_tried(address) {
            self.keep(address);
        } else {
            self.try_out(address);
        }
        self.table.insert(address, page);
    }

    fn try_out(&mut self, address: Address) {
        let is_full = self.on_trial.len() == self.most_on_trial;
        match is_full.then(|| self.on_trial.pop_front()).flatten() {
            Some(oldest) if self.was_used(oldest) => self.keep(oldest),
            Some(oldest) => self.table.remove(oldest),
            None => {}
        }
        self.on_trial.push_back(address);
    }

    fn keep(&mut self, address: Address) {
        while self.kept.len() == self.most_kept
            && let Some(oldest) = self.kept.pop_front()
        {
            if self.was_used(oldest) { self.kept.push_back(oldest) } else { self.table.remove(oldest) }
        }
        self.kept.push_back(address);
    }
}

/// A bounded, thread-safe page cache. Clones share it.
///
/// Most pages of a large file are read once, so a page is at first only on trial, and is kept if it is wanted again
/// soon. A kept page that was hit since it last came up for eviction gets a second chance. So pages read once do not
/// push out the ones that every query needs. An evicted page that is still pinned is freed by its last user.
#[derive(Clone)]
pub struct BufferPool {
    shards: Arc<[Mutex<Shard>]>,
    kept: Arc<AtomicU64>,
    pub(crate) capacity: u64,
    pub(crate) arena: Arena,
}

impl BufferPool {
    /// A pool that grows to at most `bytes`, and holds at least one page.
    pub fn new(bytes: usize) -> Self {
        let pages = bytes / BYTES_A_PAGE;
        let count = 1 << (pages / 256).clamp(1, MAX_SHARDS).ilog2();
        let shards = (0..count).map(|_| Mutex::new(Shard::new(pages / count))).collect();
        Self { shards, kept: Arc::default(), capacity: pages as u64, arena: Arena::default() }
    }

    /// How many pages it holds.
    pub fn pages(&self) -> usize {
        self.shards.iter().map(|shard| shard.lock().table.pages()).sum()
    }

    /// How many of them are past their trial. This takes no lock.
    pub fn kept_pages(&self) -> u64 {
        self.kept.load(Relaxed)
    }

    /// Forgets every page.
    pub fn clear(&self) {
        for mut shard in self.shards.iter().map(Mutex::lock) {
            shard.table.clear();
            shard.on_trial.clear();
            self.kept.fetch_sub(shard.kept.len() as u64, Relaxed);
            shard.kept.clear();
            shard.tried.clear();
        }
    }

    fn shard_number(&self, file: u64, number: u64) -> usize {
        (file ^ (number >> RUN_BITS)) as usize & (self.shards.len() - 1)
    }

    fn shard(&self, file: u64, number: u64) -> &Mutex<Shard> {
        &self.shards[self.shard_number(file, number)]
    }

    pub(crate) fn get(&self, file: u64, number: u64) -> Option<Page> {
        self.shard(file, number).lock().hit((file, number))
    }

    /// Looks up pages `first + index`.
    pub(crate) fn get_many(&self, file: u64, first: u64, indexes: &[u64]) -> Vec<Option<Page>> {
        let (order, mut pages) = (self.by_shard(file, first, indexes), vec![None; indexes.len()]);
        // A slot leads to a reference count, and each is a wait for memory. So all wait together, a step at a time.
        self.visit(&order, |shard, at| shard.table.prefetch((file, first + indexes[at])));
        self.visit(&order, |shard, at| {
            shard.table.find((file, first + indexes[at])).into_iter().for_each(|slot| prefetch(&*slot.page.0));
        });
        self.visit(&order, |shard, at| pages[at] = shard.hit((file, first + indexes[at])));
        pages
    }

    /// The shard and the place of each index, with each shard's together.
    fn by_shard(&self, file: u64, first: u64, indexes: &[u64]) -> Vec<(usize, usize)> {
        let shards = indexes.iter().map(|index| self.shard_number(file, first + index));
        let (mut ends, mut order) = ([0; MAX_SHARDS], vec![(0, 0); indexes.len()]);
        shards.clone().for_each(|shard| ends[shard] += 1);
        (1..MAX_SHARDS).for_each(|shard| ends[shard] += ends[shard - 1]);
        for (at, shard) in shards.enumerate() {
            ends[shard] -= 1;
            order[ends[shard]] = (shard, at);
        }
        order
    }

    #[inline]
    fn visit(&self, order: &[(usize, usize)], mut visit: impl FnMut(&mut Shard, usize)) {
        for own in order.chunk_by(|a, b| a.0 == b.0) {
            let mut shard = self.shards[own[0].0].lock();
            own.iter().for_each(|&(_, at)| visit(&mut shard, at));
        }
    }

    pub(crate) fn insert(&self, file: u64, number: u64, page: Page, skips_trial: bool) {
        let mut shard = self.shard(file, number).lock();
        let before = shard.kept.len();
        shard.admit((file, number), page, skips_trial);
        if shard.kept.len() > before {
            self.kept.fetch_add(1, Relaxed);
        }
    }
}
