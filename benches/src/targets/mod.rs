//! The project's speed targets, in groups that can each be measured alone.

mod batch;
mod code;
mod cold;
mod exact;
mod files;
mod generated;
mod groups;
mod growth;
mod load;
mod load_time;
mod loads;
mod options;
mod policies;
mod regression;
mod rows;
mod search;
mod search_report;
mod setup;
mod shapes;
mod size;
mod tree;
mod updates;
mod vmatch;

pub use groups::run;
pub use options::Args;
