use std::path::PathBuf;

use anyhow::Result;

use super::build::describe_records;
use super::status::Status;
use crate::args::{InputArgs, WriteArgs};
use crate::report::note;

/// Add the records of more files to a store
#[derive(clap::Args)]
#[command(after_help = "\
Files are read as the store's build read them, unless any input flag is given.

Examples:
  gramstore add genome.gram plasmids.fa
  date | gramstore add notes.gram -")]
pub struct Args {
    /// The store to change
    store: PathBuf,
    /// Files and directories; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    resources: WriteArgs,
}

pub fn run(args: Args) -> Result<Status> {
    let summary = args.resources.load(&args.input, |loader| Ok(loader.add(&args.store, &args.inputs)?))?;
    note(format_args!("added {}", describe_records(&summary)));
    Ok(Status::Done)
}
