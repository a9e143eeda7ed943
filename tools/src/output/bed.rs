//! Rows in BED6.

use std::ops::Range;

use super::table::{Cell, Table, TableFormat};

const TABLE: Table = Table { format: TableFormat::Tsv, columns: &["chrom", "start", "end", "name", "score", "strand"] };

/// The format allows no more, and strict readers refuse a file that has it. The other formats give the true figure.
const MAX_SCORE: u32 = 1000;

pub struct BedRow<'a> {
    pub record: &'a [u8],
    pub range: Range<u64>,
    pub pattern: &'a [u8],
    pub score: u32,
    pub strand: &'static str,
}

impl BedRow<'_> {
    pub fn write(&self, out: &mut Vec<u8>) {
        let cells = [
            Cell::Text(self.record),
            Cell::Number(self.range.start),
            Cell::Number(self.range.end),
            Cell::Text(self.pattern),
            Cell::Number(self.score.min(MAX_SCORE).into()),
            Cell::Word(self.strand),
        ];
        TABLE.write_row(&cells, out);
    }
}
