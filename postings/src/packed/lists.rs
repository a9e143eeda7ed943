//! Finding ranges of keys in the dictionary of fences, and reading their values.

use std::ops::{Range, RangeInclusive};

use gramstore_pagefile::{BATCH_PAGES, Error, PAYLOAD, Page, Reader, Region, Result, prefetch};

use super::layout::PackedLayout;
use super::leaf::Leaf;
use crate::cpu::accelerated;
use crate::join::Hit;
use crate::table::{By, Floor, Table};

/// Leaves that are read at once through the system's cache. So few stay in the processor's caches until decoded.
const BUFFERED_BATCH_PAGES: usize = 32;
/// Hits are handed on once there are so many.
const BATCH_HITS: usize = 2048;
/// A leaf's header, its keys and the high parts of its values lie within about so many bytes.
const LEAF_FRONT_BYTES: usize = 448;

/// Stored packed lists.
#[derive(Clone)]
pub struct PackedLists {
    pub(super) leaves: Region,
    /// For each leaf, its fence and the number of values before it.
    pub(super) fences: Table<2>,
    pub(super) layout: PackedLayout,
}

/// What the dictionary knows of a range of keys.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Location {
    /// The leaves that may hold them.
    pub leaves: Range<u64>,
    /// All the values in those leaves.
    pub most_values: u64,
    /// How many of them the range has, if the first leaf's and the last's are spread evenly over their keys.
    pub expected_values: f64,
    /// The range, as leaves store keys.
    keys: RangeInclusive<u64>,
}

/// A range of keys, and how its values become hits.
#[derive(Clone, Debug)]
pub struct PackedInput {
    keys: RangeInclusive<u64>,
    leaves: Range<u64>,
    /// The hit that a value of 0 would make.
    pub(crate) origin: Hit,
}

impl PackedInput {
    /// `piece` is below [`MAX_PIECES`](crate::MAX_PIECES), and `weight` from 1 to [`MAX_WEIGHT`](crate::MAX_WEIGHT).
    pub fn new(location: Location, shift: u64, piece: u32, weight: u32) -> Self {
        Self { keys: location.keys, leaves: location.leaves, origin: Hit::new(shift, piece, weight) }
    }
}

/// One leaf of one input.
struct Step<'a> {
    input: &'a PackedInput,
    leaf: u64,
    /// The leaf's index in its batch.
    page: usize,
}

/// Ranges that are narrower than a list may share one, and it need not be decoded again.
struct LastRead {
    origin: Hit,
    leaf: u64,
    first_key: u64,
    /// The lists before this one have been decoded.
    next_list: usize,
}

impl PackedLists {
    /// The lists that [`build_packed_lists`](crate::build_packed_lists) left in these regions. Nothing is read yet.
    pub fn new(leaves: Region, dictionary: Region, layout: PackedLayout) -> Self {
        Self { leaves, fences: Table::new(dictionary), layout }
    }

    /// What they were built with.
    pub fn layout(&self) -> PackedLayout {
        self.layout
    }

    /// The number of leaves.
    pub fn leaf_count(&self) -> u64 {
        self.leaves.pages()
    }

    /// The dictionary's pages.
    pub fn dictionary(&self) -> &Region {
        self.fences.region()
    }

    /// Finds each range of keys in the dictionary. No leaf is read.
    ///
    /// # Errors
    /// If the dictionary's pages cannot be read, or are damaged.
    pub fn locate(&self, reader: &mut Reader, ranges: &[RangeInclusive<u64>]) -> Result<Vec<Location>> {
        let stored = |key: &u64| self.layout.stored_key(*key);
        let first_fence = |range: &RangeInclusive<u64>| stored(range.start()) << 1;
        let last_fence = |range: &RangeInclusive<u64>| stored(range.end()) << 1 | 1;
        let firsts = self.floors(reader, ranges.iter().map(first_fence))?;
        // Most ranges end in the leaf where they start.
        let long = ranges.iter().zip(&firsts).filter(|(range, first)| last_fence(range) >= first.next[0]);
        let mut lasts = self.floors(reader, long.map(|(range, _)| last_fence(range)))?.into_iter();

        let mut locations = Vec::with_capacity(ranges.len());
        for (range, first) in ranges.iter().zip(firsts) {
            let last = if last_fence(range) >= first.next[0] { lasts.next().unwrap_or(first) } else { first };
            let most_values = last.next[1].checked_sub(first.row[1]).filter(|_| first.ordinal <= last.ordinal);
            let leaf_bits = |leaves: u64| leaves.saturating_add(1).saturating_mul(8 * PAYLOAD as u64);
            // A value takes at least a bit.
            let most_values = most_values.filter(|&values| values <= leaf_bits(last.ordinal - first.ordinal));
            let most_values = most_values.ok_or_else(|| self.fences.damaged("the dictionary is out of order"))?;
            let expected_values =
                values_before(&last, last_fence(range) + 1) - values_before(&first, first_fence(range));
            locations.push(Location {
                leaves: first.ordinal..last.ordinal + u64::from(most_values > 0),
                most_values,
                expected_values: expected_values.max(0.0),
                keys: stored(range.start())..=stored(range.end()),
            });
        }
        Ok(locations)
    }

