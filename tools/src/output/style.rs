//! How a search's rows are written, whatever its kind.

use super::color::{Ink, Palette};
use super::escape::shown;
use super::table::{Table, TableFormat};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum RowFormat {
    Text,
    Tsv,
    Csv,
    Jsonl,
    Bed,
}

#[derive(Clone, Copy)]
pub struct RowStyle {
    pub format: RowFormat,
    pub palette: Palette,
    /// Whether a row of text starts with its pattern's id.
    pub shows_pattern: bool,
}

impl RowStyle {
    /// A table of these columns. It is TSV where the format has no named columns.
    pub fn table(&self, columns: &'static [&'static str]) -> Table {
        let format = match self.format {
            RowFormat::Csv => TableFormat::Csv,
            RowFormat::Jsonl => TableFormat::Jsonl,
            RowFormat::Tsv | RowFormat::Text | RowFormat::Bed => TableFormat::Tsv,
        };
        Table { format, columns }
    }

    /// The line above the rows, if the format has one.
    pub fn header(&self, columns: &'static [&'static str]) -> Vec<u8> {
        if matches!(self.format, RowFormat::Text | RowFormat::Bed) { Vec::new() } else { self.table(columns).header() }
    }

    /// Appends the fields that come before the matched text.
    pub fn start_text_row(&self, pattern_id: &[u8], record_name: &[u8], figures: &str, out: &mut Vec<u8>) {
        let mut field = |ink, text: &str| {
            self.palette.paint(ink, text, out);
            out.extend(b"  ");
        };
        if self.shows_pattern {
            field(Ink::Pattern, &shown(pattern_id));
        }
        field(Ink::Name, &shown(record_name));
        field(Ink::Number, figures);
    }
}
