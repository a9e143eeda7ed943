//! Files into stores.

mod alphabet;
mod base;
mod build;
mod diff;
mod event;
mod generation;
mod ingest;
mod ledger;
mod loader;
mod locate;
mod meter;
mod paths;
mod pipe;
mod sync;

pub use event::{Event, Summary};
pub use loader::Loader;
pub use paths::{SourcesByPath, sources_under};
