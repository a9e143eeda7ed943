//! bowtie 1, an FM-index that finds matches with up to three mismatches.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::hits::{Hit, read_hits};
use super::index_peer::IndexPeer;
use super::kept::kept_index;
use crate::bench::Bench;
use crate::corpus::{Corpus, Layout, PatternFile, Workload};
use crate::measure::read_into_system_cache;
use crate::process::{execute_into, execute_watched};

const MOST_MISMATCHES: u32 = 3;

pub struct Bowtie {
    index: PathBuf,
}

impl Bowtie {
    pub fn can_search(workload: Workload) -> bool {
        !workload.allows_gaps() && workload.shape.k <= MOST_MISMATCHES
    }

    /// Its index of a DNA corpus, with the whole suffix array, in the system's cache.
    pub fn index(bench: &Bench, corpus: &Corpus) -> Result<Self> {
        let (folder, _) = kept_index(bench, "bowtie", corpus, |folder| {
            corpus.write_joined_fasta(&folder.join("input.fa"))?;
            let mut build = Command::new("bowtie-build");
            build.args(["--quiet", "--offrate", "0", "input.fa", "index"]).current_dir(folder);
            let run = execute_watched(&mut build)?;
            std::fs::remove_file(folder.join("input.fa"))?;
            Ok(run)
        })?;
        read_into_system_cache(&folder)?;
        Ok(Self { index: folder.join("index") })
    }

    fn command(&self, file: &PatternFile) -> Command {
        let mut search = Command::new("bowtie");
        search.args(["--quiet", "-f", "-a", "-v", &file.workload.shape.k.to_string()]);
        search.arg("-x").arg(&self.index).arg(&file.path);
        search
    }
}

impl IndexPeer for Bowtie {
    fn name(&self) -> &'static str {
        "bowtie"
    }

    fn search(&self, file: &PatternFile, output: &Path) -> Result<f64> {
        let loading = execute_into(self.command(file).args(["-u", "1"]), output)?;
        let whole = execute_into(&mut self.command(file), output)?;
        Ok((whole - loading).max(0.0))
    }

    fn hits(&self, output: &Path, _: &Layout) -> Result<Vec<Hit>> {
        read_hits(output, |_| false, parse_row)
    }
}

fn parse_row(fields: &[&str]) -> Option<Hit> {
    let [pattern, strand, record, offset, _, _, _, mismatches] = fields else { return None };
    Some(Hit {
        pattern: pattern.parse().ok()?,
        start: record.parse::<u64>().ok()? + offset.parse::<u64>().ok()?,
        is_reverse: *strand == "-",
        cost: mismatches.split_terminator(',').count() as u32,
    })
}
