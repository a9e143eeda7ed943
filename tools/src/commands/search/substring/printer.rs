//! A match as a row, in each format.

use anyhow::Result;
use gramstore::{Alphabet, Match, Strand};

use super::args::Args;
use crate::output::{BedRow, Cell, Ink, RowFormat, RowStyle, shown, write_alignment, write_in_context};

const COLUMNS: &[&str] = &["pat_id", "text_id", "cost", "strand", "start", "end", "match_region", "cigar"];
/// The characters that are shown on each side of a match, unless `--context` says otherwise.
const SEQUENCE_CONTEXT: usize = 10;
const TEXT_CONTEXT: usize = 40;

pub struct Printer {
    style: RowStyle,
    alphabet: Alphabet,
    context: usize,
    shows_alignment: bool,
}

impl Printer {
    pub fn new(args: &Args, alphabet: Alphabet) -> Self {
        let is_sequence = matches!(alphabet, Alphabet::Dna | Alphabet::Protein);
        let default_context = if is_sequence { SEQUENCE_CONTEXT } else { TEXT_CONTEXT };
        Self {
            style: args.common.row_style(),
            alphabet,
            context: args.context.map_or(default_context, usize::from),
            shows_alignment: args.show_alignment,
        }
    }

    pub fn header(&self) -> Vec<u8> {
        self.style.header(COLUMNS)
    }

    /// `aligned` is the pattern as it reads on the row's strand.
    pub fn write_row(&self, id: &[u8], aligned: &[u8], row: &Match, out: &mut Vec<u8>) -> Result<()> {
        let name = row.record().name();
        let strand = if row.strand() == Strand::Forward { "+" } else { "-" };
        match self.style.format {
            RowFormat::Text => self.write_text(id, aligned, row, out)?,
            RowFormat::Bed => {
                BedRow { record: name, range: row.start()..row.end(), pattern: id, score: row.cost(), strand }
                    .write(out)
            }
            RowFormat::Tsv | RowFormat::Csv | RowFormat::Jsonl => {
                let cells = [
                    Cell::Text(id),
                    Cell::Text(name),
                    Cell::Number(row.cost().into()),
                    Cell::Word(strand),
                    Cell::Number(row.start()),
                    Cell::Number(row.end()),
                    Cell::Text(row.text()),
                    Cell::Word(row.cigar()),
                ];
                self.style.table(COLUMNS).write_row(&cells, out)
            }
        }
        Ok(())
    }

    /// One line, whatever the name holds.
    pub fn write_name(&self, name: &[u8], out: &mut Vec<u8>) {
        let table = self.style.table(&["text_id"]);
        match self.style.format {
            RowFormat::Text => {
                self.style.palette.paint(Ink::Name, &shown(name), out);
                out.push(b'\n');
            }
            RowFormat::Csv => table.write_row(&[Cell::Text(shown(name).as_bytes())], out),
            _ => table.write_row(&[Cell::Text(name)], out),
        }
    }

    fn write_text(&self, id: &[u8], aligned: &[u8], row: &Match, out: &mut Vec<u8>) -> Result<()> {
        let strand = if self.alphabet == Alphabet::Dna { format!(" ({})", row.strand()) } else { String::new() };
        let figures = format!("{}-{}{strand}  cost {}", row.start(), row.end(), row.cost());
        self.style.start_text_row(id, row.record().name(), &figures, out);
        write_in_context(row.record(), row.start()..row.end(), self.context, self.style.palette, out)?;
        out.push(b'\n');
        if self.shows_alignment {
            write_alignment(aligned, row.text(), row.cigar(), self.alphabet, out);
        }
        Ok(())
    }
}
