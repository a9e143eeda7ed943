//! Tables for a terminal, and for Markdown.

use super::table::{Table, printable};

fn cells(table: &Table) -> Vec<Vec<String>> {
    let rows = table.rows.iter().map(|row| row.iter().map(ToString::to_string).collect());
    std::iter::once(table.columns.clone()).chain(rows).collect()
}

pub fn terminal(table: &Table) -> String {
    let cells = cells(table);
    let width = |at: usize| cells.iter().filter_map(|row| row.get(at)).map(|cell| cell.chars().count()).max();
    let mut out = format!("{}. {}\n", printable(&table.title), printable(&table.caption));
    for row in &cells {
        let padded = row.iter().enumerate().map(|(at, cell)| match width(at).unwrap_or(0) {
            width if table.is_text(at) => format!("{cell:<width$}"),
            width => format!("{cell:>width$}"),
        });
        out += padded.collect::<Vec<_>>().join("  ").trim_end();
        out.push('\n');
    }
    out
}

pub fn escape_markdown(text: &str) -> String {
    let marked = |letter: char| "\\|<>&*_[]`".contains(letter).then_some('\\').into_iter().chain([letter]);
    printable(text).chars().flat_map(marked).collect()
}

pub fn markdown(table: &Table) -> String {
    let escape = |cell: &String| escape_markdown(cell);
    let mut lines: Vec<String> = cells(table)
        .iter()
        .map(|row| format!("| {} |\n", row.iter().map(escape).collect::<Vec<_>>().join(" | ")))
        .collect();
    let rule: String = (0..table.columns.len()).map(|at| if table.is_text(at) { "---|" } else { "--:|" }).collect();
    lines.insert(1, format!("|{rule}\n"));
    format!("*{}.* {}\n\n{}", escape_markdown(&table.title), escape_markdown(&table.caption), lines.concat())
}
