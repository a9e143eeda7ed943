//! SQLite, through its shell.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use gramstore_input::Name;

use super::kept::{Built, kept_index};
use crate::bench::Bench;
use crate::corpus::Corpus;
use crate::measure::timed;
use crate::process::{Dialogue, execute_watched};

/// As much memory as gramstore's loader has by default.
const CACHE: &str = "pragma cache_size = -1048576;";

/// An open database.
pub struct Sqlite(Dialogue);

fn shell(folder: &Path) -> Command {
    let mut shell = Command::new("sqlite3");
    shell.args(["-batch", "-bail", "-noheader", "-list", "records.db"]).current_dir(folder);
    shell
}

fn quoted(text: &[u8]) -> String {
    format!("'{}'", String::from_utf8_lossy(text).replace('\'', "''"))
}

impl Sqlite {
    /// The folder of an FTS5 trigram table of the corpus. Its input is parsed for it, off the clock.
    pub fn trigram_index(bench: &Bench, corpus: &Corpus) -> Result<(PathBuf, Built)> {
        kept_index(bench, "fts5", corpus, |folder| {
            let mut rows = BufWriter::new(File::create(folder.join("rows"))?);
            corpus.for_each(|item| {
                let name = if let Name::Given(name) = item.name { name } else { b"-" };
                Ok(rows.write_all(&[name, b"\x1f", item.text, b"\x1e"].concat())?)
            })?;
            rows.flush()?;
            let create = "create virtual table records using fts5(name unindexed, text, tokenize = 'trigram');";
            let script = [CACHE, "pragma journal_mode = off;", create, ".import --ascii rows records"];
            let run = execute_watched(shell(folder).args(script))?;
            std::fs::remove_file(folder.join("rows"))?;
            Ok(run)
        })
    }

    /// Opens the database in this folder, and runs statements of which only the last prints, a line.
    pub fn open(folder: &Path, setup: &str) -> Result<Self> {
        let mut dialogue = Dialogue::start(&mut shell(folder))?;
        dialogue.ask(&format!("{CACHE} {setup}"))?;
        Ok(Self(dialogue))
    }

    /// The number of records that hold the pattern, and the milliseconds.
    pub fn find(&mut self, pattern: &[u8]) -> Result<(u64, f64)> {
        let phrase = quoted(format!("\"{}\"", String::from_utf8_lossy(pattern).replace('"', "\"\"")).as_bytes());
        let (reply, ms) = timed(|| self.0.ask(&format!("select count(*) from records where records match {phrase};")))?;
        Ok((reply.parse().with_context(|| format!("sqlite3 answered {reply:?}"))?, ms))
    }

    /// The milliseconds of each durable commit of one row into a plain table.
    pub fn commit_each(folder: &Path, journal: &str, texts: &[Vec<u8>]) -> Result<Vec<f64>> {
        let setup =
            format!("pragma synchronous = full; create table records(name, text); pragma journal_mode = {journal};");
        let mut database = Self::open(folder, &setup)?;
        let commit = |(number, text): (usize, &Vec<u8>)| {
            let insert = format!("insert into records values('added-{number}', {}); select 1;", quoted(text));
            Ok(timed(|| database.0.ask(&insert))?.1)
        };
        texts.iter().enumerate().map(commit).collect()
    }
}
