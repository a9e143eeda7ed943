//! A similar record as a row, in each format.

use gramstore::{Operation, Similar};

use super::args::{Args, Format};
use crate::output::{Cell, Ink, Palette, Table, TableFormat, shown};

const COLUMNS: &[&str] = &["pat_id", "text_id", "cost", "exact", "text", "script"];
const BED: Table = Table { format: TableFormat::Tsv, columns: &["chrom", "start", "end", "name", "score", "strand"] };

pub struct Printer {
    format: Format,
    table: Table,
    palette: Palette,
    shows_pattern: bool,
}

impl Printer {
    pub fn new(args: &Args) -> Self {
        let format = match args.format {
            Format::Csv => TableFormat::Csv,
            Format::Jsonl => TableFormat::Jsonl,
            _ => TableFormat::Tsv,
        };
        Self {
            format: args.format,
            table: Table { format, columns: &COLUMNS[..COLUMNS.len() - usize::from(!args.show_alignment)] },
            palette: Palette::new(args.color),
            shows_pattern: args.strings.has_file(),
        }
    }

    pub fn header(&self) -> Vec<u8> {
        if matches!(self.format, Format::Text | Format::Bed) { Vec::new() } else { self.table.header() }
    }

    pub fn write_row(&self, id: &[u8], row: &Similar, out: &mut Vec<u8>) {
        let [pattern, name, text] = [id, row.record().name(), row.text()].map(Cell::Text);
        let [cost, start, end] = [row.cost().into(), 0, row.record().len()].map(Cell::Number);
        let steps: Vec<String> = row.script().unwrap_or_default().iter().map(describe).collect();
        match self.format {
            Format::Text => self.write_text(id, row, &steps, out),
            Format::Bed => BED.write_row(&[name, start, end, pattern, cost, Cell::Word("+")], out),
            _ => {
                let script = steps.join("; ");
                let cells = [pattern, name, cost, Cell::Flag(row.is_exact()), text, Cell::Text(script.as_bytes())];
                self.table.write_row(&cells[..self.table.columns.len()], out);
            }
        }
    }

    fn write_text(&self, id: &[u8], row: &Similar, steps: &[String], out: &mut Vec<u8>) {
        let mut field = |ink, text: &str| {
            self.palette.paint(ink, text, out);
            out.extend(b"  ");
        };
        if self.shows_pattern {
            field(Ink::Pattern, &shown(id));
        }
        field(Ink::Name, &shown(row.record().name()));
        field(Ink::Number, &cost(row));
        self.palette.paint(Ink::Match, &shown(row.text()), out);
        out.push(b'\n');
        steps.iter().for_each(|step| out.extend(format!("    {step}\n").bytes()));
    }
}

fn cost(row: &Similar) -> String {
    match row.is_exact() {
        true => format!("cost {}", row.cost()),
        false => format!("cost {} to {}", row.lower_bound(), row.cost()),
    }
}

pub fn undecided_line(id: &[u8], row: &Similar) -> String {
    format!("undecided: {}  {}  {}  {}", shown(id), shown(row.record().name()), cost(row), shown(row.text()))
}

fn describe(operation: &Operation) -> String {
    let quoted = |text: &[u8]| format!("\"{}\"", shown(text).replace('"', "\\\""));
    match operation {
        Operation::Move { at, text, to, .. } => format!("move {} from {at} to {to}", quoted(text)),
        Operation::Insert { at, text, .. } => format!("insert {} at {at}", quoted(text)),
        Operation::Delete { at, text, .. } => format!("delete {} at {at}", quoted(text)),
        Operation::Substitute { at, text, with, .. } => {
            format!("replace {} at {at} with {}", quoted(text), quoted(with))
        }
        other => format!("{other:?}"),
    }
}
