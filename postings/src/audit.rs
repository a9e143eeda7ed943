//! Checking stored lists against the pairs that they were built from.

use std::ops::Range;

use gramstore_pagefile::{Error, Reader, Region, Result};

use crate::dictionary::Dictionary;
use crate::list::{List, ListCursor};
use crate::parallel::in_order;
use crate::sort::Pairs;
use crate::table::Cursor;

/// So many lists' keys are held at once. Each such slice costs one reading of the pairs.
const SLICE_LISTS: u64 = 8 << 20;

/// Summed over a set of pairs, this tells it from any other that damage could make.
pub(crate) fn fingerprint(list: u64, value: u64) -> u64 {
    let mix = |word: u64| {
        let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    mix(mix(list ^ 0x243f_6a88_85a3_08d3) ^ value)
}

/// Fails unless the `count` lists are in order, fill their region, and hold exactly `pairs`, each where a look-up of
/// its key leads.
///
/// # Errors
/// [`Error::Damaged`] if they do not, and any error of reading the lists or the pairs.
pub fn audit_lists(
    reader: &mut Reader,
    dictionary: &Dictionary,
    lists: &Region,
    count: u64,
    pairs: &dyn Pairs,
    threads: usize,
) -> Result<()> {
    let mut stored = StoredLists { reader, dictionary, lists, cursor: dictionary.cursor(), next_byte: 0 };
    let mut first_key = 0;
    for first in (0..count.max(1)).step_by(SLICE_LISTS as usize) {
        let end = count.min(first + SLICE_LISTS);
        let (keys, stored_sum) = stored.read(first..end)?;
        let end_key = if end == count { None } else { Some(stored.entry(end)?.0) };
        let slice = Slice { first_key, end_key, keys };
        if slice.sum_of_pairs(dictionary, pairs, threads)? != stored_sum {
            return Err(damaged(dictionary, "an index does not hold what the records do"));
        }
        first_key = end_key.unwrap_or(0);
    }
    if stored.next_byte != lists.bytes() {
        return Err(damaged(dictionary, "the dictionary does not cover its lists"));
    }
    Ok(())
}

fn damaged(dictionary: &Dictionary, problem: &str) -> Error {
    dictionary.region().damaged(u64::MAX, problem)
}

/// Reads lists from first to last, and checks each against the dictionary.
struct StoredLists<'a> {
    reader: &'a mut Reader,
    dictionary: &'a Dictionary,
    lists: &'a Region,
    cursor: Cursor<3>,
    /// Where the next list must start.
    next_byte: u64,
}

impl StoredLists<'_> {
    fn entry(&mut self, number: u64) -> Result<(u64, List)> {
        self.dictionary.entry(self.reader, &mut self.cursor, number)
    }

    /// The keys of the lists with these numbers, and the sum of their fingerprints.
    fn read(&mut self, numbers: Range<u64>) -> Result<(Vec<u64>, u64)> {
        let mut keys: Vec<u64> = Vec::new();
        let mut values = Vec::new();
        let mut sum = 0_u64;
        let mut previous_count = 0;
        for number in numbers {
            let (key, list) = self.entry(number)?;
            let previous_key = keys.last().map_or(key, |&previous| key.min(previous));
            let found = self.dictionary.find(self.reader, &[key..=key, previous_key..=key])?;
            let is_found = found[0].bytes == list.bytes && found[1].values == previous_count + list.count;
            let follows_previous = list.bytes.start == self.next_byte && keys.last() < Some(&key);
            if !is_found || !follows_previous {
                return Err(damaged(self.dictionary, "the dictionary is out of order"));
            }
            keys.push(key);
            previous_count = list.count;
            self.next_byte = list.bytes.end;
            sum = sum.wrapping_add(self.sum_of_list(key, &list, &mut values)?);
        }
        Ok((keys, sum))
    }

    /// It also checks the skip headers. `values` is working memory.
    fn sum_of_list(&mut self, key: u64, list: &List, values: &mut Vec<u64>) -> Result<u64> {
        let mut cursor = ListCursor::new(list);
        let mut sum = 0_u64;
        while cursor.left() > 0 {
            let mut skipping = cursor.clone();
            values.clear();
            cursor.next_values(self.reader, self.lists, u64::MAX, values)?;
            if !skipping.skip_leads_to(self.reader, self.lists, &cursor)? {
                return Err(self.lists.damaged(cursor.bytes().start, "a list's skip header is wrong"));
            }
            sum = values.iter().fold(sum, |sum, &value| sum.wrapping_add(fingerprint(key, value)));
        }
        Ok(sum)
    }
}

/// A range of keys, and the keys of the lists in it.
struct Slice {
    first_key: u64,
    /// `None` in the last slice.
    end_key: Option<u64>,
    keys: Vec<u64>,
}

impl Slice {
    /// The sum of the fingerprints that its lists should have.
    fn sum_of_pairs(&self, dictionary: &Dictionary, pairs: &dyn Pairs, threads: usize) -> Result<u64> {
        let shape = dictionary.shape();
        let sum_part = |_: &mut (), part| {
            let mut sum = 0_u64;
            pairs.scan(part, &mut |keys, values| {
                for (&key, &value) in keys.iter().zip(values) {
                    if self.first_key <= key && self.end_key.is_none_or(|end| key < end) {
                        let floor = self.keys[..self.keys.partition_point(|&list| list <= key)].last();
                        let list = floor.filter(|&&list| key <= shape.last_key_of_list(list));
                        // A pair that has no list must still spoil the sum.
                        sum = sum.wrapping_add(fingerprint(list.copied().unwrap_or(!key), value));
                    }
                }
                Ok(())
            })?;
            Ok::<u64, Error>(sum)
        };
        let mut total = 0_u64;
        in_order(pairs.parts(), threads, sum_part, |sum| {
            total = total.wrapping_add(sum);
            Ok(())
        })?;
        Ok(total)
    }
}
