//! CSV and TSV.

mod cells;
mod header;
mod rows;

pub(crate) use rows::Table;
