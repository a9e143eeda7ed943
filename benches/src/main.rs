//! Measures gramstore and its disk I/O, beside its peers. `docs/harness.md` is the manual.

mod bench;
mod calibrate;
mod corpus;
mod device;
mod experiments;
mod json;
mod measure;
mod peers;
mod process;
mod progress;
mod report;
mod run;
mod sweep;
mod targets;
mod units;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use bench::Bench;

/// Measures gramstore and its disk I/O, beside its peers
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    bench: Bench,
}

#[derive(Subcommand)]
enum Command {
    /// Download the named corpora from Debian's packages
    Fetch(corpus::fetch::Args),
    /// Measure the device's own random and sequential rates
    Device(device::Args),
    /// Measure the cost model's constants, and print them beside the engine's
    Calibrate(calibrate::Args),
    /// Time one workload and print one line
    Run(run::Args),
    /// Vary index, method, size, length, k, cache and I/O mode, on named corpora or your own files
    Sweep(Box<sweep::Args>),
    /// Measure the project's speed targets, beside the peers
    Targets(targets::Args),
    /// Rerun the experiments of the n-gram/2L-Approximation paper
    TwoLevel(experiments::two_level::Args),
    /// Redraw the time-against-space figures of the variable-length substrings paper
    VariableLength(experiments::variable_length::Args),
    /// Set the planner's choice against every forced method
    Planner(experiments::planner::Args),
    /// Rerun the experiments of the two-tier index paper
    TwoTier(experiments::two_tier::Args),
    /// Rerun the experiments of the siEDM paper
    #[command(alias = "siedm")]
    Passages(experiments::passages::Args),
    /// Put the saved results into the manual's tables and plots
    Report(report::docs::Args),
    /// Run every command but run and sweep, with its defaults
    All,
}

const ALL: [&str; 10] = [
    "fetch",
    "device",
    "calibrate",
    "targets",
    "two-level",
    "variable-length",
    "planner",
    "two-tier",
    "passages",
    "report",
];

fn execute(bench: &Bench, command: Command) -> anyhow::Result<()> {
    match command {
        Command::Fetch(args) => corpus::fetch::run(bench, &args),
        Command::Device(args) => device::run(bench, &args)?.publish(bench),
        Command::Calibrate(args) => calibrate::run(bench, &args)?.publish(bench),
        Command::Run(args) => run::run(bench, &args),
        Command::Sweep(args) => sweep::run(bench, &args)?.publish(bench),
        Command::Targets(args) => targets::run(bench, &args),
        Command::TwoLevel(args) => experiments::two_level::run(bench, &args)?.publish(bench),
        Command::VariableLength(args) => experiments::variable_length::run(bench, &args)?.publish(bench),
        Command::Planner(args) => experiments::planner::run(bench, &args)?.publish(bench),
        Command::TwoTier(args) => experiments::two_tier::run(bench, &args)?.publish(bench),
        Command::Passages(args) => experiments::passages::run(bench, &args)?.publish(bench),
        Command::Report(args) => report::docs::run(bench, &args),
        Command::All => ALL.iter().try_for_each(|name| execute(bench, Cli::try_parse_from(["", name])?.command)),
    }
}

fn main() -> ExitCode {
    let Cli { command, bench } = Cli::parse();
    match execute(&bench, command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("gramstore-bench: {error:#}");
            ExitCode::from(2)
        }
    }
}
