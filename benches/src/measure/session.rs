//! A store, opened in one of the ways that are measured.

use std::fmt;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use clap::ValueEnum;
use gramstore::{CachePolicy, Error, Match, Options, Query, Snapshot, Store, Strand};

use super::answer::Answer;
use super::timings::{Sample, Timings};

/// Where pages come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Io {
    /// Files in the system's cache, and a buffer pool warmed by other patterns
    Warm,
    /// Direct I/O, and a buffer pool warmed by other patterns
    Direct,
    /// Direct I/O, and an empty buffer pool for each pattern
    Cold,
}

impl fmt::Display for Io {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(["warm", "direct", "cold"][*self as usize])
    }
}

/// How long to go on with a series of patterns.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Once this has passed, no further pattern is begun...
    pub budget: Duration,
    /// ...provided that this many are done.
    pub least: usize,
    /// A single search is stopped after this.
    pub cap: Option<Duration>,
}

impl Effort {
    pub const ALL: Self = Self { budget: Duration::MAX, least: 0, cap: None };

    pub fn seconds(seconds: f64, least: usize) -> Self {
        Self { budget: Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX), least, cap: None }
    }
}

pub struct Session {
    store: Store,
    snapshot: Snapshot,
    io: Io,
    counts_only: bool,
}

impl Session {
    /// Opens a store, with the default buffer pool unless a size is given.
    pub fn open(path: &Path, io: Io, cache: Option<u64>) -> Result<Self> {
        Self::with_policy(path, io, cache, CachePolicy::default())
    }

    pub fn with_policy(path: &Path, io: Io, cache: Option<u64>, policy: CachePolicy) -> Result<Self> {
        let options = Options::new().direct(io != Io::Warm).cache_policy(policy);
        let options = if let Some(bytes) = cache { options.cache(bytes as usize) } else { options };
        let store = options.open(path)?;
        let snapshot = store.snapshot()?;
        if io == Io::Warm {
            read_into_system_cache(path)?;
        } else {
            let path = path.display();
            ensure!(snapshot.info()?.direct, "{path} cannot be read with direct I/O; put --data on a disk of Linux");
        }
        Ok(Self { store, snapshot, io, counts_only: false })
    }

    /// Counts rows instead of taking them, which leaves out work that is the same for every method.
    pub fn counting(self) -> Self {
        Self { counts_only: true, ..self }
    }

    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    /// Empties the buffer pool, warms it with `others` for up to a quarter of the budget, and times `patterns`.
    pub fn measure(&self, query: &Query, others: &[Vec<u8>], patterns: &[Vec<u8>], effort: Effort) -> Result<Timings> {
        self.store.clear_cache();
        if self.io != Io::Cold {
            self.time(query, others, Effort { budget: effort.budget / 4, least: 1, ..effort })?;
        }
        self.time(query, patterns, effort)
    }

    /// Times the patterns in order, on this thread.
    pub fn time(&self, query: &Query, patterns: &[Vec<u8>], effort: Effort) -> Result<Timings> {
        let start = Instant::now();
        let mut samples = Vec::new();
        for pattern in patterns {
            if samples.len() >= effort.least.max(1) && start.elapsed() > effort.budget {
                break;
            }
            samples.push(self.search(query.with_pattern(pattern), effort.cap)?);
        }
        Ok(Timings(samples))
    }

    /// Times one search, from the pattern to the last row with its record and alignment.
    pub fn search(&self, query: Query, cap: Option<Duration>) -> Result<Sample> {
        if self.io == Io::Cold {
            self.store.clear_cache();
        }
        let start = Instant::now();
        let mut answer = Answer::default();
        let query = if let Some(cap) = cap { query.deadline(start + cap) } else { query };
        let mut rows = self.snapshot.search(&query)?;
        let mut add =
            |row: Match| answer.add(row.record().len(), row.end(), row.cost().into(), row.strand() == Strand::Reverse);
        let taken = match self.counts_only {
            true => rows.count_rows().map(|count| answer.rows = count),
            false => rows.try_for_each(|row| row.map(&mut add)),
        };
        let stats = rows.stats();
        drop(rows);
        let ms = start.elapsed().as_secs_f64() * 1e3;
        match taken {
            Ok(()) => Ok(Sample { ms, stats, answer: Some(answer) }),
            Err(Error::TimedOut) => Ok(Sample { ms, stats, answer: None }),
            Err(error) => Err(error.into()),
        }
    }
}

/// Reads every file of a folder.
pub fn read_into_system_cache(folder: &Path) -> Result<()> {
    let mut buffer = vec![0; 1 << 18];
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_file() {
            let mut file = File::open(path)?;
            while file.read(&mut buffer)? > 0 {}
        }
    }
    Ok(())
}
