//! The merge outer join: where do enough lists have a value, once each is shifted onto a common diagonal?
//!
//! The join advances through the diagonals in rounds of bounded size. A round decodes every list up to a limit,
//! drops the hits that are plainly alone, sorts the rest, and slides a band over them.

mod hit;
mod rounds;
mod space;
mod sweep;
mod thin;

pub use hit::{Hit, JoinRule, MAX_PIECES, MAX_VALUE, MAX_WEIGHT};
pub use rounds::{Input, Join};
