//! What is searched: corpora, the stores built from them, and patterns drawn from them.

mod catalog;
mod indexes;
mod patterns;
mod records;
mod stores;

pub use indexes::Indexes;
pub use patterns::{Patterns, Shape};
pub use records::Corpus;
