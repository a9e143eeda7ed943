use std::path::PathBuf;

use anyhow::{Result, bail};

use super::status::Status;

/// Find passages like a pattern, with blocks moved
#[derive(clap::Args)]
pub struct Args {
    /// The store to search
    store: PathBuf,
}

pub fn run(args: Args) -> Result<Status> {
    bail!("cannot search {}: this command is not built yet", args.store.display())
}
