//! The same patterns on a tenth of a corpus and on all of it.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::rows::Row;
use super::setup::{Compared, Comparison, METHOD, Setup};
use crate::corpus::{Corpus, Workload};
use crate::report::{Bound, Report, Table, Verdict, ratio, row};
use crate::units::MB;

pub(super) struct GrowthRow {
    corpus: &'static str,
    tenth_bytes: u64,
    workload: Workload,
    target: Option<Target>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Target {
    /// The whole takes at most this many times the tenth's time.
    Growth(f64),
    /// On the whole, we are this many times faster than release 1.
    SpeedUp(f64),
}

const fn protein(workload: Workload, target: Option<Target>) -> GrowthRow {
    GrowthRow { corpus: "protein-large", tenth_bytes: 142 * MB, workload, target }
}

const fn dna(workload: Workload, target: Option<Target>) -> GrowthRow {
    GrowthRow { corpus: "dna-large", tenth_bytes: 71 * MB, workload, target }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Measured {
    label: String,
    target: Option<Target>,
    tenth: Compared,
    whole: Compared,
}

impl GrowthRow {
    fn tenth(&self, setup: &Setup) -> Result<Corpus> {
        let bytes = setup.args.size.map_or(self.tenth_bytes, |size| self.tenth_bytes.min(size.div_ceil(10)));
        Ok(setup.corpus(self.corpus)?.first(Some(bytes)))
    }
}

impl Row for GrowthRow {
    const GROUP: &str = "growth";
    const ALL: &[Self] = &[
        protein(Workload::edits(20, 2, 4_000), Some(Target::Growth(2.0))),
        protein(Workload::edits(50, 8, 2_000), Some(Target::SpeedUp(2.0))),
        protein(Workload::edits(12, 2, 60), Some(Target::SpeedUp(3.0))),
        dna(Workload::edits(100, 5, 4_000), Some(Target::Growth(1.5))),
        // Short pieces must grow with the text. Its target is that against Columba.
        dna(Workload::edits(23, 3, 20), None),
    ];
    type Measured = Measured;

    fn name(&self) -> String {
        format!("{}:{}", self.corpus, self.workload)
    }

    fn prepare(&self, setup: &Setup) -> Result<()> {
        let tenth = self.tenth(setup)?;
        setup.pattern_file(&tenth, self.workload)?;
        setup.prepare_stores(&tenth)?;
        setup.prepare_stores(&setup.corpus(self.corpus)?)
    }

    fn measure(&self, setup: &Setup) -> Result<Measured> {
        let corpus = setup.corpus(self.corpus)?;
        let first_tenth = self.tenth(setup)?;
        let file = setup.pattern_file(&first_tenth, self.workload)?;
        let mut tenth = Comparison::new(setup, &first_tenth, &file)?;
        let mut whole = Comparison::new(setup, &corpus, &file)?;
        for _ in 0..setup.args.rounds {
            tenth.run_both()?;
            whole.run_both()?;
        }
        let label = format!("{} {}", corpus.label(), self.workload);
        Ok(Measured { label, target: self.target, tenth: tenth.result(), whole: whole.result() })
    }

    fn report(rows: &[Measured]) -> Report {
        let mut report = Report::new(Self::GROUP, "Ten times the text")
            .method(METHOD)
            .method("The tenth is the start of the corpus, and the patterns are drawn from it.");
        let mut table = Table::new(
            "Growth",
            "Mean milliseconds a pattern on a tenth of the corpus and on all of it. Growth is the ratio of ours.",
            &["length/k", "patterns", "release 1, tenth", "release 1, all", "tenth", "all", "growth", "times faster"],
        );
        for Measured { label, target, tenth, whole } in rows {
            let growth = ratio(whole.ours, tenth.ours);
            let speed_up = ratio(whole.release_1, whole.ours);
            let mut cells = row![&**label, whole.patterns, tenth.release_1, whole.release_1];
            cells.extend(row![tenth.ours, whole.ours, growth, speed_up]);
            table.push(cells);
            report.verdicts.extend(target.map(|target| match target {
                Target::Growth(most) => Verdict::new("Time on all, over a tenth's", label, growth, Bound::AtMost(most)),
                Target::SpeedUp(least) => {
                    Verdict::new("Times faster than release 1", label, speed_up, Bound::AtLeast(least))
                }
            }));
        }
        report.tables.push(table);
        report
    }
}
