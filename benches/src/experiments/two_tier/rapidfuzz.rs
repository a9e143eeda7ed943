//! The RapidFuzz peer, through Python.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use serde::Deserialize;

use crate::bench::{Bench, write};

/// What it did at one k.
#[derive(Deserialize)]
pub struct Scan {
    pub version: String,
    /// The milliseconds of `process.extract` for each of the first queries.
    pub singles: Vec<f64>,
    /// Those of `process.cdist` for all of them together.
    pub batch: f64,
    /// How many records each query matches.
    pub rows: Vec<u64>,
}

pub fn python(bench: &Bench, given: Option<&Path>) -> PathBuf {
    let own = Some(bench.data.join("peers/rapidfuzz/bin/python")).filter(|path| path.exists());
    given.map(PathBuf::from).or(own).unwrap_or_else(|| "python3".into())
}

/// A scan for each k, or none if the peer is not installed.
pub fn scan(bench: &Bench, python: &Path, lists: [&[String]; 2], singles: usize, ks: &[u32]) -> Result<Vec<Scan>> {
    let probe = Command::new(python).args(["-c", "import rapidfuzz, numpy"]).output();
    if !probe.is_ok_and(|output| output.status.success()) {
        eprintln!("RapidFuzz is not measured: install rapidfuzz and numpy for {}, or give --python", python.display());
        return Ok(Vec::new());
    }
    let folder = bench.scratch()?;
    let files = ["records", "queries"].map(|name| folder.path().join(name));
    files.iter().zip(lists).try_for_each(|(file, list)| write(file, list.join("\n")))?;
    let mut command = Command::new(python);
    command.args(["-c", include_str!("peer.py")]).args(files).arg(singles.to_string());
    let output = command.args(ks.iter().map(u32::to_string)).output()?;
    ensure!(output.status.success(), "RapidFuzz failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(serde_json::Deserializer::from_slice(&output.stdout).into_iter().collect::<Result<_, _>>()?)
}
