//! The options of `sweep`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use gramstore::{Alphabet, CachePolicy, Method};
use gramstore_input::{InputOptions, Records};

use crate::bench::Bench;
use crate::corpus::{Corpus, Indexes, Shape};
use crate::measure::Io;
use crate::units::parse_size;

/// Each option of the first group takes a list, with commas.
#[derive(clap::Args)]
pub struct Args {
    /// Your own files and directories, which make one corpus
    #[arg(required_unless_present = "corpus")]
    files: Vec<PathBuf>,
    /// Named corpora, such as protein,english
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    corpus: Vec<String>,
    /// How much of each corpus, such as 10MB,100MB; all of it by default
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parse_size)]
    size: Vec<u64>,
    /// A store for each: default, none, or a kind with its parameters, such as qgram:q=3,2l:m=4
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "default")]
    pub index: Vec<Indexes>,
    /// Each is tried on every store that offers it
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "auto,scan")]
    pub method: Vec<Method>,
    /// Pattern lengths
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "20")]
    length: Vec<u32>,
    /// Edits allowed; each goes with every length that is greater
    #[arg(short, value_name = "LIST", value_delimiter = ',', default_value = "0,2,4")]
    k: Vec<u32>,
    /// Sizes of the buffer pool
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "256MiB", value_parser = parse_size)]
    pub cache: Vec<u64>,
    /// Replacement policies of the buffer pool: lru, s3fifo
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_values_t = [CachePolicy::default()])]
    pub cache_policy: Vec<CachePolicy>,
    /// Where pages come from
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "warm")]
    pub io: Vec<Io>,
    /// The most patterns to time at a point
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub patterns: u32,
    /// At a point, begin no further pattern after this long, once three are done
    #[arg(long, value_name = "S", default_value_t = 2.0)]
    pub seconds: f64,
    /// Search text under case folding
    #[arg(short, long)]
    pub ignore_case: bool,
    /// Names the folder of the results
    #[arg(long, default_value = "sweep", value_parser = folder_name)]
    pub name: String,
    /// Of your files: text, bytes, dna or protein; decided from their first records by default
    #[arg(long, requires = "files")]
    alphabet: Option<Alphabet>,
    /// Of your plain text files: a record a line or a file
    #[arg(long, value_parser = ["line", "file"], default_value = "line")]
    records: String,
    /// Of your tables or JSON Lines: the field that holds the text
    #[arg(long, value_name = "FIELD", requires = "files")]
    text_field: Option<String>,
    /// Of your files, such as latin1; guessed by default
    #[arg(long, default_value = "auto")]
    encoding: String,
}

fn folder_name(name: &str) -> Result<String> {
    let is_plain = |letter: char| letter.is_alphanumeric() || "-_".contains(letter);
    ensure!(!name.is_empty() && name.chars().all(is_plain), "use letters, digits, - and _");
    Ok(name.into())
}

/// One way of opening a store.
pub(super) struct Opening {
    pub io: Io,
    pub cache: u64,
    pub policy: CachePolicy,
}

impl Args {
    pub(super) fn openings(&self) -> Vec<Opening> {
        let mut openings = Vec::new();
        for &io in &self.io {
            for &cache in &self.cache {
                openings.extend(self.cache_policy.iter().map(|&policy| Opening { io, cache, policy }));
            }
        }
        openings
    }

    pub(super) fn corpora(&self, bench: &Bench) -> Result<Vec<Corpus>> {
        let mut corpora = self.corpus.iter().map(|name| Corpus::named(bench, name)).collect::<Result<Vec<_>>>()?;
        if !self.files.is_empty() {
            let records = if self.records == "file" { Records::File } else { Records::Line };
            let mut options = InputOptions::default().records(records).encoding(&self.encoding)?;
            if let Some(field) = &self.text_field {
                options = options.text_field(field);
            }
            corpora.push(Corpus::of_files(
                &self.files,
                options.exclude(&bench.data).exclude(&bench.results),
                self.alphabet,
            )?);
        }
        Ok(corpora)
    }

    pub(super) fn sizes(&self) -> Vec<Option<u64>> {
        if self.size.is_empty() { vec![None] } else { self.size.iter().copied().map(Some).collect() }
    }

    pub(super) fn shapes(&self) -> Result<Vec<Shape>> {
        let shapes = self.length.iter().flat_map(|&length| self.k.iter().map(move |&k| Shape::new(length, k)));
        let shapes = shapes.filter(|shape| shape.k < shape.length).map(Shape::checked).collect::<Result<Vec<_>>>()?;
        ensure!(!shapes.is_empty(), "no k is less than any length");
        Ok(shapes)
    }
}
