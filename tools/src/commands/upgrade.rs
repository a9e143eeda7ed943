use std::path::PathBuf;

use anyhow::Result;

use super::status::Status;
use crate::args::WriteArgs;
use crate::report::{file_name, note, sized};

/// Convert a store of an older format to the current one, which is faster to search
#[derive(clap::Args)]
#[command(after_help = "\
Every search gives the same rows afterwards, but earlier releases can no longer open the store. It is one commit: \
searches go on meanwhile, a crash leaves the old store, and the disk needs room for a second copy until it is done.

Examples:
  gramstore upgrade genome.gram")]
pub struct Args {
    /// The store to change
    store: PathBuf,
    #[command(flatten)]
    resources: WriteArgs,
}

pub fn run(args: Args) -> Result<Status> {
    let session = args.resources.session();
    let store = session.options().open(&args.store)?;
    let mut writer = store.writer()?;
    let before = store.snapshot()?.info()?;
    writer.upgrade()?;
    drop(session);
    let after = store.snapshot()?.info()?;
    let name = file_name(&args.store);
    if before.format_version == after.format_version {
        note(format_args!("{name} is in format {} already", after.format_version));
    } else {
        let [from, to] =
            [before, after].map(|info| format!("format {} ({})", info.format_version, sized(info.store_bytes)));
        note(format_args!("upgraded {name} from {from} to {to}"));
    }
    Ok(Status::Done)
}
