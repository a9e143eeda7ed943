//! What is searched: corpora, the stores built from them, and patterns drawn from them.

mod catalog;
pub mod fetch;
mod indexes;
mod patterns;
mod records;
mod stores;
#[cfg(test)]
mod tests;

pub use indexes::Indexes;
pub use patterns::{Patterns, Shape};
pub use records::Corpus;
