//! A static B-tree of rows of integers.
//!
//! Pages are written children first, so the root is the last. Each page ends with a copy of the next page's first
//! row, and the table with a closing row, so that a row and its successor always lie on one page.

mod node;
mod reader;
mod writer;

pub use reader::{By, Cursor, Floor, Table};
pub use writer::TableWriter;
