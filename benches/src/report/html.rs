//! A report as one page that needs no other file, and runs no script.

use anyhow::Result;

use super::model::Report;
use super::svg;
use super::table::{Table, printable};

const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1b1b1b; background: #fff; margin: 2em }
p { max-width: 60em }
h2 { font-size: 1.15em; margin: 1.6em 0 .4em }
svg { max-width: 100%; height: auto; vertical-align: top; margin: .5em 0 }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: .25em .6em; text-align: right; border-bottom: 1px solid #ddd }
th { vertical-align: bottom; border-bottom: 2px solid #888 }
td { white-space: nowrap }
.text { text-align: left }
tr:hover td { background: #f2f6fa }
</style>
"#;

fn escape(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn table(table: &Table) -> String {
    let row = |tag: &str, cells: Vec<String>| {
        let class = |at| if table.is_text(at) { " class=\"text\"" } else { "" };
        let cell = |(at, text): (usize, &String)| format!("<{tag}{}>{}</{tag}>", class(at), escape(text));
        format!("<tr>{}</tr>\n", cells.iter().enumerate().map(cell).collect::<String>())
    };
    let head = row("th", table.columns.clone());
    let body: String =
        table.rows.iter().map(|cells| row("td", cells.iter().map(ToString::to_string).collect())).collect();
    let title = escape(&table.title);
    let caption = escape(&table.caption);
    format!("<h2>{title}</h2>\n<p>{caption}</p>\n<div class=\"scroll\"><table>\n{head}{body}</table></div>\n")
}

pub fn page(report: &Report) -> Result<String> {
    let title = escape(&report.title);
    let mut page = format!("{HEAD}<title>{title}</title>\n<h1>{title}</h1>\n");
    page.extend(report.method.iter().chain(&report.machine).map(|text| format!("<p>{}</p>\n", escape(text))));
    for plot in &report.plots {
        page += &svg::draw(plot)?;
    }
    page.extend(report.all_tables().iter().map(table));
    Ok(page + "</html>\n")
}
