//! Running the groups.

use anyhow::{Result, ensure};

use super::options::Args;
use super::{batch, code, cold, exact, generated, load, search, updates, vmatch};
use crate::bench::Bench;
use crate::report::Report;
use crate::units::size;

type Group = fn(&Bench, &Args) -> Result<Report>;

/// Every group but `search`, which saves its rows one by one.
const GROUPS: [(&str, Group); 10] = [
    ("cold", cold::run),
    ("load", load::protein),
    ("exact", exact::run),
    ("vmatch", vmatch::run),
    ("batch", batch::run),
    ("updates", updates::run),
    ("code", code::run),
    ("scale", load::scale),
    ("repeats", generated::repeats),
    ("huge", generated::huge),
];

/// A group that fails does not keep the later ones from being measured.
pub fn run(bench: &Bench, args: &Args) -> Result<()> {
    let names: Vec<&str> = std::iter::once("search").chain(GROUPS.map(|group| group.0)).collect();
    for filter in &args.only {
        let is_known = names.contains(&filter.as_str()) || search::names().any(|name| name.contains(filter));
        ensure!(is_known, "{filter:?} is no group ({}), and no part of a row such as 'dna 23/3'", names.join(", "));
    }
    let mut failed = Vec::new();
    let mut note = |name: &'static str, outcome: Result<()>| {
        failed.extend(outcome.inspect_err(|error| eprintln!("{name}: {error:#}")).is_err().then_some(name));
    };
    note("search", search::run(bench, args));
    for (name, group) in GROUPS.into_iter().filter(|group| args.wants_group(group.0)) {
        let trial = args.size.map(|bytes| format!("This is a trial on at most {} of each corpus.", size(bytes)));
        note(name, group(bench, args).and_then(|report| trial.into_iter().fold(report, Report::method).publish(bench)));
    }
    ensure!(failed.is_empty(), "these groups failed: {}", failed.join(", "));
    Ok(())
}
