//! The ordered dictionary: for each list its key, and the running totals of values and bytes before it.

use std::ops::{Range, RangeInclusive};

use gramstore_pagefile::{Reader, Region, Result, Sink};

use crate::list::List;
use crate::shape::Shape;
use crate::table::{By, Cursor, Floor, Table, TableWriter};

/// The table's columns: a list's key, and the values and bytes of all lists before it.
const KEY: usize = 0;
const VALUES_BEFORE: usize = 1;
const BYTES_BEFORE: usize = 2;

/// Records lists in the order of their keys.
pub struct DictionaryWriter<S> {
    table: TableWriter<S, 3>,
    values: u64,
    bytes: u64,
}

impl<S: Sink> DictionaryWriter<S> {
    /// A writer to a stream that is empty so far.
    pub fn new(sink: S) -> Self {
        Self { table: TableWriter::new(sink), values: 0, bytes: 0 }
    }

    /// How many lists it has recorded.
    pub fn lists(&self) -> u64 {
        self.table.rows()
    }

    /// Records the list that directly follows the last.
    ///
    /// # Errors
    /// Any error of the sink.
    pub fn push(&mut self, key: u64, values: u64, bytes: u64) -> Result<()> {
        self.table.push([key, self.values, self.bytes])?;
        self.values += values;
        self.bytes += bytes;
        Ok(())
    }

    /// Ends the dictionary.
    ///
    /// # Errors
    /// Any error of the sink.
    pub fn finish(self) -> Result<S> {
        self.table.finish([u64::MAX, self.values, self.bytes])
    }
}

/// The consecutive lists that hold every value of a range of keys. Their first and last may hold other keys' too.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ListRange {
    /// The lists' numbers.
    pub lists: Range<u64>,
    /// The values in them all.
    pub values: u64,
    /// Their bytes.
    pub bytes: Range<u64>,
}

/// The old name of [`ListRange`].
#[deprecated(note = "renamed to `ListRange`")]
pub type Found = ListRange;

/// A stored dictionary.
#[derive(Clone)]
pub struct Dictionary {
    table: Table<3>,
    shape: Shape,
}

impl Dictionary {
    /// The dictionary in this region. Nothing is read yet.
    pub fn new(region: Region, shape: Shape) -> Self {
        Self { table: Table::new(region), shape }
    }

    /// The shape of its keys.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Its pages.
    pub fn region(&self) -> &Region {
        self.table.region()
    }

    /// A cursor for [`Dictionary::entry`] and [`Dictionary::lists`].
    pub fn cursor(&self) -> Cursor<3> {
        self.table.cursor()
    }

    /// Finds each range of keys with two look-ups, however many lists it has, reading all pages in batches.
    ///
    /// # Errors
    /// If a page cannot be read, or is damaged.
    pub fn find(&self, reader: &mut Reader, ranges: &[RangeInclusive<u64>]) -> Result<Vec<ListRange>> {
        let unused = self.shape.tail_mask(self.shape.depth);
        let bounds = ranges.iter().flat_map(|range| [*range.start(), range.end() & !unused]);
        // Neighbouring ranges often share a bound, which is looked up once.
        let mut order: Vec<(u64, u32)> = bounds.zip(0..).collect();
        order.sort_unstable_by_key(|&(key, _)| key);
        let mut keys = Vec::with_capacity(order.len());
        let mut floor_of_bound = vec![0; order.len()];
        for (key, index) in order {
            if keys.last() != Some(&key) {
                keys.push(key);
            }
            floor_of_bound[index as usize] = keys.len() - 1;
        }
        let floors = self.table.floors(reader, By::Column(KEY), &keys)?;
        let ends = ranges.iter().zip(floor_of_bound.as_chunks().0);
        ends.map(|(range, &[low, high])| self.between(range, &floors[low], &floors[high])).collect()
    }

    /// The lists of `keys`, from the floors of its first and last key.
    fn between(&self, keys: &RangeInclusive<u64>, low: &Floor<3>, high: &Floor<3>) -> Result<ListRange> {
        let low_ends_before = self.shape.last_key_of_list(low.row[KEY]) < *keys.start();
        let (first, from) = if low_ends_before { (low.ordinal + 1, low.next) } else { (low.ordinal, low.row) };
        if high.row[KEY] > *keys.end() || first > high.ordinal || from[VALUES_BEFORE] == high.next[VALUES_BEFORE] {
            return Ok(ListRange::default());
        }
        let list = self.list_between(from, high.next)?;
        let lists = first..high.ordinal + 1;
        if lists.end - lists.start > list.count {
            return Err(self.table.damaged("the dictionary has more lists than values"));
        }
        Ok(ListRange { lists, values: list.count, bytes: list.bytes })
    }

    #[inline]
    fn list_between(&self, from: [u64; 3], to: [u64; 3]) -> Result<List> {
        match (to[VALUES_BEFORE].checked_sub(from[VALUES_BEFORE]), to[BYTES_BEFORE].checked_sub(from[BYTES_BEFORE])) {
            (Some(count), Some(bytes)) if 0 < count && count <= bytes && to[BYTES_BEFORE] < 1 << 50 => {
                Ok(List { bytes: from[BYTES_BEFORE]..to[BYTES_BEFORE], count })
            }
            _ => Err(self.table.damaged("the dictionary's running totals are out of order")),
        }
    }

    /// The key and extent of the list with this number.
    ///
    /// # Errors
    /// If a page cannot be read, or is damaged.
    pub fn entry(&self, reader: &mut Reader, cursor: &mut Cursor<3>, number: u64) -> Result<(u64, List)> {
        let floor = cursor.at(reader, number)?;
        Ok((floor.row[KEY], self.list_between(floor.row, floor.next)?))
    }

    /// The key and extent of each list with one of these ascending numbers, reading all pages in batches.
    ///
    /// # Errors
    /// If a page cannot be read, or is damaged.
    pub fn entries(&self, reader: &mut Reader, numbers: &[u64]) -> Result<Vec<(u64, List)>> {
        let floors = self.table.floors(reader, By::Ordinal, numbers)?;
        let entry = |(floor, &number): (&Floor<3>, &u64)| match floor.ordinal == number {
            true => Ok((floor.row[KEY], self.list_between(floor.row, floor.next)?)),
            false => Err(self.table.damaged("a list is missing from the dictionary")),
        };
        floors.iter().zip(numbers).map(entry).collect()
    }

    /// The keys that the list with this number may hold.
    ///
    /// # Errors
    /// If a page cannot be read, or is damaged.
    pub fn keys(&self, reader: &mut Reader, cursor: &mut Cursor<3>, number: u64) -> Result<RangeInclusive<u64>> {
        let floor = cursor.at(reader, number)?;
        Ok(floor.row[KEY]
            ..=self.shape.last_key_of_list(floor.row[KEY]).min(floor.next[KEY].saturating_sub(1).max(floor.row[KEY])))
    }

    /// Visits each list that was found.
    ///
    /// # Errors
    /// If a page cannot be read, or is damaged.
    pub fn lists(
        &self,
        reader: &mut Reader,
        cursor: &mut Cursor<3>,
        found: &ListRange,
        mut visit: impl FnMut(List),
    ) -> Result<()> {
        if found.lists.end - found.lists.start == 1 {
            visit(List { bytes: found.bytes.clone(), count: found.values });
            return Ok(());
        }
        cursor.for_each(reader, found.lists.clone(), |row, next| self.list_between(row, next).map(&mut visit))
    }
}
