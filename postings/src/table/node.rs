//! One page of a table: a header, and each column bit-packed against its least value.

use gramstore_pagefile::{PAGE_SIZE, PAYLOAD, Page};
use zerocopy::little_endian::{U16, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

/// An inner page has two columns more than the table: the row's ordinal and the child page.
pub(super) const MAX_COLUMNS: usize = 6;
/// Reading a value loads eight bytes, so the last few of a page stay free.
const USABLE_BYTES: usize = PAYLOAD - 8;
const MAX_ROWS: usize = 2048;
/// How far after the last row found a cursor looks first.
const NEAR_ROWS: usize = 16;

pub(super) type Row = [u64; MAX_COLUMNS];

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Header {
    first_ordinal: U64,
    rows: U16,
    level: u8,
    columns: u8,
}

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct ColumnHeader {
    base: U64,
    width: u8,
    shift: u8,
}

/// What the values of a column on one page have in common.
#[derive(Clone, Copy)]
pub(super) struct ColumnStats {
    min: u64,
    max: u64,
    /// The OR of the values. Its trailing zeros are not stored.
    bits: u64,
}

impl ColumnStats {
    pub const EMPTY: Self = Self { min: u64::MAX, max: 0, bits: 0 };

    pub fn with(self, value: u64) -> Self {
        Self { min: self.min.min(value), max: self.max.max(value), bits: self.bits | value }
    }

    fn shift(self) -> u32 {
        self.bits.trailing_zeros() % 64
    }

    /// A value must fit an eight-byte load at any bit offset, or else be whole bytes.
    fn width(self) -> usize {
        match 64 - ((self.max - self.min) >> self.shift()).leading_zeros() as usize {
            width @ ..=57 => width,
            _ => 64,
        }
    }
}

pub(super) fn fits(all_stats: &[ColumnStats], rows: usize) -> bool {
    let columns = all_stats.iter().map(|stats| size_of::<ColumnHeader>() + (stats.width() * rows).div_ceil(8));
    rows <= MAX_ROWS && size_of::<Header>() + columns.sum::<usize>() <= USABLE_BYTES
}

pub(super) fn encode(rows: &[Row], columns: usize, level: usize, first_ordinal: u64) -> Vec<u8> {
    let header = Header {
        first_ordinal: first_ordinal.into(),
        rows: (rows.len() as u16).into(),
        level: level as u8,
        columns: columns as u8,
    };
    let mut page = header.as_bytes().to_vec();
    let all_stats: Vec<ColumnStats> =
        (0..columns).map(|c| rows.iter().fold(ColumnStats::EMPTY, |s, row| s.with(row[c]))).collect();
    for stats in &all_stats {
        let header = ColumnHeader { base: stats.min.into(), width: stats.width() as u8, shift: stats.shift() as u8 };
        page.extend_from_slice(header.as_bytes());
    }
    let mut bit = 8 * page.len();
    page.resize(PAYLOAD, 0);
    for (column, stats) in all_stats.iter().enumerate() {
        let width = stats.width();
        let shift = stats.shift();
        for row in rows {
            let word = page[bit / 8..].first_chunk_mut().expect("the rows fit");
            *word = (u64::from_le_bytes(*word) | ((row[column] - stats.min) >> shift) << (bit % 8)).to_le_bytes();
            bit += width;
        }
        bit = bit.next_multiple_of(8);
    }
    page
}

#[derive(Clone, Copy, Default)]
struct Column {
    base: u64,
    mask: u64,
    first_bit: u32,
    width: u8,
    shift: u8,
}

/// A pinned page with its header checked.
#[derive(Clone)]
pub(super) struct Node {
    page: Page,
    columns: [Column; MAX_COLUMNS],
    pub first_ordinal: u64,
    /// With the row that belongs to the next page.
    pub rows: usize,
    pub level: u8,
}

impl Node {
    pub fn parse(page: Page, table_columns: usize) -> Option<Self> {
        let (header, rest) = Header::ref_from_prefix(&page).ok()?;
        let count = table_columns + if header.level == 0 { 0 } else { 2 };
        let (headers, body) = <[ColumnHeader]>::ref_from_prefix_with_elems(rest, count).ok()?;
        let rows = usize::from(header.rows.get());
        let mut at = PAYLOAD - body.len();
        let mut columns = [Column::default(); MAX_COLUMNS];
        for (column, &ColumnHeader { base, width, shift }) in columns.iter_mut().zip(headers) {
            if shift > 63 || (width > 57 && width != 64) {
                return None;
            }
            let mask = u64::MAX.checked_shr(64 - u32::from(width)).unwrap_or(0);
            *column = Column { base: base.get(), mask, first_bit: 8 * at as u32, width, shift };
            at += (usize::from(width) * rows).div_ceil(8);
        }
        let first_ordinal = header.first_ordinal.get();
        let level = header.level;
        let is_valid =
            usize::from(header.columns) == count && rows > 0 && at <= USABLE_BYTES && first_ordinal < 1 << 62;
        is_valid.then_some(Self { page, columns, first_ordinal, rows, level })
    }

    #[inline(always)]
    pub fn column(&self, column: usize) -> ColumnView<'_> {
        ColumnView { bytes: self.page.padded(), column: self.columns[column] }
    }

    #[inline]
    pub fn get(&self, column: usize, row: usize) -> u64 {
        self.column(column).get(row)
    }

    #[inline]
    pub fn row<const N: usize>(&self, row: usize) -> [u64; N] {
        std::array::from_fn(|column| self.get(column, row))
    }

    /// The last of the page's own rows whose column is at most `value`, or else the first.
    #[inline]
    pub fn floor(&self, column: usize, value: u64) -> usize {
        let mut search = BinarySearch::new(self, column, value);
        while search.step() {}
        search.low
    }

    /// As [`Node::floor`], and quicker if that is `row` or one soon after it.
    #[inline]
    pub fn floor_from(&self, column: usize, value: u64, row: usize) -> usize {
        let mut search = BinarySearch::new(self, column, value);
        if row + NEAR_ROWS < self.rows && (search.view.get(row)..search.view.get(row + NEAR_ROWS)).contains(&value) {
            search.low = row;
            search.size = NEAR_ROWS;
        }
        while search.step() {}
        search.low
    }

    /// Loads each cache line of a column at once, which is quicker than a search waiting for each line in turn.
    pub fn touch_column(&self, column: usize) {
        let Column { first_bit, width, .. } = self.columns[column];
        let bytes = self.page.iter().skip(first_bit as usize / 8).take(usize::from(width) * self.rows / 8);
        std::hint::black_box(bytes.step_by(64).fold(0, |any, byte| any | byte));
    }
}

