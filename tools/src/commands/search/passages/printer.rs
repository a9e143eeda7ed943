//! A passage as a row, in each format.

use anyhow::Result;
use gramstore::Passage;

use super::args::Args;
use crate::output::{BedRow, Cell, RowFormat, RowStyle, write_in_context};

const COLUMNS: &[&str] = &["pat_id", "text_id", "score", "start", "end"];
/// The characters that are shown on each side of a passage.
const CONTEXT: usize = 10;

pub struct Printer {
    style: RowStyle,
}

impl Printer {
    pub fn new(args: &Args) -> Self {
        Self { style: args.common.row_style() }
    }

    pub fn header(&self) -> Vec<u8> {
        self.style.header(COLUMNS)
    }

    pub fn write_row(&self, id: &[u8], row: &Passage, out: &mut Vec<u8>) -> Result<()> {
        let name = row.record().name();
        let range = row.start()..row.end();
        match self.style.format {
            RowFormat::Text => {
                let figures = format!("{}-{}  score {}", range.start, range.end, row.score());
                self.style.start_text_row(id, name, &figures, out);
                write_in_context(row.record(), range, CONTEXT, self.style.palette, out)?;
                out.push(b'\n');
            }
            RowFormat::Bed => BedRow { record: name, range, pattern: id, score: row.score(), strand: "+" }.write(out),
            RowFormat::Tsv | RowFormat::Csv | RowFormat::Jsonl => {
                let cells = [
                    Cell::Text(id),
                    Cell::Text(name),
                    Cell::Number(row.score().into()),
                    Cell::Number(range.start),
                    Cell::Number(range.end),
                ];
                self.style.table(COLUMNS).write_row(&cells, out);
            }
        }
        Ok(())
    }
}
