//! Finds a table's header and delimiter in its first block.

use super::cells::{CellToken, Cells, Dialect};
use crate::fields::{Head, Wanted, position, positions};
use crate::parse::{Piece, Splitter};

const DELIMITERS: [u8; 4] = [b'\t', b',', b';', b'|'];
/// How far down a title and notes may push the header.
const LINES_SEARCHED: usize = 100;
/// How many lines the line breaks in a header's cells may spread it over.
const HEADER_LINES: usize = 20;
const HEADER_LIMIT: &str = " (a header must lie within the first 100 lines and the first 256 KiB)";
/// A block of this size may not be the whole file: 256 KiB of UTF-32 decode to no less.
const LARGE_BLOCK: usize = 64 << 10;

pub(super) struct Layout {
    pub dialect: Dialect,
    pub last_header_line: u64,
    pub width: usize,
    pub text_column: usize,
    pub name_column: Option<usize>,
}

/// A possible header: the row that starts on some line, if that is cut at one delimiter.
struct Candidate {
    cells: Vec<Vec<u8>>,
    filled: usize,
    delimiter: u8,
    first_line: usize,
    lines: usize,
}

/// `declared` says that an extension or an option calls the file a table.
pub(super) fn find(
    head: Head<'_>,
    wanted: Wanted<'_>,
    delimiter: Option<u8>,
    declared: bool,
) -> Result<Layout, String> {
    let lines = first_lines(head.text);
    let limit = if head.is_whole_file && lines.len() < LINES_SEARCHED { "" } else { HEADER_LIMIT };
    let delimiter = delimiter.or_else(|| excel_delimiter(lines.first()?));
    let delimiters = delimiter.as_ref().map_or(&DELIMITERS[..], std::slice::from_ref);
    // For each delimiter, the row that would start on each line.
    let readings: Vec<Vec<Candidate>> = delimiters
        .iter()
        .map(|&delimiter| (0..lines.len()).map(|line| Candidate::at(&lines, line, delimiter)).collect())
        .collect();

    let header = header_with(wanted.text, &readings, declared).or_else(|| likely_header(&readings, declared));
    let Some(header) = header else {
        return Err(format!("this is no table, so it has no field {:?}; leave out --text-field{limit}", wanted.text));
    };
    let text_column = position(wanted.text, &header.cells, limit)?;
    let name_column = wanted.name.map(|name| position(name, &header.cells, "")).transpose()?;
    let last_header_line = (header.first_line + header.lines) as u64;
    let width = header.cells.len();
    let delimiter = delimiter.or((width > 1).then_some(header.delimiter));
    // Spreadsheets quote the fields of a TSV file; most other programs write quotes as they come.
    let has_quotes = delimiter != Some(b'\t') || quotes_pair_up(head.text, last_header_line);
    let is_padded = width > 1 && header.cells[1..].iter().all(|cell| cell.starts_with(b" "));
    let dialect = Dialect { delimiter, has_quotes, is_padded };
    Ok(Layout { dialect, last_header_line, width, text_column, name_column })
}

/// The header that has this field. A title can be the very name of a field, so the wider row wins.
fn header_with<'a>(field: &str, readings: &'a [Vec<Candidate>], declared: bool) -> Option<&'a Candidate> {
    widest(readings.iter().flat_map(|rows| {
        let with_field = rows.iter().filter(|row| !positions(field, &row.cells).is_empty());
        with_field.filter(|row| can_be_header(row, &rows[..row.first_line], declared))
    }))
}

impl Candidate {
    fn at(lines: &[Vec<u8>], first_line: usize, delimiter: u8) -> Self {
        let mut row = Self { cells: Vec::new(), filled: 0, delimiter, first_line, lines: 0 };
        let mut tokenizer = Cells::new(Dialect::standard(Some(delimiter)));
        let mut cell = Vec::new();
        let mut ended = false;
        for text in lines[first_line..].iter().take(HEADER_LINES) {
            row.lines += 1;
            let step = tokenizer.take(Piece { text, line: 0, ends_line: true }, &mut |token| {
                ended = matches!(token, CellToken::EndOfRow);
                match token {
                    CellToken::Text(text) => cell.extend_from_slice(text),
                    CellToken::NextCell | CellToken::EndOfRow => row.cells.push(std::mem::take(&mut cell)),
                }
                Ok(())
            });
            if ended || step.is_err() {
                break;
            }
        }
        if !ended {
            row.cells.clear();
        }
        row.filled = row.cells.iter().filter(|cell| !cell.trim_ascii().is_empty()).count();
        row
    }

    fn is_comment(&self) -> bool {
        self.cells.first().is_some_and(|cell| cell.starts_with(b"#"))
    }
}

/// Keeps a row of data, or a line of prose, from passing for the header because it holds the field's name.
fn can_be_header(row: &Candidate, above: &[Candidate], declared: bool) -> bool {
    let mut block = above.iter().rev().take_while(|other| other.filled > 0).filter(|other| !other.is_comment());
    match row.filled {
        1 if !declared => above.iter().all(|other| other.filled == 0),
        1 => block.all(|other| other.filled == 1),
        // A title may well have one comma in it.
        2 => block.filter(|other| other.filled >= 2).count() <= 1,
        width => block.all(|other| other.filled < width),
    }
}

/// The row whose fields to list when none has the wanted one.
fn likely_header(readings: &[Vec<Candidate>], declared: bool) -> Option<&Candidate> {
    let heads_a_table = |rows: &[Candidate], row: &Candidate| {
        let mut below = rows[row.first_line + row.lines..].iter().filter(|other| other.filled > 0).take(2).peekable();
        row.filled > 1 && below.peek().is_some() && below.all(|other| other.cells.len() == row.cells.len())
    };
    let candidates = readings.iter().filter_map(|rows| {
        let top = rows.iter().filter(|row| row.filled > 0).take(if declared { LINES_SEARCHED } else { 3 });
        widest(top.filter(|row| heads_a_table(rows, row) && can_be_header(row, &rows[..row.first_line], declared)))
    });
    let first_rows = readings.iter().filter_map(|rows| rows.iter().find(|row| declared && row.filled > 0));
    widest(candidates).or_else(|| widest(first_rows))
}

/// The first of the rows with the most filled cells.
fn widest<'a>(rows: impl Iterator<Item = &'a Candidate>) -> Option<&'a Candidate> {
    rows.min_by_key(|row| (std::cmp::Reverse(row.filled), row.first_line))
}

fn first_lines(head: &[u8]) -> Vec<Vec<u8>> {
    let mut lines = Vec::new();
    // A whole buffer gives one piece a line, and the closure never fails.
    let _ = Splitter::any_line_end().feed(head, |piece| {
        lines.extend((lines.len() < LINES_SEARCHED).then(|| piece.text.to_vec()));
        Ok(())
    });
    lines
}

fn excel_delimiter(first_line: &[u8]) -> Option<u8> {
    match first_line {
        [b's', b'e', b'p', b'=', delimiter] | [b'"', b's', b'e', b'p', b'=', delimiter, b'"'] => Some(*delimiter),
        _ => None,
    }
}

fn quotes_pair_up(head: &[u8], last_header_line: u64) -> bool {
    let mut tokenizer = Cells::new(Dialect::standard(Some(b'\t')));
    let mut take = |piece: Piece<'_>| match piece.line > last_header_line {
        true => tokenizer.take(piece, &mut |_| Ok(())),
        false => Ok(()),
    };
    // A quote that is open at the end of a large block may close in the next.
    Splitter::any_line_end().feed(head, &mut take).is_ok() && (head.len() >= LARGE_BLOCK || tokenizer.finish().is_ok())
}
