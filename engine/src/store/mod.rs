//! A store: a manifest that names the segments of the last commit, readers of it, and its one writer.

mod check;
mod commit;
mod config;
mod delete;
mod folder;
mod handle;
mod info;
mod manifest;
mod merge;
mod options;
mod records;
mod shared;
mod snapshot;
mod staging;
mod writer;

pub use config::Config;
pub use handle::Store;
pub use info::{IndexInfo, Info};
pub use options::Options;
pub use records::Records;
pub use snapshot::Snapshot;
pub use writer::Writer;
