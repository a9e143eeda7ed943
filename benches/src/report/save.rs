//! Showing and saving a report.

use std::io::{self, Write};

use anyhow::Result;

use super::model::{Report, slug};
use super::{csv, html, machine, svg, text};
use crate::bench::{Bench, created, write};
use crate::json;

impl Report {
    /// Saves it, and prints its tables.
    pub fn publish(self, bench: &Bench) -> Result<()> {
        self.save(bench)?;
        self.print();
        eprintln!("saved in {}", bench.results.join(&self.name).display());
        Ok(())
    }

    pub fn print(&self) {
        for table in self.all_tables() {
            // The results are saved, so a closed pipe loses nothing.
            let _ = writeln!(io::stdout(), "{}", text::terminal(&table));
        }
    }

    /// Fills its folder of the results with JSON, an HTML page, a CSV file a table and an SVG file a plot.
    pub fn save(&self, bench: &Bench) -> Result<()> {
        let report = Self { machine: machine::describe(bench), ..self.clone() };
        let folder = created(bench.results.join(&report.name))?;
        if let Ok(Some(old)) = json::load::<Self>(&folder.join("report.json")) {
            let names = file_names(old.all_tables().iter().map(|table| &table.title), "csv");
            for name in names.into_iter().chain(old.plot_files()) {
                let _ = std::fs::remove_file(folder.join(name));
            }
        }
        json::save(&folder.join("report.json"), &report)?;
        write(&folder.join("report.html"), html::page(&report)?)?;
        let tables = report.all_tables();
        for (table, name) in tables.iter().zip(file_names(tables.iter().map(|table| &table.title), "csv")) {
            write(&folder.join(name), csv::csv(table))?;
        }
        let mut plots = report.plots.iter().zip(report.plot_files());
        plots.try_for_each(|(plot, name)| write(&folder.join(name), svg::draw(plot)?))
    }

    pub(super) fn plot_files(&self) -> Vec<String> {
        file_names(self.plots.iter().map(|plot| &plot.title), "svg")
    }
}

/// A different name for each title.
fn file_names<'a>(titles: impl Iterator<Item = &'a String>, extension: &str) -> Vec<String> {
    let mut names = Vec::new();
    for (at, stem) in titles.map(|title| slug(title)).enumerate() {
        let name = format!("{stem}.{extension}");
        names.push(if names.contains(&name) { format!("{stem}_{at}.{extension}") } else { name });
    }
    names
}
