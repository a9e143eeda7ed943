use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use gramstore_input::sources_under;

use super::status::Status;
use crate::args::WriteArgs;
use crate::output::shown;
use crate::report::{counted, file_name, note, warn};

/// Delete records by name or by source
#[derive(clap::Args)]
#[command(after_help = "\
The exit status is 1 if nothing was removed.

Examples:
  gramstore remove genome.gram chrM chrUn_1
  gramstore remove notes.gram --source notes/drafts")]
pub struct Args {
    /// The store to change
    store: PathBuf,
    /// Delete every record with one of these names
    #[arg(value_name = "NAME", required_unless_present = "source")]
    names: Vec<OsString>,
    /// Delete the records from this file, or from the files in this directory; repeatable
    #[arg(long, value_name = "PATH")]
    source: Vec<PathBuf>,
    #[command(flatten)]
    means: WriteArgs,
}

pub fn run(args: Args) -> Result<Status> {
    let session = args.means.session();
    let store = session.options().open(&args.store)?;
    let mut writer = store.writer()?;
    let (snapshot, mut removed) = (store.snapshot()?, 0);
    for name in args.names.iter().map(|name| name.as_encoded_bytes()) {
        match writer.delete(name)? {
            0 if snapshot.get(name)?.is_none() => warn(format_args!("no record is named {}", shown(name))),
            count => removed += count,
        }
    }
    for path in &args.source {
        let sources = sources_under(&snapshot, path)?;
        if sources.is_empty() {
            warn(format_args!("no record is from {}; info --sources lists the sources", file_name(path)));
        }
        for source in sources {
            removed += writer.delete_source(source.path())?;
        }
    }
    writer.commit()?;
    drop(session);
    note(format_args!("removed {}", counted(removed, "record")));
    Ok(Status::found(removed > 0))
}
