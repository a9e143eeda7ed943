//! Collections of short strings, their stores, and queries drawn from them.

use anyhow::Result;
use fastrand::Rng;
use gramstore::{Config, Index, Name, Options, Snapshot, Source};
use tempfile::TempDir;

use crate::bench::Bench;
use crate::corpus::Corpus;
use crate::measure::timed;

/// The records of these corpora that are not blank, each as one line, in a seeded random order.
pub fn shuffled(bench: &Bench, corpora: &[&str]) -> Result<Vec<String>> {
    let mut strings = Vec::new();
    for name in corpora {
        let texts = Corpus::named(bench, name)?.texts()?;
        strings.extend(texts.iter().map(|text| String::from_utf8_lossy(text).trim().replace(['\n', '\r'], " ")));
    }
    strings.retain(|string| !string.is_empty());
    Rng::with_seed(bench.seed).shuffle(&mut strings);
    Ok(strings)
}

/// Random strings of the collection, each after one random edit or, with `moves`, as likely one random move.
pub fn queries(strings: &[String], count: usize, moves: bool, seed: u64) -> Vec<String> {
    let random = &mut Rng::with_seed(seed);
    let mut query = || {
        let mut symbols: Vec<char> = strings[random.usize(..strings.len())].chars().collect();
        let at = random.usize(..symbols.len());
        let symbol = symbols[random.usize(..symbols.len())];
        match random.u8(..if moves { 6 } else { 3 }) {
            0 if symbols.len() > 1 => _ = symbols.remove(at),
            0 | 1 => symbols.insert(at, symbol),
            2 => symbols[at] = symbol,
            _ => {
                let end = random.usize(at + 1..=symbols.len());
                symbols[random.usize(..=at)..end].rotate_right(end - at);
            }
        }
        symbols.into_iter().collect()
    };
    (0..count).map(|_| query()).collect()
}

pub struct Built {
    pub snapshot: Snapshot,
    /// From the first record to the end of the commit.
    pub ms: f64,
    _folder: TempDir,
}

impl Built {
    pub fn new(bench: &Bench, strings: &[String], index: Index) -> Result<Self> {
        let folder = bench.scratch()?;
        let config = Config::default().with_indexes([index]);
        let mut writer = Options::new().threads(1).load(folder.path(), &config)?;
        writer.set_source(Source::new("strings"))?;
        let ((), ms) = timed(|| {
            for (string, line) in strings.iter().zip(1..) {
                writer.append(string.as_bytes())?;
                writer.end_record(Name::Line(line), b"")?;
            }
            writer.commit()
        })?;
        Ok(Self { snapshot: Options::new().open(folder.path())?.snapshot()?, ms, _folder: folder })
    }

    /// The index's megabytes, and those of its trie alone.
    pub fn megabytes(&self) -> Result<(f64, f64)> {
        let info = self.snapshot.info()?;
        let figures = info.indexes.iter().flat_map(|index| &index.figures);
        let trie: u64 = figures.filter(|figure| figure.0 == "trie_bytes").map(|figure| figure.1).sum();
        Ok((info.indexes.iter().map(|index| index.bytes).sum::<u64>() as f64 / 1e6, trie as f64 / 1e6))
    }
}
