//! Checking packed lists against the pairs that they were built from.

use std::ops::RangeInclusive;

use gramstore_pagefile::{Error, Reader, Result};

use super::leaf::Leaf;
use super::lists::PackedLists;
use crate::audit::fingerprint;
use crate::parallel::in_order;
use crate::sort::Pairs;
use crate::table::By;

/// About so many lists' keys are held at once. Each such slice costs one reading of the pairs.
const SLICE_LISTS: usize = 4 << 20;
/// A slice's directory has a cell for about so many lists.
const LISTS_PER_CELL: usize = 4;

/// Consecutive lists.
#[derive(Default)]
struct Slice {
    /// For each, twice its stored key, plus 1 if a reader takes it to hold only that key.
    lists: Vec<u64>,
    /// The sum of the fingerprints of their values.
    sum: u64,
}

/// Fails unless the leaves are in order, agree with the dictionary, and hold exactly `pairs`, each where a look-up of
/// its key leads.
///
/// # Errors
/// [`Error::Damaged`] if they do not; any error of reading.
pub fn audit_packed_lists(reader: &mut Reader, lists: &PackedLists, pairs: &dyn Pairs, threads: usize) -> Result<()> {
    let mut slice = Slice::default();
    let mut first_key = 0;
    let mut values_before = 0;
    for number in 0..lists.leaf_count() {
        let page = reader.page(&lists.leaves, number)?;
        let leaf = Leaf::parse(page.padded(), lists.layout).ok_or_else(|| lists.damaged_leaf(number))?;
        let starts_a_list = leaf.fence() & 1 == 0;
        let key = leaf.fence() >> 1;
        if starts_a_list && slice.lists.len() >= SLICE_LISTS && slice.lists.last().is_some_and(|last| last >> 1 < key) {
            compare(lists, &std::mem::take(&mut slice), first_key..=key - 1, pairs, threads)?;
            first_key = key;
        }
        add_leaf(lists, &leaf, &mut slice).ok_or_else(|| lists.damaged_leaf(number))?;
        let values = values_before..values_before + leaf.value_count() as u64;
        values_before = values.end;
        check_fence(reader, lists, number, leaf.fence(), [values.start, values.end])?;
    }
    // The last row's successor must be the closing row, which no look-up passes.
    let last = lists.fences.floors(reader, By::Column(0), &[u64::MAX])?[0];
    if last.next != [lists.layout.closing_fence(), values_before] || last.ordinal + 1 != lists.leaf_count().max(1) {
        return Err(lists.fences.damaged("the dictionary does not cover its lists"));
    }
    compare(lists, &slice, first_key..=lists.layout.stored_key(u64::MAX), pairs, threads)
}

/// The leaf's row must be found by its number, and by its fence unless the next leaf has the same.
fn check_fence(reader: &mut Reader, lists: &PackedLists, leaf: u64, fence: u64, values: [u64; 2]) -> Result<()> {
    let row = lists.fences.cursor().at(reader, leaf)?;
    let mut is_sound = row.row == [fence, values[0]] && row.next[1] == values[1] && row.next[0] >= fence;
    if is_sound && row.next[0] > fence {
        is_sound = lists.fences.floors(reader, By::Column(0), &[fence, row.next[0] - 1])? == [row; 2];
    }
    if is_sound { Ok(()) } else { Err(lists.fences.damaged("the dictionary does not fit its lists")) }
}

/// Returns `None` if the leaf is garbled, or does not follow the one before.
fn add_leaf(lists: &PackedLists, leaf: &Leaf, slice: &mut Slice) -> Option<()> {
    let mut values = Vec::new();
    let mut list_count = 0;
    for (number, key) in leaf.keys().enumerate() {
        let run = leaf.run(number..number + 1);
        let is_continued = number == 0 && leaf.fence() & 1 == 1;
        let last_key = slice.lists.last().map(|last| last >> 1);
        let is_in_order = if is_continued { last_key == Some(key) } else { last_key < Some(key) };
        let is_first_at_fence = number > 0 || key == leaf.fence() >> 1;
        let start = values.len();
        let is_decoded = leaf.decode(&run, |value| value, &mut values);
        let is_key_sound = is_in_order && is_first_at_fence && key <= lists.layout.stored_key(u64::MAX);
        let is_list_sound = is_decoded && values.len() > start && values[start..].is_sorted();
        if !is_key_sound || !is_list_sound {
            return None;
        }
        if is_continued {
            slice.lists.pop();
        }
        slice.lists.push(key << 1 | u64::from(leaf.starts_with_long_list(&run)));
        slice.sum = values[start..].iter().fold(slice.sum, |sum, &value| sum.wrapping_add(fingerprint(key, value)));
        list_count += 1;
    }
    let mut all = Vec::with_capacity(values.len());
    let is_decoded = leaf.decode(&leaf.run(0..list_count), |value| value, &mut all);
    (is_decoded && all == values && list_count > 0 && all.len() == leaf.value_count()).then_some(())
}

/// Fails unless the slice holds exactly the pairs that have these stored keys.
fn compare(
    lists: &PackedLists,
    slice: &Slice,
    keys: RangeInclusive<u64>,
    pairs: &dyn Pairs,
    threads: usize,
) -> Result<()> {
    let directory = Directory::new(&slice.lists, &keys);
    let unused_bits = u64::BITS - lists.layout.key_bits();
    let wanted = keys.start() << unused_bits..=keys.end() << unused_bits;
    let sum_part = |_: &mut (), part| {
        let mut sum = 0_u64;
        pairs.scan_within(part, &wanted, &mut |keys, values| {
            for (key, &value) in keys.iter().zip(values).filter(|(key, _)| wanted.contains(key)) {
                let key = key >> unused_bits;
                sum = sum.wrapping_add(fingerprint(directory.list_of(key).unwrap_or(!key), value));
            }
            Ok(())
        })?;
        Ok::<u64, Error>(sum)
    };
    let mut difference = slice.sum;
    in_order(pairs.parts(), threads, sum_part, |sum| {
        difference = difference.wrapping_sub(sum);
        Ok(())
    })?;
    if difference == 0 { Ok(()) } else { Err(lists.fences.damaged("an index does not hold what the records do")) }
}

/// Narrows the search of a slice's lists by a key's high bits.
struct Directory<'a> {
    lists: &'a [u64],
    first_key: u64,
    shift: u32,
    /// For each cell of keys, and one more, the lists whose keys lie before it.
    lists_before: Vec<u32>,
}

impl<'a> Directory<'a> {
    fn new(lists: &'a [u64], keys: &RangeInclusive<u64>) -> Self {
        let first_key = *keys.start();
        let span = keys.end().saturating_sub(first_key);
        let shift = (span / (lists.len() / LISTS_PER_CELL + 1) as u64 + 1).next_power_of_two().ilog2();
        let mut next = 0;
        let count_before = |cell: u64| {
            next += lists[next..].iter().take_while(|&list| list >> 1 < first_key + (cell << shift)).count();
            next as u32
        };
        Self { lists, first_key, shift, lists_before: (0..=(span >> shift) + 1).map(count_before).collect() }
    }

    /// The key of the list in which a look-up would find this key.
    #[inline]
    fn list_of(&self, key: u64) -> Option<u64> {
        let cell = ((key - self.first_key) >> self.shift) as usize;
        let [start, end] = [cell, cell + 1].map(|cell| self.lists_before[cell] as usize);
        let before = start + self.lists[start..end].partition_point(|list| list >> 1 <= key);
        let list = *self.lists[..before].last()?;
        (list & 1 == 0 || list >> 1 == key).then_some(list >> 1)
    }
}
