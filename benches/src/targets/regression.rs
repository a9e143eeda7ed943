//! The search shapes as pattern files, beside release 1.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::rows::Row;
use super::setup::{Compared, Comparison, METHOD, Setup};
use super::shapes::{SHAPES, SearchShape};
use crate::report::{Bound, Report, Table, Verdict, ratio, row};

/// Our time over release 1's.
const TARGET: Bound = Bound::AtMost(1.2);

#[derive(Serialize, Deserialize)]
pub(super) struct Measured {
    label: String,
    times: Compared,
}

impl Row for SearchShape {
    const GROUP: &str = "regression";
    const ALL: &[Self] = &SHAPES;
    type Measured = Measured;

    fn name(&self) -> String {
        format!("{}:{}", self.corpus, self.workload)
    }

    fn prepare(&self, setup: &Setup) -> Result<()> {
        let corpus = setup.corpus(self.corpus)?;
        setup.pattern_file(&corpus, self.workload)?;
        setup.prepare_stores(&corpus)
    }

    fn measure(&self, setup: &Setup) -> Result<Measured> {
        let corpus = setup.corpus(self.corpus)?;
        let file = setup.pattern_file(&corpus, self.workload)?;
        let mut comparison = Comparison::new(setup, &corpus, &file)?;
        for _ in 0..setup.args.rounds {
            comparison.run_both()?;
        }
        Ok(Measured { label: format!("{} {}", corpus.label(), self.workload), times: comparison.result() })
    }

    fn report(rows: &[Measured]) -> Report {
        let mut table = Table::new(
            "Beside release 1",
            "Mean milliseconds a pattern. The ratio is our time over release 1's, and should be at most 1.2.",
            &["length/k", "patterns", "rows a pattern", "release 1", "gramstore", "ratio", "met"],
        );
        let mut slowdowns = Vec::new();
        for Measured { label, times } in rows {
            let slowdown = ratio(times.ours, times.release_1);
            let met = TARGET.judge(slowdown);
            table.push(row![
                &**label,
                times.patterns,
                times.rows_a_pattern(),
                times.release_1,
                times.ours,
                slowdown,
                met
            ]);
            slowdowns.push((label.clone(), slowdown));
        }
        let mut report = Report::new(Self::GROUP, "Searches beside release 1").method(METHOD);
        report.tables.push(table);
        report.verdicts.push(Verdict::worst("Search time over release 1's, worst row", slowdowns, TARGET));
        report
    }
}
