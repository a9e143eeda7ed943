//! Writing a store's records out, in a form that a load takes back.

mod rescue;
mod shape;

pub use rescue::{Loss, export};
pub use shape::{ExportFormat, write_record};
