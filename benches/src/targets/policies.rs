//! The buffer pool's replacement policies, side by side.

use anyhow::Result;
use gramstore::CachePolicy;
use serde::{Deserialize, Serialize};

use super::rows::Row;
use super::setup::Setup;
use crate::corpus::{Patterns, Workload};
use crate::measure::{Effort, Io, Session, Timings, median};
use crate::peers::CommandStore;
use crate::report::{Bound, Report, Table, Verdict, row};
use crate::units::{MIB, size};

pub(super) struct PolicyRow {
    corpus: &'static str,
    workload: Workload,
    cache: u64,
}

const fn point(corpus: &'static str, workload: Workload, cache_mib: u64) -> PolicyRow {
    PolicyRow { corpus, workload, cache: cache_mib * MIB }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Measured {
    label: String,
    cache: u64,
    lru: PolicyRun,
    s3fifo: PolicyRun,
}

#[derive(Serialize, Deserialize)]
struct PolicyRun {
    ms: f64,
    hit_rate: f64,
}

impl PolicyRun {
    fn of(rounds: &[Timings]) -> Self {
        Self { ms: median(rounds.iter().map(Timings::mean)), hit_rate: median(rounds.iter().map(Timings::hit_rate)) }
    }
}

impl Row for PolicyRow {
    const GROUP: &str = "policies";
    const ALL: &[Self] = &[
        point("protein", Workload::edits(50, 8, 2_000), 16),
        point("protein", Workload::edits(50, 8, 2_000), 256),
        point("dna", Workload::edits(23, 3, 60), 16),
        point("dna", Workload::edits(23, 3, 60), 256),
        point("english", Workload::edits(20, 2, 150), 16),
    ];
    type Measured = Measured;

    fn name(&self) -> String {
        format!("{}:{}:{}", self.corpus, self.workload, size(self.cache))
    }

    fn prepare(&self, setup: &Setup) -> Result<()> {
        setup.prepare_stores(&setup.corpus(self.corpus)?)
    }

    fn measure(&self, setup: &Setup) -> Result<Measured> {
        let corpus = setup.corpus(self.corpus)?;
        let store = CommandStore::ours(setup.bench, &setup.ours, &corpus)?;
        let Workload { shape, count, .. } = setup.scaled(self.workload);
        let source = Patterns::of(setup.bench, &corpus)?;
        let others = source.others(shape, count)?;
        let patterns = source.timed(shape, count)?;
        let open = |policy| Session::with_policy(&store.path, Io::Warm, Some(self.cache), policy);
        let lru = open(CachePolicy::Lru)?;
        let s3fifo = open(CachePolicy::S3Fifo)?;
        let mut lru_rounds = Vec::new();
        let mut s3fifo_rounds = Vec::new();
        for _ in 0..setup.args.rounds {
            lru_rounds.push(lru.measure(&shape.query(), &others, &patterns, Effort::ALL)?);
            s3fifo_rounds.push(s3fifo.measure(&shape.query(), &others, &patterns, Effort::ALL)?);
        }
        lru_rounds[0].check_against(&s3fifo_rounds[0], &patterns, "the two policies")?;
        Ok(Measured {
            label: format!("{} {shape}", corpus.label()),
            cache: self.cache,
            lru: PolicyRun::of(&lru_rounds),
            s3fifo: PolicyRun::of(&s3fifo_rounds),
        })
    }

    fn report(rows: &[Measured]) -> Report {
        let mut table = Table::new(
            "Cache policies",
            "Mean milliseconds of a search under each policy, and the share of pages that the buffer pool held.",
            &["length/k", "cache", "lru ms", "s3fifo ms", "lru hit rate", "s3fifo hit rate"],
        );
        let mut log_ratios = 0.0;
        for Measured { label, cache, lru, s3fifo } in rows {
            table.push(row![&**label, size(*cache), lru.ms, s3fifo.ms, lru.hit_rate, s3fifo.hit_rate]);
            let ratio =
                if CachePolicy::default() == CachePolicy::Lru { lru.ms / s3fifo.ms } else { s3fifo.ms / lru.ms };
            log_ratios += ratio.ln();
        }
        let mut report = Report::new(Self::GROUP, "Replacement policies").method(
            "Searches on one thread, with the store in the system's cache. The policies take turns, and the median of \
             each one's runs counts. Before a run, the pool is emptied and then warmed by as many other patterns. The \
             rows must be the same.",
        );
        let what = format!("Time under the default policy, {}, over the other's", CachePolicy::default());
        let geometric_mean = (log_ratios / rows.len() as f64).exp();
        report.verdicts.push(Verdict::new(what, "geometric mean of the rows", geometric_mean, Bound::AtMost(1.0)));
        report.tables.push(table);
        report
    }
}
