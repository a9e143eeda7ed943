//! The classic replacement policy: evict the least recently used page.

use lru::LruCache;
use rustc_hash::FxBuildHasher;

use super::page_table::PageId;
use crate::page::Page;

pub(super) struct Lru {
    /// Unbounded, because a bounded one takes the memory for its whole table at once.
    pages: LruCache<PageId, Page, FxBuildHasher>,
    capacity: usize,
}

impl Lru {
    pub fn new(capacity: usize) -> Self {
        Self { pages: LruCache::unbounded_with_hasher(FxBuildHasher), capacity: capacity.max(1) }
    }

    pub fn pages(&self) -> usize {
        self.pages.len()
    }

    pub fn get(&mut self, id: PageId) -> Option<Page> {
        self.pages.get(&id).cloned()
    }

    pub fn insert(&mut self, id: PageId, page: Page) {
        self.pages.put(id, page);
        if self.pages.len() > self.capacity {
            self.pages.pop_lru();
        }
    }

    pub fn set_capacity(&mut self, capacity: usize) {
        self.capacity = capacity.max(1);
        while self.pages.len() > self.capacity {
            self.pages.pop_lru();
        }
    }

    pub fn clear(&mut self) {
        self.pages.clear();
    }
}
