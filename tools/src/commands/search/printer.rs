//! A match as a row, in each format.

use anyhow::Result;
use gramstore::{Alphabet, Match, Strand};

use super::args::{Args, Format};
use crate::output::{Cell, Ink, Palette, Table, TableFormat, shown, write_alignment, write_in_context};

const COLUMNS: &[&str] = &["pat_id", "text_id", "cost", "strand", "start", "end", "match_region", "cigar"];
const BED: Table = Table { format: TableFormat::Tsv, columns: &["chrom", "start", "end", "name", "score", "strand"] };

pub struct Printer {
    format: Format,
    alphabet: Alphabet,
    palette: Palette,
    context: usize,
    shows_pattern: bool,
    shows_alignment: bool,
}

impl Printer {
    pub fn new(args: &Args, alphabet: Alphabet) -> Self {
        let usual_context = if matches!(alphabet, Alphabet::Dna | Alphabet::Protein) { 10 } else { 40 };
        Self {
            format: args.format,
            alphabet,
            palette: Palette::new(args.color),
            context: args.context.map_or(usual_context, usize::from),
            shows_pattern: args.patterns.has_file(),
            shows_alignment: args.show_alignment,
        }
    }

    pub fn header(&self) -> Vec<u8> {
        if matches!(self.format, Format::Text | Format::Bed) { Vec::new() } else { self.table(COLUMNS).header() }
    }

    /// `aligned` is the pattern as it reads on the row's strand.
    pub fn write_row(&self, id: &[u8], aligned: &[u8], row: &Match, out: &mut Vec<u8>) -> Result<()> {
        let [pattern, name, text] = [id, row.record().name(), row.text()].map(Cell::Text);
        let [cost, start, end] = [row.cost().into(), row.start(), row.end()].map(Cell::Number);
        let strand = Cell::Word(if row.strand() == Strand::Forward { "+" } else { "-" });
        match self.format {
            Format::Text => self.write_text(id, aligned, row, out)?,
            Format::Bed => BED.write_row(&[name, start, end, pattern, cost, strand], out),
            _ => {
                let cells = [pattern, name, cost, strand, start, end, text, Cell::Word(row.cigar())];
                self.table(COLUMNS).write_row(&cells, out)
            }
        }
        Ok(())
    }

    /// One line, whatever the name holds.
    pub fn write_name(&self, name: &[u8], out: &mut Vec<u8>) {
        let table = self.table(&["text_id"]);
        match self.format {
            Format::Text => {
                self.palette.paint(Ink::Name, &shown(name), out);
                out.push(b'\n');
            }
            Format::Csv => table.write_row(&[Cell::Text(shown(name).as_bytes())], out),
            _ => table.write_row(&[Cell::Text(name)], out),
        }
    }

    fn table(&self, columns: &'static [&'static str]) -> Table {
        let format = match self.format {
            Format::Csv => TableFormat::Csv,
            Format::Jsonl => TableFormat::Jsonl,
            _ => TableFormat::Tsv,
        };
        Table { format, columns }
    }

    fn write_text(&self, id: &[u8], aligned: &[u8], row: &Match, out: &mut Vec<u8>) -> Result<()> {
        let mut field = |ink, text: &str| {
            self.palette.paint(ink, text, out);
            out.extend(b"  ");
        };
        if self.shows_pattern {
            field(Ink::Pattern, &shown(id));
        }
        field(Ink::Name, &shown(row.record().name()));
        let strand = if self.alphabet == Alphabet::Dna { format!(" ({})", row.strand()) } else { String::new() };
        field(Ink::Number, &format!("{}-{}{strand}  cost {}", row.start(), row.end(), row.cost()));
        write_in_context(row.record(), row.start()..row.end(), self.context, self.palette, out)?;
        out.push(b'\n');
        if self.shows_alignment {
            write_alignment(aligned, row.text(), row.cigar(), self.alphabet, out);
        }
        Ok(())
    }
}
