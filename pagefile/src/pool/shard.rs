//! One part of the buffer pool, under either replacement policy.

use super::lru::Lru;
use super::page_table::PageId;
use super::s3fifo::{Admission, S3Fifo};
use crate::page::Page;

/// How a full [`BufferPool`](super::BufferPool) chooses the page to evict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReplacementPolicy {
    /// S3-FIFO: a new page is on probation, so pages that are read once do not push out those that every query needs.
    #[default]
    S3Fifo,
    /// The least recently used page goes.
    Lru,
}

pub(super) enum Shard {
    S3Fifo(S3Fifo),
    Lru(Lru),
}

impl Shard {
    /// One that holds up to `capacity` pages, and at least one.
    pub fn new(policy: ReplacementPolicy, capacity: usize) -> Self {
        match policy {
            ReplacementPolicy::S3Fifo => Self::S3Fifo(S3Fifo::new(capacity)),
            ReplacementPolicy::Lru => Self::Lru(Lru::new(capacity)),
        }
    }

    pub fn pages(&self) -> usize {
        match self {
            Self::S3Fifo(cache) => cache.pages(),
            Self::Lru(cache) => cache.pages(),
        }
    }

    /// The pages that are not on probation.
    pub fn main_pages(&self) -> usize {
        match self {
            Self::S3Fifo(cache) => cache.main_pages(),
            Self::Lru(cache) => cache.pages(),
        }
    }

    /// Pins the page if it is here, and counts that as a use.
    #[inline]
    pub fn get(&mut self, id: PageId) -> Option<Page> {
        match self {
            Self::S3Fifo(cache) => cache.get(id),
            Self::Lru(cache) => cache.get(id),
        }
    }

    /// Adds a page. It may be here already, since two threads can read it at once.
    pub fn insert(&mut self, id: PageId, page: Page, admission: Admission) {
        match self {
            Self::S3Fifo(cache) => cache.insert(id, page, admission),
            Self::Lru(cache) => cache.insert(id, page),
        }
    }

    /// From now on it holds up to `capacity` pages, and at least one.
    pub fn set_capacity(&mut self, capacity: usize) {
        match self {
            Self::S3Fifo(cache) => cache.set_capacity(capacity),
            Self::Lru(cache) => cache.set_capacity(capacity),
        }
    }

    pub fn clear(&mut self) {
        match self {
            Self::S3Fifo(cache) => cache.clear(),
            Self::Lru(cache) => cache.clear(),
        }
    }

    /// The first of two hints before [`Shard::get`]. Only our own page table can take them.
    #[inline]
    pub fn prefetch_slot(&self, id: PageId) {
        if let Self::S3Fifo(cache) = self {
            cache.prefetch_slot(id);
        }
    }

    /// The second hint, for the page's reference count.
    #[inline]
    pub fn prefetch_page(&mut self, id: PageId) {
        if let Self::S3Fifo(cache) = self {
            cache.prefetch_page(id);
        }
    }
}
