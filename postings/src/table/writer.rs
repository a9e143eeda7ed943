//! Writing a table in one pass, holding one page a level.

use gramstore_pagefile::{Result, Sink};

use super::node::{self, ColumnStats, MAX_COLUMNS, Row};

struct Level {
    rows: Vec<Row>,
    stats: [ColumnStats; MAX_COLUMNS],
}

/// Writes rows of `N` columns, at most four, as whole pages.
pub struct TableWriter<S, const N: usize> {
    sink: S,
    levels: Vec<Level>,
    pages: u64,
    rows: u64,
}

impl<S: Sink, const N: usize> TableWriter<S, N> {
    /// A writer to a stream that is empty so far.
    pub fn new(sink: S) -> Self {
        const { assert!(N + 2 <= MAX_COLUMNS) };
        Self { sink, levels: Vec::new(), pages: 0, rows: 0 }
    }

    /// How many rows it has taken.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// Appends a row. Any column that will be searched must not descend.
    ///
    /// # Errors
    /// Any error of the sink.
    pub fn push(&mut self, values: [u64; N]) -> Result<()> {
        let mut row = [0; MAX_COLUMNS];
        row[..N].copy_from_slice(&values);
        row[N] = self.rows;
        self.rows += 1;
        self.push_at(0, row)
    }

    fn push_at(&mut self, level: usize, row: Row) -> Result<()> {
        if level == self.levels.len() {
            self.levels.push(Level { rows: Vec::new(), stats: [ColumnStats::EMPTY; MAX_COLUMNS] });
        }
        let open = &self.levels[level];
        let mut stats: [ColumnStats; MAX_COLUMNS] = std::array::from_fn(|c| open.stats[c].with(row[c]));
        if !node::fits(&stats[..Self::columns(level)], open.rows.len() + 1) {
            // The full page's last row is also the next page's first.
            let shared = open.rows[open.rows.len() - 1];
            let pointer = self.write_page(level)?;
            self.push_at(level + 1, pointer)?;
            self.levels[level].rows.push(shared);
            stats = std::array::from_fn(|c| ColumnStats::EMPTY.with(shared[c]).with(row[c]));
        }
        self.levels[level].rows.push(row);
        self.levels[level].stats = stats;
        Ok(())
    }

    fn columns(level: usize) -> usize {
        if level == 0 { N } else { N + 2 }
    }

    /// Empties a level into a page, and returns the row that points to it.
    fn write_page(&mut self, level: usize) -> Result<Row> {
        let rows = &mut self.levels[level].rows;
        let mut pointer = rows[0];
        self.sink.put(&node::encode(rows, Self::columns(level), level, pointer[N]))?;
        rows.clear();
        pointer[N + 1] = self.pages;
        self.pages += 1;
        Ok(pointer)
    }

    /// Ends the table with a closing row, which is only ever seen as the last row's successor.
    ///
    /// # Errors
    /// Any error of the sink.
    pub fn finish(mut self, closing: [u64; N]) -> Result<S> {
        self.push(closing)?;
        let mut closing = self.levels[0].rows[self.levels[0].rows.len() - 1];
        for level in 0.. {
            let pointer = self.write_page(level)?;
            if level + 1 == self.levels.len() {
                break;
            }
            closing[N + 1] = pointer[N + 1];
            self.push_at(level + 1, pointer)?;
            self.push_at(level + 1, closing)?;
        }
        Ok(self.sink)
    }
}
