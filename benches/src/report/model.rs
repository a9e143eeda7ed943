//! The result of one command.

use serde::{Deserialize, Serialize};

use super::plot::Plot;
use super::table::Table;
use super::verdict::Verdict;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Report {
    /// Names its files.
    pub name: String,
    pub title: String,
    /// How it was measured, a paragraph each.
    pub method: Vec<String>,
    /// What it was measured on.
    pub machine: Vec<String>,
    pub verdicts: Vec<Verdict>,
    pub tables: Vec<Table>,
    pub plots: Vec<Plot>,
}

impl Report {
    pub fn new(name: &str, title: &str) -> Self {
        Self { name: name.into(), title: title.into(), ..Self::default() }
    }

    /// Adds a paragraph on how it was measured.
    pub fn method(mut self, paragraph: impl Into<String>) -> Self {
        self.method.push(paragraph.into());
        self
    }

    /// Its tables, and then its verdicts as one more.
    pub fn all_tables(&self) -> Vec<Table> {
        let verdicts = (!self.verdicts.is_empty()).then(|| Verdict::table(&self.verdicts));
        self.tables.iter().cloned().chain(verdicts).collect()
    }
}

/// A title as part of a file's name.
pub fn slug(title: &str) -> String {
    let words: Vec<&str> = title.split(|letter: char| !letter.is_ascii_alphanumeric()).collect();
    let words: Vec<&str> = words.into_iter().filter(|word| !word.is_empty()).collect();
    words.join("-").to_lowercase().chars().take(80).collect()
}
