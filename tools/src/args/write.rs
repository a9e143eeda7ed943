//! The memory and threads of a command that writes a store.

use anyhow::Result;
use gramstore_input::Loader;

use super::input::InputArgs;
use super::values::{size, threads};
use crate::report::Session;

#[derive(clap::Args)]
#[command(next_help_heading = "Resources")]
pub struct WriteArgs {
    /// The most memory to use [default: 1GiB]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub memory: Option<usize>,
    /// The most threads to use [default: one a processor]
    #[arg(long, value_name = "N", value_parser = threads)]
    pub threads: Option<usize>,
}

impl WriteArgs {
    pub fn session(&self) -> Session {
        Session::new(self.memory, self.threads, false)
    }

    /// Runs `load` with a loader that reports to the user.
    pub fn load<T>(&self, input: &InputArgs, load: impl FnOnce(Loader) -> Result<T>) -> Result<T> {
        let session = Session::new(self.memory, self.threads, input.list_skipped);
        match input.options()? {
            Some(options) => load(session.loader().input(options)),
            None => load(session.loader()),
        }
    }
}
