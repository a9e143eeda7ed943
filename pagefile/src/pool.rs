//! The buffer manager: a bounded cache of checked pages, shared by threads.

use std::cell::Cell;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lru::LruCache;
use parking_lot::Mutex;

use crate::frame::Arena;
use crate::page::{PAGE_SIZE, Page};
use crate::prefetch::prefetch;

const MAX_SHARDS: usize = 16;
/// A page's share of the budget: its frame, its reference count and its place in a shard.
const BYTES_A_PAGE: usize = PAGE_SIZE + 128;
/// Neighbouring pages share a shard, so that a sorted batch takes each lock once for many pages.
const RUN_BITS: u32 = 2;
/// Pages on trial in a shard. All of them together stay in the processor's caches, so reading into them is cheap.
const TRIAL_PAGES: usize = 12;
/// Look-ups whose waits for memory overlap.
const OVERLAPPED: usize = 16;

/// A file's id and a page's number.
type Address = (u64, u64);

struct Slot {
    page: Page,
    /// Set by a hit. Marking is much cheaper than reordering the list, which waits until eviction.
    used: Cell<bool>,
}

impl Slot {
    fn new(page: Page) -> Self {
        Self { page, used: Cell::new(false) }
    }

    fn hit(&self) -> Page {
        self.used.set(true);
        self.page.clone()
    }
}

struct Shard {
    /// Pages that have been read once. A tiny pool has none.
    on_trial: Option<LruCache<Address, Slot>>,
    kept: LruCache<Address, Slot>,
    /// Fingerprints of pages that were on trial lately.
    tried: Vec<u16>,
}

impl Shard {
    fn new(pages: usize) -> Self {
        let on_trial = TRIAL_PAGES.min(pages / 8);
        let kept = NonZeroUsize::new(pages - on_trial).unwrap_or(NonZeroUsize::MIN);
        Self {
            on_trial: NonZeroUsize::new(on_trial).map(LruCache::sparse),
            kept: LruCache::sparse(kept),
            tried: Vec::new(),
        }
    }

    #[inline]
    fn find(&self, address: Address) -> Option<&Slot> {
        self.kept.peek(&address).or_else(|| self.on_trial.as_ref()?.peek(&address))
    }

    /// Whether the page was on trial lately. From now on it was.
    fn was_tried(&mut self, (file, number): Address) -> bool {
        if self.tried.is_empty() {
            self.tried = vec![0; self.kept.cap().get().min(1 << 20)];
        }
        let hash = (file ^ number).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let (place, fingerprint) = (((hash >> 32) * self.tried.len() as u64) >> 32, (hash >> 16) as u16 | 1);
        std::mem::replace(&mut self.tried[place as usize], fingerprint) == fingerprint
    }

    fn try_out(&mut self, address: Address, page: Page) {
        let is_new = !self.was_tried(address);
        let Some(on_trial) = self.on_trial.as_mut().filter(|_| is_new) else { return self.keep(address, page) };
        if let Some((address, slot)) = on_trial.push(address, Slot::new(page)).filter(|(_, slot)| slot.used.get()) {
            self.keep(address, slot.page);
        }
    }

    fn keep(&mut self, address: Address, page: Page) {
        if self.kept.len() == self.kept.cap().get() {
            while let Some((&address, _)) = self.kept.peek_lru().filter(|(_, slot)| slot.used.take()) {
                self.kept.promote(&address);
            }
        }
        self.kept.push(address, Slot::new(page));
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
        let held = |shard: &Shard| shard.kept.len() + shard.on_trial.as_ref().map_or(0, LruCache::len);
        self.shards.iter().map(|shard| held(&shard.lock())).sum()
    }

    /// How many of them are past their trial. This takes no lock.
    pub fn kept_pages(&self) -> u64 {
        self.kept.load(Relaxed)
    }

    /// Forgets every page.
    pub fn clear(&self) {
        for mut shard in self.shards.iter().map(Mutex::lock) {
            shard.on_trial.iter_mut().for_each(LruCache::clear);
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
        self.shard(file, number).lock().find((file, number)).map(Slot::hit)
    }

    /// Looks up pages `first + index`.
    pub(crate) fn get_many(&self, file: u64, first: u64, indexes: &[u64]) -> Vec<Option<Page>> {
        let mut order: Vec<_> =
            (0..indexes.len()).map(|at| (self.shard_number(file, first + indexes[at]), at)).collect();
        order.sort_unstable();
        let mut pages = vec![None; indexes.len()];
        for part in order.chunk_by(|a, b| a.0 == b.0).flat_map(|own| own.chunks(OVERLAPPED)) {
            let (shard, mut found) = (self.shards[part[0].0].lock(), [None; OVERLAPPED]);
            // Marking or pinning a page holds up the loads after it, so all are found first.
            for (found, &(_, at)) in found.iter_mut().zip(part) {
                *found = shard.find((file, first + indexes[at])).inspect(|slot| prefetch(&*slot.page.0));
            }
            for (found, &(_, at)) in found.iter().zip(part) {
                pages[at] = found.map(Slot::hit);
            }
        }
        pages
    }

    pub(crate) fn insert(&self, file: u64, number: u64, page: Page, skips_trial: bool) {
        let mut shard = self.shard(file, number).lock();
        let before = shard.kept.len();
        if skips_trial {
            shard.keep((file, number), page)
        } else {
            shard.try_out((file, number), page)
        }
        if shard.kept.len() > before {
            self.kept.fetch_add(1, Relaxed);
        }
    }
}
