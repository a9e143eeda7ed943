//! The merge outer join: where do enough lists have a value, once each is shifted onto a common diagonal?
//!
//! The join advances through the diagonals in rounds of bounded size (`rounds`). A round decodes every list up to a
//! limit (`lists`), drops most of the hits that cannot be in a passing group (`counting_filter`), sorts the rest,
//! and slides a band over them (`sweep`).

mod buffers;
mod counters;
mod counting_filter;
mod hit;
mod lists;
mod round_grouper;
mod rounds;
mod sweep;
mod unsorted;

pub use hit::{Hit, JoinRule, MAX_PIECES, MAX_VALUE, MAX_WEIGHT};
pub use lists::Input;
pub use rounds::Join;
pub(crate) use unsorted::UnsortedJoin;
