//! The experiments of the two-tier paper, and `similar` beside a scan.

mod million;
mod paper;
mod rapidfuzz;
mod strings;

use std::path::PathBuf;

use anyhow::Result;

use crate::bench::Bench;
use crate::report::Report;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    Paper,
    Million,
}

#[derive(clap::Args)]
pub struct Args {
    /// Use little data and few patterns
    #[arg(long)]
    pub quick: bool,
    /// Run only the paper's experiments, or only the searches of a million records
    #[arg(long, value_enum, value_name = "PART")]
    only: Option<Part>,
    /// A Python that has rapidfuzz and numpy [default: DIR/peers/rapidfuzz/bin/python, else python3]
    #[arg(long, value_name = "PATH")]
    python: Option<PathBuf>,
}

pub fn run(bench: &Bench, args: &Args) -> Result<Report> {
    let mut report = Report::new("two-tier", "Similar records: the two-tier index");
    if args.only != Some(Part::Million) {
        report = paper::run(bench, args.quick, report)?;
    }
    if args.only != Some(Part::Paper) {
        report = million::run(bench, args.quick, &rapidfuzz::python(bench, args.python.as_deref()), report)?;
    }
    Ok(report)
}
