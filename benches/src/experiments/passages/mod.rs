//! The experiments of the siEDM paper, and how well planted moves are found.

mod args;
mod planted;
mod run;
mod subject;
mod thresholds;

pub use args::Args;
pub use run::run;
