//! PEPMatch, a k-mer index that finds peptides with mismatches.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::hits::{Hit, read_hits};
use super::index_peer::IndexPeer;
use super::kept::kept_index;
use crate::bench::Bench;
use crate::corpus::{Corpus, Layout, PatternFile, Shape};
use crate::measure::read_into_system_cache;
use crate::process::execute;

const DRIVER: &str = include_str!("pepmatch.py");

pub struct PepMatch {
    python: PathBuf,
    index: PathBuf,
    kmer: u32,
}

impl PepMatch {
    /// Its index of a protein corpus, in the system's cache. The k-mers are the longest that lose no match of this
    /// shape, as it would choose them itself.
    pub fn index(bench: &Bench, python: &Path, corpus: &Corpus, shape: Shape) -> Result<Self> {
        let kmer = shape.length / (shape.k + 1);
        let (folder, _) = kept_index(bench, &format!("pepmatch-{kmer}"), corpus, |folder| {
            let mut build = driver(python, "index");
            execute(build.arg(corpus.input_file(bench)?).arg(kmer.to_string()).arg(folder.join("index")))
        })?;
        read_into_system_cache(&folder)?;
        Ok(Self { python: python.into(), index: folder.join("index"), kmer })
    }
}

fn driver(python: &Path, verb: &str) -> Command {
    let mut command = Command::new(python);
    command.args(["-c", DRIVER, verb]);
    command
}

impl IndexPeer for PepMatch {
    fn name(&self) -> &'static str {
        "PEPMatch"
    }

    fn search(&self, file: &PatternFile, output: &Path) -> Result<f64> {
        let mut search = driver(&self.python, "search");
        search.env("RAYON_NUM_THREADS", "1").arg(&self.index).arg(self.kmer.to_string());
        search.arg(&file.path).arg(file.workload.shape.k.to_string()).arg(output);
        let printed = execute(&mut search)?.output;
        printed.trim().parse().with_context(|| format!("PEPMatch printed {printed:?}"))
    }

    fn hits(&self, output: &Path, layout: &Layout) -> Result<Vec<Hit>> {
        let parse_row = |fields: &[&str]| {
            let [pattern, record, offset, cost] = fields else { return None };
            Some(Hit {
                pattern: pattern.parse().ok()?,
                start: layout.start_of_number(record.parse().ok()?)? + offset.parse::<u64>().ok()?,
                is_reverse: false,
                cost: cost.parse().ok()?,
            })
        };
        read_hits(output, |_| false, parse_row)
    }
}
