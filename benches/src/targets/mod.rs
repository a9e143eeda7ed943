//! The project's speed targets, in groups that can each be measured alone.

mod batch;
mod code;
mod cold;
mod exact;
mod generated;
mod groups;
mod load;
mod loads;
mod options;
mod search;
mod search_report;
mod tree;
mod updates;
mod vmatch;

pub use groups::run;
pub use options::Args;
