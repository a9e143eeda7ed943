//! Vmatch, which searches an enhanced suffix array.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result};
use gramstore::Alphabet;

use super::kept::{Built, kept_index};
use crate::bench::{Bench, write};
use crate::corpus::Corpus;
use crate::measure::read_into_system_cache;
use crate::process::{execute_watched, execute_within};

/// A match's start in its record, its cost, and whether it is on the reverse strand.
pub type Start = (u64, u32, bool);

pub struct Vmatch {
    folder: PathBuf,
    pub built: Built,
}

impl Vmatch {
    /// Its index of a protein or DNA corpus, in the system's cache.
    pub fn index(bench: &Bench, corpus: &Corpus) -> Result<Self> {
        let (folder, built) = kept_index(bench, "vmatch", corpus, |folder| {
            corpus.write_fasta(&folder.join("input.fa"))?;
            let alphabet = if corpus.alphabet() == Alphabet::Dna { "-dna" } else { "-protein" };
            let mut mkvtree = Command::new("mkvtree");
            mkvtree.args(["-db", "input.fa", "-indexname", "index", alphabet, "-pl"]).current_dir(folder);
            let run = execute_watched(mkvtree.arg("-allout"))?;
            std::fs::remove_file(folder.join("input.fa"))?;
            Ok(run)
        })?;
        read_into_system_cache(&folder)?;
        Ok(Self { folder, built })
    }

    /// Runs one process for all the patterns. Gives its milliseconds and each pattern's starts, if it ends in time.
    pub fn search(
        &self,
        patterns: &[Vec<u8>],
        k: u32,
        both_strands: bool,
        limit: Duration,
    ) -> Result<Option<(f64, Vec<BTreeSet<Start>>)>> {
        let fasta: Vec<u8> = patterns.iter().flat_map(|pattern| [b">\n", &pattern[..], b"\n"].concat()).collect();
        write(&self.folder.join("patterns.fa"), fasta)?;
        let mut vmatch = Command::new("vmatch");
        vmatch.args(["-complete", "-d"]).args(both_strands.then_some("-p")).current_dir(&self.folder);
        vmatch.args((k > 0).then(|| ["-e".into(), k.to_string()]).into_iter().flatten());
        vmatch.args(["-noevalue", "-noscore", "-noidentity", "-q", "patterns.fa", "index"]);
        let Some(run) = execute_within(&mut vmatch, limit)? else { return Ok(None) };
        let mut starts = vec![BTreeSet::new(); patterns.len()];
        for line in run.output.lines().filter(|line| !line.starts_with('#')) {
            let mut add = || {
                let [_, _, start, strand, _, pattern, _, cost] = line.split_whitespace().collect::<Vec<_>>()[..] else {
                    return None;
                };
                let start = (start.parse().ok()?, cost.parse().ok()?, strand == "P");
                Some(starts.get_mut(pattern.parse::<usize>().ok()?)?.insert(start))
            };
            add().with_context(|| format!("vmatch printed {line:?}"))?;
        }
        Ok(Some((run.ms, starts)))
    }
}
