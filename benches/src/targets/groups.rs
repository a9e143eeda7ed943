//! Running the groups.

use anyhow::{Result, ensure};

use super::options::Args;
use super::search;
use crate::bench::Bench;

pub fn run(bench: &Bench, args: &Args) -> Result<()> {
    for filter in &args.only {
        ensure!(filter == "search" || search::names().any(|name| name.contains(filter)), "no row is called {filter:?}");
    }
    search::run(bench, args)
}
