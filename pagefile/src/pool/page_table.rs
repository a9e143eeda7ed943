//! A hash table from a page's id to the page, with linear probing.
//!
//! A look-up is a cache miss, and a general hash table cannot prefetch it. Here the id alone says where probing starts.

use crate::page::Page;
use crate::prefetch::prefetch;

const FIRST_SLOTS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct PageId {
    /// The file's id.
    pub file: u64,
    /// The page's number in the file.
    pub number: u64,
}

impl PageId {
    /// The page that lies so many after this one.
    #[inline]
    pub fn plus(self, pages: u64) -> Self {
        Self { number: self.number + pages, ..self }
    }

    #[inline]
    pub fn hash_code(self) -> u64 {
        let mixed = (self.file ^ self.number).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
    }
}

pub(super) struct Slot {
    id: PageId,
    pub page: Page,
    /// Set by a hit. Marking is much cheaper than reordering a queue, which waits until eviction.
    pub is_referenced: bool,
}

/// At least half of its slots are empty, so every probe ends.
pub(super) struct PageTable {
    slots: Vec<Option<Slot>>,
    pages: usize,
    /// It grows no further than this many pages need, unless it is given more.
    expected: usize,
}

impl PageTable {
    pub fn new(expected: usize) -> Self {
        Self { slots: vec![None], pages: 0, expected }
    }

    pub fn pages(&self) -> usize {
        self.pages
    }

    #[inline]
    fn home(&self, id: PageId) -> usize {
        ((u128::from(id.hash_code()) * self.slots.len() as u128) >> 64) as usize
    }

    #[inline]
    fn after(&self, index: usize) -> usize {
        if index + 1 == self.slots.len() { 0 } else { index + 1 }
    }

    /// The index of the id's slot, or the empty one that it would take.
    #[inline]
    fn probe(&self, id: PageId) -> usize {
        let mut index = self.home(id);
        while self.slots[index].as_ref().is_some_and(|slot| slot.id != id) {
            index = self.after(index);
        }
        index
    }

    #[inline]
    pub fn prefetch(&self, id: PageId) {
        let home = self.home(id);
        prefetch(&self.slots[home]);
        prefetch(&self.slots[self.after(self.after(home))]);
    }

    #[inline]
    pub fn find(&mut self, id: PageId) -> Option<&mut Slot> {
        let index = self.probe(id);
        self.slots[index].as_mut()
    }

    /// Adds a page whose id it does not have.
    pub fn insert(&mut self, id: PageId, page: Page) {
        self.pages += 1;
        if 2 * self.pages > self.slots.len() {
            let max_slots = if self.pages > self.expected { usize::MAX } else { self.expected.saturating_mul(2) };
            let slots = (2 * self.slots.len()).max(FIRST_SLOTS).min(max_slots);
            let old = std::mem::replace(&mut self.slots, (0..slots).map(|_| None).collect());
            old.into_iter().flatten().for_each(|slot| self.put(slot));
        }
        self.put(Slot { id, page, is_referenced: false });
    }

    fn put(&mut self, slot: Slot) {
        let index = self.probe(slot.id);
        self.slots[index] = Some(slot);
    }

    pub fn remove(&mut self, id: PageId) {
        let mut index = self.probe(id);
        self.pages -= usize::from(self.slots[index].take().is_some());
        // The slots that follow may have been put past this one, and must not be cut off by the gap.
        loop {
            index = self.after(index);
            let Some(slot) = self.slots[index].take() else { return };
            self.put(slot);
        }
    }

    pub fn clear(&mut self) {
        self.slots.fill_with(|| None);
        self.pages = 0;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;
    use std::sync::Arc;

    use super::*;
    use crate::frame::Arena;

    #[test]
    fn it_holds_what_a_hash_map_does() {
        let (mut random, arena) = (fastrand::Rng::with_seed(1), Arena::default());
        for _ in 0..100 {
            let (mut table, mut plain) = (PageTable::new(random.usize(1..60)), HashMap::new());
            let numbers = random.u64(1..80);
            for _ in 0..1000 {
                let id = PageId { file: random.u64(..2), number: random.u64(..numbers) };
                let found = table.find(id).map(|slot| Arc::as_ptr(&slot.page.0));
                assert_eq!(found, plain.get(&id).map(|page: &Page| Arc::as_ptr(&page.0)));
                if random.u8(..) == 0 {
                    table.clear();
                    plain.clear();
                } else if found.is_none() && random.u8(..8) > 0 {
                    let page = Page(Arc::new(arena.frame()));
                    table.insert(id, page.clone());
                    plain.insert(id, page);
                } else {
                    table.remove(id);
                    plain.remove(&id);
                }
                assert_eq!(table.pages(), plain.len());
            }
        }
    }
}
