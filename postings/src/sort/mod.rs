//! The external sort: from (key, value) pairs in value order to lists in key order.
//!
//! It is a stable distribution sort, most significant digit first. Counting a digit says which keys share a list
//! and which must be split further; the pairs are then dealt into buckets on disk, and each bucket is finished in
//! memory. Stability keeps every list's values in order, so nothing is ever compared or merged.

mod cut;
mod driver;
mod memory;
mod pairs;
mod scatter;
mod spill;
mod tree;

pub use driver::{Budget, Built, build_lists};
pub use pairs::{Pairs, Visit};
