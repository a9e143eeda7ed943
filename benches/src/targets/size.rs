//! The size of the default store, beside release 1's.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::rows::Row;
use super::setup::Setup;
use crate::report::{Bound, Report, Table, Verdict, row};
use crate::units::MB;

/// The most that a store may be, in times its text.
const DNA_TARGET: f64 = 4.0;
const PROTEIN_TARGET: f64 = 4.3;

pub(super) struct SizeRow {
    corpus: &'static str,
    target: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Measured {
    label: String,
    target: Option<f64>,
    text_bytes: u64,
    our_bytes: u64,
    release_1_bytes: Option<u64>,
}

impl Row for SizeRow {
    const GROUP: &str = "size";
    const ALL: &[Self] = &[
        Self { corpus: "dna", target: Some(DNA_TARGET) },
        Self { corpus: "dna-large", target: Some(DNA_TARGET) },
        Self { corpus: "peptides", target: Some(PROTEIN_TARGET) },
        Self { corpus: "protein", target: Some(PROTEIN_TARGET) },
        Self { corpus: "protein-large", target: Some(PROTEIN_TARGET) },
        Self { corpus: "english", target: None },
    ];
    type Measured = Measured;

    fn name(&self) -> String {
        self.corpus.into()
    }

    fn prepare(&self, setup: &Setup) -> Result<()> {
        setup.prepare_stores(&setup.corpus(self.corpus)?)
    }

    fn measure(&self, setup: &Setup) -> Result<Measured> {
        let corpus = setup.corpus(self.corpus)?;
        let stores = setup.stores(&corpus)?;
        let mut text_bytes = 0;
        corpus.for_each(|item| {
            text_bytes += item.text.len() as u64;
            Ok(())
        })?;
        Ok(Measured {
            label: corpus.label(),
            target: self.target,
            text_bytes,
            our_bytes: stores.ours.built.bytes,
            release_1_bytes: stores.release_1.map(|store| store.built.bytes),
        })
    }

    fn report(rows: &[Measured]) -> Report {
        let mut report = Report::new(Self::GROUP, "Store size")
            .method("A store's size is that of all files in its directory after `gramstore build`, with its defaults.");
        let mut table = Table::new(
            "Store size",
            "The default store, in times the bytes of its records' text.",
            &["corpus", "text MB", "release 1", "gramstore"],
        );
        for row in rows {
            let times_the_text = |bytes: u64| bytes as f64 / row.text_bytes as f64;
            let ours = times_the_text(row.our_bytes);
            let megabytes = row.text_bytes as f64 / MB as f64;
            table.push(row![&*row.label, megabytes, row.release_1_bytes.map(times_the_text), ours]);
            let verdict = |most| Verdict::new("Default store, times the text", &row.label, ours, Bound::AtMost(most));
            report.verdicts.extend(row.target.map(verdict));
        }
        report.tables.push(table);
        report
    }
}
