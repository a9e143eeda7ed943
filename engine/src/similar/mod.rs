//! Whole records that are near a string, with or without block moves.

mod measure;
mod nearest;
mod query;
mod row;
mod rows;
mod script;
mod sweep;
mod task;
mod walk;

pub use query::SimilarQuery;
pub use row::Similar;
pub use rows::SimilarRecords;
pub use script::Operation;

#[cfg(test)]
mod tests;
