//! A corpus under test.

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use gramstore::{IndexInfo, Record, Snapshot, Store};

use crate::bench::Bench;
use crate::corpus::Corpus;

pub struct Subject {
    pub label: String,
    pub snapshot: Snapshot,
    records: Vec<Record>,
    seed: u64,
}

impl Subject {
    pub fn open(bench: &Bench, corpus: &Corpus) -> Result<Self> {
        let snapshot = Store::open(corpus.store(bench, &"esp".parse()?)?)?.snapshot()?;
        let records = snapshot.records().collect::<Result<_, _>>()?;
        Ok(Self { label: corpus.label(), snapshot, records, seed: bench.seed })
    }

    pub fn index(&self) -> Result<IndexInfo> {
        self.snapshot.info()?.indexes.pop().context("the store has no index")
    }

    /// The same numbers for the same purpose, whatever else is run.
    pub fn random(&self, purpose: u64) -> Rng {
        Rng::with_seed(self.seed << 32 ^ purpose)
    }

    /// A passage of so many bytes. Every start is as likely as any other.
    pub fn passage(&self, random: &mut Rng, length: u32) -> Result<Vec<u8>> {
        let starts = |record: &Record| (record.len() + 1).saturating_sub(length.into());
        let total: u64 = self.records.iter().map(starts).sum();
        ensure!(total > 0, "no record of {} has {length} bytes", self.label);
        let mut start = random.u64(..total);
        let mut record = 0;
        while start >= starts(&self.records[record]) {
            start -= starts(&self.records[record]);
            record += 1;
        }
        Ok(self.records[record].read(start..start + u64::from(length))?)
    }
}
