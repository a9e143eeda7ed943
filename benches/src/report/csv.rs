//! Tables for spreadsheets.

use super::table::{Cell, Table};

/// Text is quoted, and never runs as a formula.
pub fn csv(table: &Table) -> String {
    let quoted = |text: &str| {
        let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    };
    let field = |cell: &Cell| match cell {
        Cell::Missing => String::new(),
        Cell::Count(value) => value.to_string(),
        Cell::Figure(value) => value.to_string(),
        Cell::Text(text) => quoted(text),
    };
    let header = table.columns.iter().map(|name| quoted(name)).collect::<Vec<_>>();
    let rows = table.rows.iter().map(|row| row.iter().map(field).collect());
    std::iter::once(header).chain(rows).map(|fields| fields.join(",") + "\r\n").collect()
}
