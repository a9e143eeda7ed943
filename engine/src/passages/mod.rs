//! Passages that are near a pattern when blocks may move: the siEDM search.
//!
//! A window's score is the L1 distance between two multisets of nodes: those of the pattern's parse tree, and those
//! of the record's tree that lie wholly in the window. `scan` parses the text to find it, and `indexed` reads the
//! stored grammar.

mod indexed;
mod pattern;
mod query;
mod row;
mod rows;
mod scan;
mod score;
mod source;
mod stats;
#[cfg(test)]
mod tests;
mod top;

pub use query::MovesQuery;
pub use row::Passage;
pub use rows::Passages;
pub use stats::MovesStats;
