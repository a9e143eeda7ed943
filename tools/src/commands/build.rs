use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, bail};
use gramstore::Store;
use gramstore_input::{Error, Summary};

use super::status::Status;
use crate::args::{InputArgs, ShapeArgs, WriteArgs};
use crate::report::{counted, file_name, note, sized, warn};

/// Make a store of files, directories or standard input
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  gramstore build notes.gram ~/notes
  gramstore build genome.gram GRCh38.fa.gz --memory 4GiB
  gramstore build code.gram linux --glob '*.c' --records file
  gramstore build vendors.gram oui.csv --text-field 'organization name' --name-field assignment")]
pub struct Args {
    /// The directory to make
    store: PathBuf,
    /// Files and directories; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    /// Replace the store if there is one; it stays whole until the new one is
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    shape: ShapeArgs,
    #[command(flatten)]
    resources: WriteArgs,
}

pub fn run(args: Args) -> Result<Status> {
    let started = Instant::now();
    let store = &args.store;
    let summary = args.resources.load(&args.input, |loader| {
        let loader = args.shape.apply(loader)?;
        let built = if args.force { loader.rebuild(store, &args.inputs) } else { loader.build(store, &args.inputs) };
        match built {
            Err(Error::Store(gramstore::Error::Exists { .. })) => {
                bail!("{} is a store already; --force replaces it, and add or sync changes it", file_name(store))
            }
            summary => Ok(summary?),
        }
    })?;
    note(format_args!("{} in {:.1} s", describe(store, &summary), started.elapsed().as_secs_f64()));
    if summary.records == 0 {
        warn("the input has no records, so the store is empty");
    }
    Ok(Status::Done)
}

pub(super) fn describe(store: &Path, summary: &Summary) -> String {
    let info = Store::open(store).and_then(|store| store.snapshot()?.info());
    let size = info.map(|info| format!(" ({})", sized(info.store_bytes))).unwrap_or_default();
    format!("built {}{size} of {}", file_name(store), describe_records(summary))
}

pub(super) fn describe_records(summary: &Summary) -> String {
    let records = counted(summary.records, "record");
    let files = counted(summary.files, "file");
    format!("{records} ({}) from {files}", sized(summary.text_bytes))
}
