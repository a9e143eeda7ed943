//! Files into stores.

mod build;
mod choice;
mod entry;
mod event;
mod intake;
mod ledger;
mod loader;
mod meter;
mod paths;
mod seal;
mod survey;
mod sync;

pub use event::{Event, Summary};
pub use loader::Loader;
pub use paths::sources_under;
