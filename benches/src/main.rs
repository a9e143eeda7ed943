//! Measures gramstore and its disk I/O, beside its peers. `docs/harness.md` is the manual.
#![allow(dead_code, unused_imports)]

mod bench;
mod corpus;
mod experiments;
mod measure;
mod peers;
mod progress;
mod report;
mod run;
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
    /// Time one workload and print one line
    Run(run::Args),
    /// Measure the project's speed targets, beside the peers
    Targets(targets::Args),
    /// Rerun the experiments of the two-tier index paper
    TwoTier(experiments::two_tier::Args),
    /// Rerun the experiments of the siEDM paper
    Siedm(experiments::siedm::Args),
}

fn execute(Cli { command, bench }: Cli) -> anyhow::Result<()> {
    match command {
        Command::Run(args) => run::run(&bench, &args),
        Command::Targets(args) => targets::run(&bench, &args),
        Command::TwoTier(args) => experiments::two_tier::run(&bench, &args)?.publish(&bench),
        Command::Siedm(args) => experiments::siedm::run(&bench, &args)?.publish(&bench),
    }
}

fn main() -> ExitCode {
    match execute(Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("gramstore-bench: {error:#}");
            ExitCode::from(2)
        }
    }
}
