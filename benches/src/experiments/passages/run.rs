//! Running the parts, and the size of the index.

use anyhow::{Context, Result};

use super::args::{Args, Part};
use super::subject::Subject;
use super::{planted, thresholds};
use crate::bench::Bench;
use crate::corpus::Corpus;
use crate::progress::step;
use crate::report::{Bound, Report, Table, Verdict, row};
use crate::units::MB;

pub fn run(bench: &Bench, args: &Args) -> Result<Report> {
    let mut report = Report::new("siedm", "Passages with moved blocks");
    let parts = [(Part::Thresholds, thresholds::METHOD), (Part::Planted, planted::METHOD)];
    let wants = |part| args.only.is_none_or(|only| only == part);
    report.method.extend(parts.iter().filter(|part| wants(part.0)).map(|part| part.1.to_owned()));
    report.tables.push(Table::new(
        "Size",
        "The grammar's rules, and the bytes that the index takes for them.",
        &["corpus", "text MB", "rules", "index MB", "bytes a rule"],
    ));
    for name in &args.corpora {
        let subject = Subject::open(bench, &Corpus::named(bench, name)?.first(args.quick.then_some(2 * MB)))?;
        add_size(&subject, &mut report)?;
        if wants(Part::Thresholds) {
            step(&format!("timing {}", subject.label), || thresholds::measure(&subject, args, &mut report))?;
        }
        if wants(Part::Planted) {
            step(&format!("planting moves in {}", subject.label), || planted::measure(&subject, args, &mut report))?;
        }
    }
    Ok(report)
}

fn add_size(subject: &Subject, report: &mut Report) -> Result<()> {
    let index = subject.index()?;
    let text = subject.snapshot.info()?.text_bytes;
    let rules = index.figures.iter().find(|figure| figure.0 == "rules").context("the index has no rules")?.1;
    let each = index.bytes as f64 / rules as f64;
    let in_mb = |bytes: u64| bytes as f64 / MB as f64;
    report.tables[0].push(row![subject.label.as_str(), in_mb(text), rules, in_mb(index.bytes), each]);
    report.verdicts.push(Verdict::new("bytes a rule", &subject.label, each, Bound::AtMost(16.0)));
    Ok(())
}
