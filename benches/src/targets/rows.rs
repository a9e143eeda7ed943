//! Groups whose rows are chosen, measured and saved one by one, so that a table can be measured in pieces.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::options::Args;
use super::setup::Setup;
use crate::bench::{Bench, created};
use crate::json;
use crate::report::Report;

pub(super) trait Row: Sized + 'static {
    const GROUP: &str;
    const ALL: &[Self];
    type Measured: Serialize + DeserializeOwned;

    /// Such as `dna:23/3h`.
    fn name(&self) -> String;

    /// Whether it takes so long that only its full name chooses it.
    fn is_on_request(&self) -> bool {
        false
    }

    /// Makes the stores, indexes and pattern files that it needs, unless they are there.
    fn prepare(&self, setup: &Setup) -> Result<()>;

    fn measure(&self, setup: &Setup) -> Result<Self::Measured>;

    fn report(rows: &[Self::Measured]) -> Report;
}

fn full_name<R: Row>(row: &R) -> String {
    format!("{}:{}", R::GROUP, row.name())
}

pub(super) fn full_names<R: Row>() -> Vec<String> {
    R::ALL.iter().map(full_name).collect()
}

/// A filter is a row's full name, or its start up to a colon.
pub(super) fn chooses(filter: &str, full_name: &str) -> bool {
    full_name.strip_prefix(filter).is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
}

fn is_wanted<R: Row>(args: &Args, row: &R) -> bool {
    let name = full_name(row);
    if row.is_on_request() {
        return args.only.contains(&name);
    }
    args.only.is_empty() || args.only.iter().any(|filter| chooses(filter, &name))
}

fn saved_path<R: Row>(bench: &Bench, row: &R) -> Result<PathBuf> {
    let folder = created(bench.results.join(R::GROUP).join("rows"))?;
    Ok(folder.join(row.name().replace([':', '/'], "-") + ".json"))
}

/// Prints the rows that it measures, and saves them in one report with the earlier ones. A row that fails loses its
/// saved result, and does not keep the later ones from being measured.
pub(super) fn run<R: Row>(bench: &Bench, args: &Args) -> Result<()> {
    let wanted: Vec<&R> = R::ALL.iter().filter(|row| is_wanted(args, *row)).collect();
    if wanted.is_empty() {
        return Ok(());
    }
    let setup = Setup::new(bench, args)?;
    if args.prepare {
        return wanted.iter().try_for_each(|row| row.prepare(&setup));
    }
    let mut measured = Vec::new();
    let mut failed = Vec::new();
    for row in wanted {
        eprintln!("measuring {}", full_name(row));
        let path = saved_path(bench, row)?;
        match row.measure(&setup) {
            Ok(result) => {
                json::save(&path, &result)?;
                measured.push(result);
            }
            Err(error) => {
                eprintln!("{}: {error:#}", full_name(row));
                let _ = std::fs::remove_file(path);
                failed.push(row.name());
            }
        }
    }
    let mut saved = Vec::new();
    for row in R::ALL {
        saved.extend(json::load(&saved_path(bench, row)?)?);
    }
    args.note_trial(R::report(&saved)).save(bench)?;
    R::report(&measured).print();
    ensure!(failed.is_empty(), "these rows failed: {}", failed.join(", "));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::chooses;

    #[test]
    fn a_filter_chooses_by_whole_parts() {
        let chosen = |filter| ["files:dna:23/3", "files:dna:23/3h", "files:dna-large:23/3"].map(|n| chooses(filter, n));
        assert_eq!(chosen("files"), [true, true, true]);
        assert_eq!(chosen("files:dna"), [true, true, false]);
        assert_eq!(chosen("files:dna:23/3"), [true, false, false]);
        assert_eq!(chosen("dna"), [false, false, false]);
    }
}
