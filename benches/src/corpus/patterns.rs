//! Seeded random patterns.

use std::fmt;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};
use fastrand::Rng;
use gramstore::limits::PATTERN_SYMBOLS;
use gramstore::{Alphabet, Query};

use super::records::Corpus;
use super::stores::RECORD_END;
use crate::bench::Bench;

const MOST_DRAWS: usize = 200_000;

/// A pattern's length in symbols, and the edits allowed: `50/8`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub length: u32,
    pub k: u32,
}

impl Shape {
    pub const fn new(length: u32, k: u32) -> Self {
        Self { length, k }
    }

    pub fn checked(self) -> Result<Self> {
        ensure!(self.k < self.length, "in {self}, k must be less than the length");
        ensure!(u64::from(self.length) <= PATTERN_SYMBOLS, "a pattern has at most {PATTERN_SYMBOLS} symbols");
        Ok(self)
    }

    /// A search with this k, yet to be given its pattern.
    pub fn query(self) -> Query {
        Query::new("").edits(self.k)
    }
}

impl FromStr for Shape {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let shape = text.split_once('/').and_then(|(length, k)| Some(Self::new(length.parse().ok()?, k.parse().ok()?)));
        shape.context("write a length and k, such as 50/8")?.checked()
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(&format!("{}/{}", self.length, self.k))
    }
}

/// Draws patterns from a corpus: substrings of its records, each position as likely as any other, with k/2 random
/// edits. In DNA a substring with an N is drawn again; nothing else is passed over.
pub struct Patterns {
    text: File,
    bytes: u64,
    alphabet: Alphabet,
    label: String,
    seed: u64,
    substitutions_only: bool,
}

type Symbol = Vec<u8>;

impl Patterns {
    pub fn of(bench: &Bench, corpus: &Corpus) -> Result<Self> {
        let text = File::open(corpus.flat_text(bench)?)?;
        let bytes = text.metadata()?.len();
        ensure!(bytes > 0, "{} has no records", corpus.label());
        Ok(Self {
            text,
            bytes,
            alphabet: corpus.alphabet(),
            label: corpus.label(),
            seed: bench.seed,
            substitutions_only: false,
        })
    }

    /// For searches by Hamming distance, which would not find a pattern's origin across a gap.
    pub fn substitutions_only(self) -> Self {
        Self { substitutions_only: true, ..self }
    }

    /// The patterns to time. Fewer are a prefix of more.
    pub fn timed(&self, shape: Shape, count: usize) -> Result<Vec<Vec<u8>>> {
        self.draw(shape, count, 0)
    }

    /// Other patterns of the same kind, to warm a cache with.
    pub fn others(&self, shape: Shape, count: usize) -> Result<Vec<Vec<u8>>> {
        self.draw(shape, count, 1)
    }

    fn draw(&self, shape: Shape, count: usize, series: u64) -> Result<Vec<Vec<u8>>> {
        let mix = |seed: u64, part: u64| Rng::with_seed(seed ^ part).u64(..);
        let mut rng = Rng::with_seed([0, shape.length.into(), shape.k.into(), series].into_iter().fold(self.seed, mix));
        (0..count).map(|_| self.pattern(shape, &mut rng)).collect()
    }

    fn pattern(&self, Shape { length, k }: Shape, rng: &mut Rng) -> Result<Vec<u8>> {
        let mut edits = [0; 3];
        for _ in 0..k / 2 {
            let kind = if self.substitutions_only { 0 } else { rng.usize(..3) };
            edits[kind] += 1;
        }
        let [substitutions, deletions, insertions] = edits;
        let mut symbols = self.substring(length as usize + deletions - insertions, rng)?;
        for _ in 0..substitutions {
            let at = rng.usize(..symbols.len());
            // A text of one symbol has no other to offer.
            for _ in 0..100 {
                let other = self.substring(1, rng)?.concat();
                if std::mem::replace(&mut symbols[at], other) != symbols[at] {
                    break;
                }
            }
        }
        for _ in 0..deletions {
            symbols.remove(rng.usize(..symbols.len()));
        }
        for _ in 0..insertions {
            symbols.insert(rng.usize(..=symbols.len()), self.substring(1, rng)?.concat());
        }
        Ok(symbols.concat())
    }

    fn substring(&self, length: usize, rng: &mut Rng) -> Result<Vec<Symbol>> {
        let is_text = self.alphabet == Alphabet::Text;
        let continues = |byte: u8| is_text && byte & 0xc0 == 0x80;
        let is_barred = |byte: u8| byte == RECORD_END || self.alphabet == Alphabet::Dna && byte | 0x20 == b'n';
        let mut window = Vec::new();
        for _ in 0..MOST_DRAWS {
            window.clear();
            (&self.text).seek(SeekFrom::Start(rng.u64(..self.bytes)))?;
            (&self.text).take(length as u64 * if is_text { 4 } else { 1 }).read_to_end(&mut window)?;
            let usable = window.split(|&byte| is_barred(byte)).next().unwrap_or_default();
            let symbols = || usable.chunk_by(|&before, &byte| before >= 0x80 && continues(byte)).take(length);
            if symbols().count() == length && !continues(usable[0]) {
                return Ok(symbols().map(Vec::from).collect());
            }
        }
        bail!("{} has few or no records of {length} symbols; use shorter patterns, or longer records", self.label)
    }
}
