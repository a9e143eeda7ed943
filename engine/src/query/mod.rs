//! A search: plan, join, read, verify, and put the rows in order.

mod candidates;
mod executor;
mod matches;
mod options;
mod planner;
mod row;
mod stats;
mod verify;
mod windows;

pub use matches::Matches;
pub use options::{Query, Report};
pub(crate) use planner::Scope;
pub use row::{Match, Strand};
pub use stats::Stats;
