//! Columba 2, a bidirectional FM-index with search schemes.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::hits::{Grouping, Hit, read_hits};
use super::index_peer::IndexPeer;
use super::kept::kept_index;
use crate::bench::Bench;
use crate::corpus::{Corpus, Layout, PatternFile, Workload};
use crate::process::{execute, execute_watched};

/// The whole suffix array, which is its fastest setting.
const SPARSENESS: [&str; 2] = ["-s", "1"];
/// The bit of a SAM flag for the reverse strand.
const REVERSE_FLAG: u32 = 16;

pub struct Columba {
    program: PathBuf,
    index: PathBuf,
}

impl Columba {
    /// Its index of a DNA corpus. `programs` is the folder of `columba` and `columba_build`.
    pub fn index(bench: &Bench, programs: &Path, corpus: &Corpus) -> Result<Self> {
        let programs = std::path::absolute(programs)?;
        let (folder, _) = kept_index(bench, "columba", corpus, |folder| {
            corpus.write_joined_fasta(&folder.join("input.fa"))?;
            let mut build = Command::new(programs.join("columba_build"));
            build.args(["-r", "index", "-f", "input.fa"]).args(SPARSENESS).current_dir(folder);
            let run = execute_watched(&mut build)?;
            std::fs::remove_file(folder.join("input.fa"))?;
            Ok(run)
        })?;
        Ok(Self { program: programs.join("columba"), index: folder.join("index") })
    }
}

impl IndexPeer for Columba {
    fn name(&self) -> &'static str {
        "Columba"
    }

    fn search(&self, file: &PatternFile, output: &Path) -> Result<f64> {
        let metric = if file.workload.hamming { "hamming" } else { "edit" };
        let mut search = Command::new(&self.program);
        search.arg("-r").arg(&self.index).arg("-f").arg(&file.path).args(SPARSENESS);
        search.args(["-a", "all", "-e", &file.workload.shape.k.to_string(), "-m", metric, "-t", "1", "-nU"]);
        search.arg("-o").arg(sam_path(output));
        let log = execute(&mut search)?.output;
        let seconds = mapping_seconds(&log).with_context(|| format!("Columba did not say how long it took: {log}"))?;
        Ok(seconds * 1e3)
    }

    fn hits(&self, output: &Path, _: &Layout) -> Result<Vec<Hit>> {
        read_hits(&sam_path(output), |line| line.starts_with('@'), parse_sam)
    }

    /// Of matches that start within 2k of each other, on either strand, it keeps the best.
    fn grouping(&self, workload: Workload) -> Grouping {
        let gap = if workload.allows_gaps() { 4 * workload.shape.k + 1 } else { 0 };
        Grouping { gap: gap.into(), by_strand: false }
    }
}

/// It takes the format from the extension.
fn sam_path(output: &Path) -> PathBuf {
    output.with_extension("sam")
}

fn mapping_seconds(log: &str) -> Option<f64> {
    let (_, rest) = log.split_once("mapping in ")?;
    rest.split_once('s')?.0.parse().ok()
}

fn parse_sam(fields: &[&str]) -> Option<Hit> {
    let [pattern, flag, record, position, ..] = fields else { return None };
    let cost = fields.iter().find_map(|field| field.strip_prefix("NM:i:"))?;
    let offset = position.parse::<u64>().ok()?.checked_sub(1)?;
    Some(Hit {
        pattern: pattern.parse().ok()?,
        start: record.parse::<u64>().ok()? + offset,
        is_reverse: flag.parse::<u32>().ok()? & REVERSE_FLAG != 0,
        cost: cost.parse().ok()?,
    })
}
