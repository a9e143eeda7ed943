//! The page cache's replacement policies, by name.

use gramstore_pagefile::ReplacementPolicy;

use crate::named::named_enum;

named_enum! {
    /// How a full page cache chooses the page to evict. It changes no row.
    #[derive(Default)]
    CachePolicy, "cache policy" {
        /// Evicts the least recently used page.
        Lru = "lru",
        /// S3-FIFO: a new page is on probation, so pages that are read once do not push out those that every search
        /// needs.
        #[default]
        S3Fifo = "s3fifo",
    }
}

impl CachePolicy {
    pub(super) fn replacement(self) -> ReplacementPolicy {
        match self {
            Self::Lru => ReplacementPolicy::Lru,
            Self::S3Fifo => ReplacementPolicy::S3Fifo,
        }
    }
}
