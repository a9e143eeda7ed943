use std::io::Write;

use anyhow::Result;
use clap::Command;
use clap_complete::Shell;

use super::status::Status;
use crate::output::Stdout;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  source <(gramstore completions bash)
  gramstore completions fish > ~/.config/fish/completions/gramstore.fish")]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: Args, mut command: Command) -> Result<Status> {
    // The generator panics if it cannot write.
    let mut script = Vec::new();
    let mut out = Stdout::new();
    clap_complete::generate(args.shell, &mut command, "gramstore", &mut script);
    out.write_all(&script)?;
    out.flush()?;
    Ok(Status::Done)
}
