//! The `calibrate` command.

use anyhow::{Result, ensure};
use gramstore::COST_CONSTANTS;

use super::probes::PROBES;
use super::workspace::{RUNS, Workspace};
use crate::bench::Bench;
use crate::progress;
use crate::report::{Report, Table, ratio, row};
use crate::units::{MIB, parse_size, size};

#[derive(clap::Args)]
pub struct Args {
    /// The size of the file of pages; the lists and texts are in proportion
    #[arg(long, value_name = "SIZE", default_value = "256MiB", value_parser = parse_size)]
    size: u64,
}

pub fn run(bench: &Bench, args: &Args) -> Result<Report> {
    ensure!(args.size >= MIB, "--size must be at least 1MiB");
    let workspace = Workspace::new(bench, args.size)?;
    let mut measured = Table::new(
        "Measured constants",
        "The value that the planner uses, this machine's, and the ratio of the second to the first.",
        &["constant", "unit", "engine", "measured", "ratio", "measured as"],
    );
    let mut others =
        Table::new("Other constants", "The constants that no probe measures.", &["constant", "unit", "engine"]);
    for constant in progress::bar(COST_CONSTANTS.len()).wrap_iter(COST_CONSTANTS.iter()) {
        let Some(probe) = PROBES.iter().find(|probe| probe.constant == constant.name) else {
            others.push(row![constant.name, constant.unit, constant.value]);
            continue;
        };
        let value = (probe.measure)(&workspace);
        let value = value.inspect_err(|error| eprintln!("{} is not measured: {error:#}", constant.name)).ok();
        let over_engine = ratio(value, Some(constant.value));
        measured.push(row![constant.name, constant.unit, constant.value, value, over_engine, probe.method]);
    }
    let report = Report::new("calibrate", "The cost model's constants").method(format!(
        "Each probe does one kind of work on one thread, on random data, and the fastest of {RUNS} runs counts. The \
         file of pages has {}. The planner only compares costs, so ratios that are all alike call for no change.",
        size(args.size)
    ));
    Ok(Report { tables: vec![measured, others], ..report })
}

#[cfg(test)]
mod tests {
    use super::{Args, Bench, COST_CONSTANTS, MIB, PROBES, run};
    use crate::report::Cell;

    #[test]
    fn every_probe_measures_a_constant_of_the_engine() {
        let folder = tempfile::tempdir().unwrap();
        let report = run(&Bench::inside(folder.path()), &Args { size: MIB }).unwrap();
        let measured = &report.tables[0].rows;
        assert_eq!(measured.len(), PROBES.len());
        assert_eq!(measured.len() + report.tables[1].rows.len(), COST_CONSTANTS.len());
        for row in measured {
            let may_be_missing = row[0].to_string().starts_with("DIRECT");
            assert!(may_be_missing || matches!(row[3], Cell::Figure(_)), "{row:?}");
        }
    }
}
