//! A module for each subcommand, with its `Args` and its `run`.

pub mod add;
pub mod build;
pub mod check;
pub mod compact;
pub mod completions;
pub mod export;
pub mod get;
pub mod info;
pub mod man;
pub mod merge;
pub mod remove;
pub mod search;
mod status;
pub mod sync;
pub mod upgrade;

pub use status::Status;
