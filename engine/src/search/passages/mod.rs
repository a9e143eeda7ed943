//! The search for passages that are near a pattern when blocks may move. Its paper calls it siEDM.
//!
//! A window's score is the L1 distance between two multisets of nodes: those of the pattern's parse tree, and those
//! of the record's tree that lie wholly in the window. A node that the pattern lacks is *foreign*. For each segment,
//! `plan` chooses between `indexed`, which reads the grammar of the `esp` index, and `scan`, which parses the text.

mod execute;
mod indexed;
mod pattern;
mod plan;
mod query;
mod row;
mod rows;
mod scan;
mod score;
mod stats;
mod top;

pub use query::PassageQuery;
pub use row::Passage;
pub use rows::Passages;
pub use stats::PassageStats;

#[cfg(test)]
mod tests;
