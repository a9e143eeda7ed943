//! A similar record as a row, in each format.

use gramstore::{Operation, Similar};

use super::args::Args;
use crate::output::{BedRow, Cell, Ink, RowFormat, RowStyle, shown};

/// The last is there only with `--show-alignment`.
const COLUMNS: &[&str] = &["pat_id", "text_id", "cost", "exact", "text", "script"];

pub struct Printer {
    style: RowStyle,
    columns: &'static [&'static str],
}

impl Printer {
    pub fn new(args: &Args) -> Self {
        let columns = if args.show_alignment { COLUMNS } else { &COLUMNS[..COLUMNS.len() - 1] };
        Self { style: args.common.row_style(), columns }
    }

    pub fn header(&self) -> Vec<u8> {
        self.style.header(self.columns)
    }

    pub fn write_row(&self, id: &[u8], row: &Similar, out: &mut Vec<u8>) {
        let name = row.record().name();
        let steps: Vec<String> = row.script().unwrap_or_default().iter().map(describe).collect();
        match self.style.format {
            RowFormat::Text => {
                self.style.start_text_row(id, name, &cost(row), out);
                self.style.palette.paint(Ink::Match, &shown(row.text()), out);
                out.push(b'\n');
                for step in steps {
                    out.extend(format!("    {step}\n").bytes());
                }
            }
            RowFormat::Bed => {
                BedRow { record: name, range: 0..row.record().len(), pattern: id, score: row.cost(), strand: "+" }
                    .write(out)
            }
            RowFormat::Tsv | RowFormat::Csv | RowFormat::Jsonl => {
                let script = steps.join("; ");
                let cells = [
                    Cell::Text(id),
                    Cell::Text(name),
                    Cell::Number(row.cost().into()),
                    Cell::Flag(row.is_exact()),
                    Cell::Text(row.text()),
                    Cell::Text(script.as_bytes()),
                ];
                self.style.table(self.columns).write_row(&cells[..self.columns.len()], out);
            }
        }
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
