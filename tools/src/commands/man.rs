use std::fs;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Command;
use clap_mangen::Man;

use super::status::Status;
use crate::output::Stdout;
use crate::report::file_name;

/// Print a man page, or write them all
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  gramstore man search | man -l -
  gramstore man --dir ~/.local/share/man/man1")]
pub struct Args {
    /// The command whose page to print [default: the overview]
    command: Option<String>,
    /// Write every page into this directory
    #[arg(long, conflicts_with = "command")]
    dir: Option<PathBuf>,
}

pub fn run(args: Args, command: Command) -> Result<Status> {
    let mut command = command.disable_help_subcommand(true);
    if let Some(dir) = &args.dir {
        let written = fs::create_dir_all(dir).and_then(|()| clap_mangen::generate_to(command, dir));
        return written.map(|()| Status::Done).with_context(|| format!("cannot write to {}", file_name(dir)));
    }
    command.build();
    let page = match &args.command {
        Some(name) => command.find_subcommand(name).with_context(|| format!("there is no command {name:?}"))?,
        None => &command,
    };
    let mut out = Stdout::new();
    Man::new(page.clone()).render(&mut out)?;
    out.flush()?;
    Ok(Status::Done)
}
