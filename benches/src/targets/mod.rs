//! The project's speed targets, in groups that can each be measured alone.

mod groups;
mod options;
mod search;
mod search_report;

pub use groups::run;
pub use options::Args;
