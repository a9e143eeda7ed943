//! The buffer manager: a bounded cache of checked pages, shared by threads.

use std::num::NonZeroUsize;
use std::sync::Arc;

use lru::LruCache;
use parking_lot::Mutex;

use crate::frame::Arena;
use crate::page::{PAGE_SIZE, Page};

const MAX_SHARDS: usize = 16;
/// A page's share of the budget: its frame, its reference count and its place in a shard.
const BYTES_A_PAGE: usize = PAGE_SIZE + 128;
/// Neighbouring pages share a shard, so that a sorted batch takes each lock once for many pages.
const RUN_BITS: u32 = 4;

struct Slot {
    page: Page,
    /// Set by a hit. Marking is much cheaper than reordering the list, which waits until eviction.
    used: bool,
}

type Shard = LruCache<(u64, u64), Slot>;

/// A bounded, thread-safe page cache. Clones share it.
///
/// A page that was hit since it last came up for eviction gets a second chance, so pages read once do not push
/// out the ones that every query needs. An evicted page that is still pinned is freed by its last user.
#[derive(Clone)]
pub struct BufferPool {
    shards: Arc<[Mutex<Shard>]>,
    pub(crate) arena: Arena,
}

impl BufferPool {
    /// A pool that grows to at most `bytes`, and holds at least one page.
    pub fn new(bytes: usize) -> Self {
        let pages = bytes / BYTES_A_PAGE;
        let shards = 1 << (pages / 256).clamp(1, MAX_SHARDS).ilog2();
        let capacity = NonZeroUsize::new(pages / shards).unwrap_or(NonZeroUsize::MIN);
        Self { shards: (0..shards).map(|_| Mutex::new(LruCache::sparse(capacity))).collect(), arena: Arena::default() }
    }

    /// How many pages it holds.
    pub fn pages(&self) -> usize {
        self.shards.iter().map(|shard| shard.lock().len()).sum()
    }

    /// Forgets every page.
    pub fn clear(&self) {
        self.shards.iter().for_each(|shard| shard.lock().clear());
    }

    fn shard(&self, file: u64, number: u64) -> &Mutex<Shard> {
        &self.shards[(file ^ (number >> RUN_BITS)) as usize & (self.shards.len() - 1)]
    }

    pub(crate) fn get(&self, file: u64, number: u64) -> Option<Page> {
        touch(&mut self.shard(file, number).lock(), file, number)
    }

    /// Looks up pages `first + index`, which should be in order.
    pub(crate) fn get_many(&self, file: u64, first: u64, indexes: &[u64]) -> Vec<Option<Page>> {
        let mut pages = Vec::with_capacity(indexes.len());
        for run in indexes.chunk_by(|a, b| (first + a) >> RUN_BITS == (first + b) >> RUN_BITS) {
            let mut shard = self.shard(file, first + run[0]).lock();
            pages.extend(run.iter().map(|index| touch(&mut shard, file, first + index)));
        }
        pages
    }

    pub(crate) fn insert(&self, file: u64, number: u64, page: Page) {
        let mut shard = self.shard(file, number).lock();
        if shard.len() == shard.cap().get() {
            while let Some((&key, Slot { used: true, .. })) = shard.peek_lru() {
                if let Some(slot) = shard.get_mut(&key) {
                    slot.used = false;
                }
            }
        }
        shard.push((file, number), Slot { page, used: false });
    }
}

fn touch(shard: &mut Shard, file: u64, number: u64) -> Option<Page> {
    let slot = shard.peek_mut(&(file, number))?;
    slot.used = true;
    Some(slot.page.clone())
}
