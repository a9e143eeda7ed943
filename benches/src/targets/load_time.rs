//! The time to build the default store, beside release 1's.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::loads::TIMING;
use super::rows::Row;
use super::setup::Setup;
use crate::corpus::Corpus;
use crate::measure::median;
use crate::peers::{Built, Gramstore};
use crate::report::{Bound, Report, Table, Verdict, ratio, row};

/// Our time over release 1's.
const TARGET: Bound = Bound::AtMost(1.25);

pub(super) struct LoadRow {
    corpus: &'static str,
    is_large: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Measured {
    label: String,
    ours: Vec<Built>,
    release_1: Vec<Built>,
}

impl Row for LoadRow {
    const GROUP: &str = "load-time";
    const ALL: &[Self] = &[
        Self { corpus: "dna", is_large: false },
        Self { corpus: "protein", is_large: false },
        Self { corpus: "english", is_large: false },
        Self { corpus: "dna-large", is_large: true },
        Self { corpus: "protein-large", is_large: true },
    ];
    type Measured = Measured;

    fn name(&self) -> String {
        self.corpus.into()
    }

    fn is_on_request(&self) -> bool {
        self.is_large
    }

    fn prepare(&self, setup: &Setup) -> Result<()> {
        let input = setup.corpus(self.corpus)?.input_file(setup.bench)?;
        std::io::copy(&mut std::fs::File::open(input)?, &mut std::io::sink())?;
        Ok(())
    }

    fn measure(&self, setup: &Setup) -> Result<Measured> {
        self.prepare(setup)?;
        let corpus = setup.corpus(self.corpus)?;
        let mut measured = Measured { label: corpus.label(), ours: Vec::new(), release_1: Vec::new() };
        for _ in 0..setup.args.rounds {
            measured.ours.push(build(setup, &setup.ours, &corpus)?);
            if let Some(program) = &setup.release_1 {
                measured.release_1.push(build(setup, program, &corpus)?);
            }
        }
        Ok(measured)
    }

    fn report(rows: &[Measured]) -> Report {
        let mut table = Table::new(
            "Load time",
            "Building the default store. The ratio is our time over release 1's, and should be at most 1.25.",
            &["corpus", "runs", "release 1 s", "gramstore s", "ratio", "release 1 peak MiB", "peak MiB", "met"],
        );
        let seconds = |runs: &[Built]| (!runs.is_empty()).then(|| median(runs.iter().map(|run| run.seconds)));
        let peak = |runs: &[Built]| runs.iter().filter_map(|run| run.peak_mib).reduce(f64::max);
        let mut slowdowns = Vec::new();
        for Measured { label, ours, release_1 } in rows {
            let slowdown = ratio(seconds(ours), seconds(release_1));
            let mut cells = row![&**label, ours.len(), seconds(release_1), seconds(ours), slowdown];
            cells.extend(row![peak(release_1), peak(ours), TARGET.judge(slowdown)]);
            table.push(cells);
            slowdowns.push((label.clone(), slowdown));
        }
        let mut report = Report::new(Self::GROUP, "Loading beside release 1").method(TIMING).method(
            "The two programs take turns, with the same `--threads` and `--memory`. The median time and the highest \
             peak count.",
        );
        report.tables.push(table);
        report.verdicts.push(Verdict::worst("Load time over release 1's, worst corpus", slowdowns, TARGET));
        report
    }
}

/// Builds a store that is not kept.
fn build(setup: &Setup, program: &Gramstore, corpus: &Corpus) -> Result<Built> {
    let scratch = setup.bench.scratch()?;
    let store = scratch.path().join("store");
    let run = program.build_corpus(setup.bench, corpus, &store)?;
    Built::of(&run, &store)
}
