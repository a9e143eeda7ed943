//! A search: plan, join, read, verify, and put the rows in order.

mod candidates;
mod executor;
mod many;
mod matches;
mod options;
mod pace;
mod planner;
mod row;
mod stats;
mod verify;
mod windows;

pub use many::Searches;
pub use matches::Matches;
pub use options::{Query, Report};
pub(crate) use planner::Scope;
pub use row::{Match, Strand};
pub use stats::Stats;
