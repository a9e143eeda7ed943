//! Tables.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::units::{count, figure};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Cell {
    /// Not measured.
    Missing,
    Count(u64),
    /// Shown to three digits, and saved in full.
    Figure(f64),
    Text(String),
}

/// A row of anything that converts into a [`Cell`]: `row!["protein", 50u32, 0.25, None::<f64>]`.
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($crate::report::Cell::from($cell)),*] };
}
pub(crate) use row;

macro_rules! cell_from {
    ($($type:ty: $value:ident => $cell:expr,)+) => {
        $(impl From<$type> for Cell {
            fn from($value: $type) -> Self {
                $cell
            }
        })+
    };
}

cell_from! {
    u32: value => Self::Count(value.into()),
    u64: value => Self::Count(value),
    usize: value => Self::Count(value as u64),
    f64: value => if value.is_finite() { Self::Figure(value) } else { Self::Missing },
    &str: value => Self::Text(value.into()),
    String: value => Self::Text(value),
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Missing => out.pad("-"),
            Self::Count(value) => out.pad(&count(*value)),
            Self::Figure(value) => out.pad(&figure(*value)),
            Self::Text(text) => out.pad(&printable(text)),
        }
    }
}

/// Escapes control characters, which a terminal would obey and XML forbids.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|letter| if letter.is_control() { letter.escape_debug().collect() } else { String::from(letter) })
        .collect()
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Table {
    pub title: String,
    /// What its figures are, in a sentence or two.
    #[serde(default)]
    pub caption: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new(title: impl Into<String>, caption: impl Into<String>, columns: &[&str]) -> Self {
        let columns = columns.iter().map(|&name| name.into()).collect();
        Self { title: title.into(), caption: caption.into(), columns, rows: Vec::new() }
    }

    pub fn push(&mut self, row: Vec<Cell>) {
        assert_eq!(row.len(), self.columns.len(), "a row of {:?} has a cell for each column", self.title);
        self.rows.push(row);
    }

    /// Whether a column holds words, and so lines up on the left.
    pub(super) fn is_text(&self, column: usize) -> bool {
        self.rows.iter().any(|row| matches!(row.get(column), Some(Cell::Text(_))))
    }
}
