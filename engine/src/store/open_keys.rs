//! Which names and sources the open segment may hold.
//!
//! A segment cannot be searched until it is closed, and closing it for each deletion would make many tiny ones. This
//! filter may say yes wrongly, but never no.

use std::collections::HashSet;

use crate::segment::{Name, Source, name_key, source_key};

/// One key is remembered for each so many bytes of the writer's memory, within the bounds.
const BUDGET_PER_KEY: usize = 1 << 10;
const MIN_KEYS: usize = 1 << 12;
const MAX_KEYS: usize = 1 << 20;

pub(super) struct OpenKeys {
    keys: HashSet<u64>,
    /// With more keys than this it stops recording, and may hold any.
    capacity: usize,
    /// Whether the current source has been recorded, which saves hashing its path for each record.
    has_source: bool,
}

impl OpenKeys {
    pub fn new(writer_memory: usize) -> Self {
        let capacity = (writer_memory / BUDGET_PER_KEY).clamp(MIN_KEYS, MAX_KEYS);
        Self { keys: HashSet::new(), capacity, has_source: false }
    }

    fn has_overflowed(&self) -> bool {
        self.keys.len() > self.capacity
    }

    /// Must be called before a record is added whose source is not that of the last.
    pub fn source_changed(&mut self) {
        self.has_source = false;
    }

    pub fn add(&mut self, source: &Source, name: Name) {
        if self.has_overflowed() {
            return;
        }
        if !self.has_source {
            self.keys.insert(source_key(source.path()));
            self.has_source = true;
        }
        if let Name::Given(name) = name {
            self.keys.insert(name_key(name));
        }
    }

    pub fn may_hold_any(&self, mut keys: impl Iterator<Item = u64>) -> bool {
        self.has_overflowed() || keys.any(|key| self.keys.contains(&key))
    }

    /// Gives back its memory too.
    pub fn clear(&mut self) {
        self.keys = HashSet::new();
        self.has_source = false;
    }
}
