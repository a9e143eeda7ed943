use std::path::PathBuf;

use anyhow::{Result, bail};

use super::status::Status;

/// Find whole records within k edits of a string
#[derive(clap::Args)]
pub struct Args {
    /// The store to search
    store: PathBuf,
}

pub fn run(args: Args) -> Result<Status> {
    bail!("cannot search {}: this command is not built yet", args.store.display())
}
