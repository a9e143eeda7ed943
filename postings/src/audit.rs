//! Checking stored lists against the pairs that they were built from.

use gramstore_pagefile::{Error, Reader, Region, Result};

use crate::dictionary::Dictionary;
use crate::list::ListCursor;
use crate::parallel::in_order;
use crate::sort::Pairs;

/// So many lists' keys are held at once. Each such slice costs one reading of the pairs.
const SLICE_LISTS: u64 = 8 << 20;

/// Summed over a set of pairs, this tells it from any other that damage could make.
fn fingerprint(list: u64, value: u64) -> u64 {
    let mix = |word: u64| {
        let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    mix(mix(list ^ 0x243f_6a88_85a3_08d3) ^ value)
}

/// Fails unless the `count` lists are in order, fill their region, and hold exactly `pairs`, each where a look-up of
/// its key leads.
pub fn audit_lists(
    reader: &mut Reader,
    dictionary: &Dictionary,
    lists: &Region,
    count: u64,
    pairs: &dyn Pairs,
    threads: usize,
) -> Result<()> {
    let damaged = |problem: &str| Err(dictionary.region().damaged(u64::MAX, problem));
    let (mut cursor, mut values, mut next_byte, mut first_key) = (dictionary.cursor(), Vec::new(), 0, 0);
    for first in (0..count.max(1)).step_by(SLICE_LISTS as usize) {
        let (mut keys, mut stored, mut last_count) = (Vec::new(), 0_u64, 0);
        for number in first..count.min(first + SLICE_LISTS) {
            let (key, list) = dictionary.entry(reader, &mut cursor, number)?;
            let found = dictionary.find(reader, &[key..=key, keys.last().map_or(key, |&last| key.min(last))..=key])?;
            let adds_up = found[1].values == std::mem::replace(&mut last_count, list.count) + list.count;
            if !adds_up || list.bytes.start != next_byte || keys.last() >= Some(&key) || found[0].bytes != list.bytes {
                return damaged("the dictionary is out of order");
            }
            keys.push(key);
            next_byte = list.bytes.end;
            let mut list = ListCursor::new(&list);
            while list.left() > 0 {
                let mut skipping = list.clone();
                values.clear();
                list.next_values(reader, lists, u64::MAX, &mut values)?;
                if !skipping.lands_on(reader, lists, &list)? {
                    return Err(lists.damaged(list.bytes().start, "a list's skip header is wrong"));
                }
                stored = values.iter().fold(stored, |sum, &value| sum.wrapping_add(fingerprint(key, value)));
            }
        }
        let is_last = first + SLICE_LISTS >= count;
        let next_key = if is_last { None } else { Some(dictionary.entry(reader, &mut cursor, first + SLICE_LISTS)?.0) };
        let sum_part = |_: &mut (), part| {
            let mut sum = 0_u64;
            pairs.scan(part, &mut |own, values| {
                for (&key, &value) in own.iter().zip(values) {
                    if first_key <= key && next_key.is_none_or(|next| key < next) {
                        let list = keys[..keys.partition_point(|&list| list <= key)].last();
                        let list = list.filter(|&&list| key <= dictionary.shape().reach(list));
                        sum = sum.wrapping_add(fingerprint(list.copied().unwrap_or(!key), value));
                    }
                }
                Ok(())
            })?;
            Ok::<u64, Error>(sum)
        };
        in_order(pairs.parts(), threads, sum_part, |sum| {
            stored = stored.wrapping_sub(sum);
            Ok(())
        })?;
        if stored != 0 {
            return damaged("an index does not hold what the records do");
        }
        first_key = next_key.unwrap_or(0);
    }
    if next_byte == lists.bytes() { Ok(()) } else { damaged("the dictionary does not cover its lists") }
}
