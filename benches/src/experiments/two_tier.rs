//! The experiments of the two-tier paper.

use anyhow::{Result, bail};

use crate::bench::Bench;
use crate::report::Report;

#[derive(clap::Args)]
pub struct Args {
    /// Use little data and few patterns
    #[arg(long)]
    pub quick: bool,
}

pub fn run(_bench: &Bench, _args: &Args) -> Result<Report> {
    bail!("the two-tier experiments are not written yet")
}
