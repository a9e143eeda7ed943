use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use gramstore::Options;

use super::status::Status;
use crate::args::threads;
use crate::output::Stdout;
use crate::report::{counted, file_name, note};

/// Read every page of a store, and check its structures against each other
#[derive(clap::Args)]
#[command(after_help = "\
Each problem is named with its file and page, and the exit status is then 2.

Examples:
  gramstore check genome.gram")]
pub struct Args {
    /// The store to check
    store: PathBuf,
    /// The most threads to use [default: one a processor]
    #[arg(long, value_name = "N", value_parser = threads)]
    threads: Option<usize>,
}

pub fn run(args: Args) -> Result<Status> {
    let options = match args.threads {
        Some(threads) => Options::new().threads(threads),
        None => Options::new(),
    };
    let name = file_name(&args.store);
    let problems = options.check(&args.store)?;
    problems.iter().for_each(note);
    ensure!(problems.is_empty(), "{name} is damaged: {} found", counted(problems.len() as u64, "problem"));
    let mut out = Stdout::new();
    writeln!(out, "{name}: ok")?;
    out.flush()?;
    Ok(Status::Done)
}
