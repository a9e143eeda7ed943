//! Finding a pool's page by its address.
//!
//! A look-up waits for memory, and a general hash table cannot be asked for that ahead. Here an address says where
//! its slot is, or one just before it (linear probing).

use crate::page::Page;
use crate::prefetch::prefetch;

const FIRST_SLOTS: usize = 16;

/// A file's id and a page's number.
pub(crate) type Address = (u64, u64);

pub(crate) struct Slot {
    address: Address,
    pub page: Page,
    /// Set by a hit. Marking is much cheaper than reordering a queue, which waits until eviction.
    pub used: bool,
}

/// At least half of its slots are empty, so every probe ends.
pub(crate) struct PageTable {
    slots: Vec<Option<Slot>>,
    pages: usize,
    /// It grows no further than this many pages need, unless it is given more.
    expected: usize,
}

pub(crate) fn hash((file, number): Address) -> u64 {
    let mixed = (file ^ number).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

impl PageTable {
    pub fn new(expected: usize) -> Self {
        Self { slots: vec![None], pages: 0, expected }
    }

    pub fn pages(&self) -> usize {
        self.pages
    }

    #[inline]
    fn home(&self, address: Address) -> usize {
        ((u128::from(hash(address)) * self.slots.len() as u128) >> 64) as usize
    }

    #[inline]
    fn after(&self, place: usize) -> usize {
        if place + 1 == self.slots.len() { 0 } else { place + 1 }
    }

    /// The address's slot, or the empty one that it would take.
    #[inline]
    fn place(&self, address: Address) -> usize {
        let mut place = self.home(address);
        while self.slots[place].as_ref().is_some_and(|slot| slot.address != address) {
            place = self.after(place);
        }
        place
    }

    #[inline]
    pub fn prefetch(&self, address: Address) {
        let home = self.home(address);
        prefetch(&self.slots[home]);
        prefetch(&self.slots[self.after(self.after(home))]);
    }

    #[inline]
    pub fn find(&mut self, address: Address) -> Option<&mut Slot> {
        let place = self.place(address);
        self.slots[place].as_mut()
    }

    /// Adds a page whose address it does not have.
    pub fn insert(&mut self, address: Address, page: Page) {
        self.pages += 1;
        if 2 * self.pages > self.slots.len() {
            let most = if self.pages > self.expected { usize::MAX } else { self.expected.saturating_mul(2) };
            let slots = (2 * self.slots.len()).max(FIRST_SLOTS).min(most);
            let old = std::mem::replace(&mut self.slots, (0..slots).map(|_| None).collect());
            old.into_iter().flatten().for_each(|slot| self.put(slot));
        }
        self.put(Slot { address, page, used: false });
    }

    fn put(&mut self, slot: Slot) {
        let place = self.place(slot.address);
        self.slots[place] = Some(slot);
    }

    pub fn remove(&mut self, address: Address) {
        let mut place = self.place(address);
        self.pages -= usize::from(self.slots[place].take().is_some());
        // The slots that follow may have been put past this one, and must not be cut off by the gap.
        loop {
            place = self.after(place);
            let Some(slot) = self.slots[place].take() else { return };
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
                let address = (random.u64(..2), random.u64(..numbers));
                let found = table.find(address).map(|slot| Arc::as_ptr(&slot.page.0));
                assert_eq!(found, plain.get(&address).map(|page: &Page| Arc::as_ptr(&page.0)));
                if random.u8(..) == 0 {
                    table.clear();
                    plain.clear();
                } else if found.is_none() && random.u8(..8) > 0 {
                    let page = Page(Arc::new(arena.frame()));
                    table.insert(address, page.clone());
                    plain.insert(address, page);
                } else {
                    table.remove(address);
                    plain.remove(&address);
                }
                assert_eq!(table.pages(), plain.len());
            }
        }
    }
}
