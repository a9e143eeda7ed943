//! Results as titled tables and line plots, and the forms that they are shown and saved in.

mod csv;
pub mod docs;
mod html;
mod machine;
mod model;
mod plot;
mod save;
mod svg;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod verdict;

pub use model::Report;
pub use plot::{Axis, Plot};
pub(crate) use table::row;
pub use table::{Cell, Table};
pub use verdict::{Bound, Verdict, ratio};