#[derive(Clone, Copy)]
pub(super) struct ColumnView<'a> {
    bytes: &'a [u8; PAGE_SIZE],
    column: Column,
}

impl ColumnView<'_> {
    #[inline(always)]
    pub fn get(&self, row: usize) -> u64 {
        let Column { base, mask, first_bit, width, shift } = self.column;
        let bit = first_bit as usize + row * usize::from(width);
        let word = self.bytes[(bit / 8).min(PAGE_SIZE - 8)..].first_chunk().map_or(0, |word| u64::from_le_bytes(*word));
        base.wrapping_add((word >> (bit % 8) & mask) << shift)
    }
}

/// A binary search that goes a step at a time, so that several can wait for memory together.
#[derive(Clone, Copy)]
pub(super) struct BinarySearch<'a> {
    view: ColumnView<'a>,
    value: u64,
    pub low: usize,
    size: usize,
}

impl<'a> BinarySearch<'a> {
    #[inline(always)]
    pub fn new(node: &'a Node, column: usize, value: u64) -> Self {
        Self { view: node.column(column), value, low: 0, size: node.rows - 1 }
    }

    /// Returns whether there is more to do. A step too many does no harm.
    #[inline(always)]
    pub fn step(&mut self) -> bool {
        let half = self.size / 2;
        self.low =
            std::hint::select_unpredictable(self.view.get(self.low + half) <= self.value, self.low + half, self.low);
        self.size -= half;
        self.size > 1
    }
}
