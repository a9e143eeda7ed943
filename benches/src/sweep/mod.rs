//! Every combination of the settings that a user lists.

mod options;
mod points;
mod results;

pub use options::Args;

use crate::bench::Bench;
use crate::report::Report;

pub fn run(bench: &Bench, args: &Args) -> anyhow::Result<Report> {
    Ok(results::report(bench, args, &points::measure(bench, args)?))
}
