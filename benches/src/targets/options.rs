//! The options of `targets`.

use std::path::PathBuf;

use anyhow::Result;

use crate::bench::Bench;
use crate::corpus::Corpus;
use crate::peers::Gramstore;
use crate::units::parse_size;

#[derive(clap::Args)]
pub struct Args {
    /// Groups to measure (search, cold, load, exact, vmatch, batch, updates, code, scale, repeats, huge), or parts of
    /// the names of search rows, such as dna or 'protein 50/8'
    #[arg(long, value_name = "FILTER", value_delimiter = ',')]
    pub only: Vec<String>,
    /// The most patterns to time in a row
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub patterns: u32,
    /// How many of those the scanning peers time too; with 0 they are left out
    #[arg(long, value_name = "N", default_value_t = 30)]
    pub peer_patterns: u32,
    /// In a row, begin no further pattern after this long, once the peers' are done
    #[arg(long, value_name = "S", default_value_t = 1.5)]
    pub seconds: f64,
    /// In DNA, search the forward strand alone, on both sides
    #[arg(long)]
    pub no_rc: bool,
    /// Use only this much of each corpus, to try the harness out
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub size: Option<u64>,
    /// The gramstore command, if it is not beside this program
    #[arg(long, value_name = "PATH")]
    pub gramstore: Option<PathBuf>,
}

impl Args {
    pub(super) fn corpus(&self, bench: &Bench, name: &str) -> Result<Corpus> {
        Ok(Corpus::named(bench, name)?.first(self.size))
    }

    pub(super) fn command(&self) -> Result<Gramstore> {
        Gramstore::find(self.gramstore.as_deref())
    }

    pub(super) fn wants_group(&self, group: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|filter| filter == group)
    }

    pub(super) fn peer_count(&self) -> usize {
        self.peer_patterns.min(self.patterns) as usize
    }
}