    /// The floors of fences that come in any order.
    fn floors(&self, reader: &mut Reader, fences: impl Iterator<Item = u64>) -> Result<Vec<Floor<2>>> {
        let mut fences: Vec<u64> = fences.collect();
        if fences.is_sorted() {
            return self.fences.floors(reader, By::Column(0), &fences);
        }
        let mut order: Vec<(u64, usize)> = fences.iter().copied().zip(0..).collect();
        order.sort_unstable_by_key(|&(fence, _)| fence);
        fences.clear();
        fences.extend(order.iter().map(|&(fence, _)| fence));
        let sorted = self.fences.floors(reader, By::Column(0), &fences)?;
        let mut floors = sorted.clone();
        for (floor, (_, index)) in sorted.into_iter().zip(order) {
            floors[index] = floor;
        }
        Ok(floors)
    }

    /// Visits a hit for every value of each input's keys, and for others that share their lists. Each slice has hits
    /// of one piece, in no order. A piece's inputs should come together, in the order of their keys.
    ///
    /// # Errors
    /// If a leaf cannot be read, or is damaged; any error of `visit`.
    pub fn for_each_hit<E: From<Error>>(
        &self,
        reader: &mut Reader,
        inputs: &[PackedInput],
        mut visit: impl FnMut(&[Hit]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let batch_pages = if self.leaves.file().is_direct() { BATCH_PAGES } else { BUFFERED_BATCH_PAGES };
        let mut pending =
            inputs.iter().flat_map(|input| input.leaves.clone().map(move |leaf| (input, leaf))).peekable();
        let mut steps = Vec::new();
        let mut leaves = Vec::new();
        let mut hits: Vec<Hit> = Vec::new();
        let mut last_read = None;
        while pending.peek().is_some() {
            steps.clear();
            leaves.clear();
            while let Some((input, leaf)) =
                pending.next_if(|(_, leaf)| leaves.len() < batch_pages || leaves.last() == Some(leaf))
            {
                if leaves.last() != Some(&leaf) {
                    leaves.push(leaf);
                }
                steps.push(Step { input, leaf, page: leaves.len() - 1 });
            }
            let pages = reader.pages(&self.leaves, &leaves)?;
            pages.iter().for_each(|page| page[..LEAF_FRONT_BYTES].iter().step_by(64).for_each(prefetch));
            for step in &steps {
                let is_other_piece = hits.first().is_some_and(|hit| hit.piece() != step.input.origin.piece());
                if is_other_piece || hits.len() >= BATCH_HITS {
                    visit(&hits)?;
                    hits.clear();
                }
                self.decode(step, &pages[step.page], &mut last_read, &mut hits)?;
            }
        }
        if hits.is_empty() { Ok(()) } else { visit(&hits) }
    }

    fn decode(&self, step: &Step, page: &Page, last_read: &mut Option<LastRead>, hits: &mut Vec<Hit>) -> Result<()> {
        let PackedInput { keys, origin, .. } = step.input;
        let first_list = match last_read {
            Some(last) if (last.origin, last.leaf) == (*origin, step.leaf) && last.first_key <= *keys.start() => {
                last.next_list
            }
            _ => 0,
        };
        let next_list = accelerated(
            #[inline(always)]
            || {
                let leaf = Leaf::parse(page.padded(), self.layout)?;
                let run = leaf.find(keys, first_list);
                let origin = *origin;
                leaf.decode(&run, |value| origin.moved(value), hits).then_some(run.lists.end)
            },
        );
        let next_list = next_list.ok_or_else(|| self.damaged_leaf(step.leaf))?;
        *last_read = Some(LastRead { origin: *origin, leaf: step.leaf, first_key: *keys.start(), next_list });
        Ok(())
    }

    #[cold]
    pub(super) fn damaged_leaf(&self, leaf: u64) -> Error {
        self.leaves.damaged(leaf * PAYLOAD as u64, "a page of lists is garbled")
    }
}

/// About how many values lie before a fence that falls in this leaf.
#[inline]
fn values_before(leaf: &Floor<2>, fence: u64) -> f64 {
    let [first_fence, values_before] = leaf.row.map(|column| column as i64 as f64);
    let [next_fence, values_after] = leaf.next.map(|column| column as i64 as f64);
    let share = (fence as i64 as f64 - first_fence) / (next_fence - first_fence).max(1.0);
    values_before + share.clamp(0.0, 1.0) * (values_after - values_before)
}
