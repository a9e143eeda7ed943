//! A passage as a row, in each format.

use anyhow::Result;
use gramstore::Passage;

use super::args::{Args, Format};
use crate::output::{Cell, Ink, Palette, Table, TableFormat, shown, write_in_context};

const COLUMNS: &[&str] = &["pat_id", "text_id", "score", "start", "end"];
const BED: Table = Table { format: TableFormat::Tsv, columns: &["chrom", "start", "end", "name", "score", "strand"] };
const CONTEXT: usize = 10;

pub struct Printer {
    format: Format,
    palette: Palette,
    shows_pattern: bool,
}

impl Printer {
    pub fn new(args: &Args) -> Self {
        Self { format: args.format, palette: Palette::new(args.color), shows_pattern: args.patterns.has_file() }
    }

    fn table(&self) -> Option<Table> {
        let format = match self.format {
            Format::Tsv => TableFormat::Tsv,
            Format::Csv => TableFormat::Csv,
            Format::Jsonl => TableFormat::Jsonl,
            Format::Text | Format::Bed => return None,
        };
        Some(Table { format, columns: COLUMNS })
    }

    pub fn header(&self) -> Vec<u8> {
        self.table().map(|table| table.header()).unwrap_or_default()
    }

    pub fn write_row(&self, id: &[u8], row: &Passage, out: &mut Vec<u8>) -> Result<()> {
        let [pattern, name] = [id, row.record().name()].map(Cell::Text);
        let [score, start, end] = [row.score().into(), row.start(), row.end()].map(Cell::Number);
        match self.table() {
            Some(table) => table.write_row(&[pattern, name, score, start, end], out),
            None if self.format == Format::Bed => {
                BED.write_row(&[name, start, end, pattern, score, Cell::Word("+")], out)
            }
            None => self.write_text(id, row, out)?,
        }
        Ok(())
    }

    fn write_text(&self, id: &[u8], row: &Passage, out: &mut Vec<u8>) -> Result<()> {
        let place = format!("{}-{}  score {}", row.start(), row.end(), row.score());
        let fields = [(Ink::Pattern, shown(id)), (Ink::Name, shown(row.record().name())), (Ink::Number, place)];
        for (ink, text) in &fields[usize::from(!self.shows_pattern)..] {
            self.palette.paint(*ink, text, out);
            out.extend(b"  ");
        }
        write_in_context(row.record(), row.start()..row.end(), CONTEXT, self.palette, out)?;
        out.push(b'\n');
        Ok(())
    }
}
