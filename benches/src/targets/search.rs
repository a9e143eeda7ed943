//! Searches, warm and cold, beside sassy and the engine's own scan.

use std::path::PathBuf;

use anyhow::Result;
use gramstore::{Alphabet, Method, Stats};

use super::options::Args;
use super::search_report::{Measured, Run, Versus, report};
use crate::bench::{Bench, created};
use crate::corpus::{Indexes, Patterns, Shape};
use crate::measure::{Effort, Io, Session, Timings};
use crate::peers::Sassy;
use crate::progress;
use crate::report::{load, store};

/// A corpus, a shape, and how many times faster than sassy a warm search should be.
pub(super) type Row = (&'static str, Shape, f64);

pub(super) const ROWS: [Row; 14] = [
    ("protein", Shape::new(20, 0), 2000.0),
    ("protein", Shape::new(20, 2), 1000.0),
    ("protein", Shape::new(50, 8), 1000.0),
    ("protein", Shape::new(100, 11), 1000.0),
    ("protein", Shape::new(40, 8), 200.0),
    ("protein", Shape::new(100, 22), 100.0),
    ("protein", Shape::new(33, 11), 1.0),
    ("dna", Shape::new(100, 5), 500.0),
    ("dna", Shape::new(100, 11), 50.0),
    ("dna", Shape::new(23, 3), 20.0),
    ("dna", Shape::new(50, 8), 10.0),
    ("english", Shape::new(10, 1), 50.0),
    ("english", Shape::new(20, 2), 400.0),
    ("english", Shape::new(50, 8), 300.0),
];

fn name((corpus, shape, _): &Row) -> String {
    format!("{corpus} {shape}")
}

pub(super) fn names() -> impl Iterator<Item = String> {
    ROWS.iter().map(name)
}

/// Each row is saved alone, so that the table can be measured in pieces.
fn saved_path(bench: &Bench, (corpus, shape, _): &Row) -> Result<PathBuf> {
    Ok(created(bench.results.join("search/rows"))?.join(format!("{corpus}-{}-{}.json", shape.length, shape.k)))
}

pub(super) fn run(bench: &Bench, args: &Args) -> Result<()> {
    let is_wanted = |row: &Row| args.wants_group("search") || args.only.iter().any(|part| name(row).contains(part));
    let rows: Vec<Row> = ROWS.into_iter().filter(is_wanted).collect();
    let (bar, mut measured) = (progress::bar(rows.len()), Vec::new());
    for rows in rows.chunk_by(|a, b| a.0 == b.0) {
        let corpus = args.corpus(bench, rows[0].0)?;
        let (source, path) = (Patterns::of(bench, &corpus)?, corpus.store(bench, &Indexes::default())?);
        let mut sassy = if args.peer_count() > 0 { Sassy::start(bench, &corpus)? } else { None };
        let warm = Session::open(&path, Io::Warm, None)?;
        let cold = Session::open(&path, Io::Cold, None).inspect_err(|error| eprintln!("{error:#}")).ok();
        let both_strands = corpus.alphabet() == Alphabet::Dna && !args.no_rc;
        for row @ &(_, shape, target) in rows {
            let label = format!("{} {shape}", corpus.label());
            bar.set_message(label.clone());
            let (others, patterns) = (source.others(shape, 200)?, source.timed(shape, args.patterns as usize)?);
            let (query, shared) = (shape.query().reverse_complement(both_strands), &patterns[..args.peer_count()]);
            let effort = Effort::seconds(args.seconds, shared.len());

            let ours = warm.measure(&query, &others, &patterns, effort)?;
            let theirs = sassy.as_mut().map(|sassy| sassy.time(shared, shape.k, both_strands)).transpose()?;
            let scan = warm.time(&query.clone().method(Method::Scan), shared, Effort::ALL)?;
            let cold = cold.as_ref().map(|cold| cold.time(&query, &patterns, Effort { least: 10, ..effort }));
            let cold = cold.transpose()?;
            for (other, who) in [(theirs.as_ref(), "sassy"), (Some(&scan), "its scan"), (cold.as_ref(), "a cold run")] {
                let who = format!("on {label}, gramstore and {who}");
                other.map_or(Ok(()), |other| ours.check_against(other, &patterns, &who))?;
            }
            let row_measured = Measured {
                label,
                target,
                both_strands,
                text_bytes: warm.snapshot().info()?.text_bytes,
                warm: summary(&ours),
                cold: cold.as_ref().map(summary),
                versus: (!shared.is_empty()).then(|| Versus {
                    ours: summary(&ours.first(shared.len())),
                    scan: summary(&scan),
                    sassy: theirs.as_ref().map(summary),
                }),
            };
            store(&saved_path(bench, row)?, &row_measured)?;
            measured.push(row_measured);
            bar.inc(1);
        }
    }
    drop(bar);
    if !measured.is_empty() {
        let saved = ROWS.iter().filter_map(|row| saved_path(bench, row).and_then(|path| load(&path)).transpose());
        report(bench, &saved.collect::<Result<Vec<_>>>()?).save(bench)?;
        report(bench, &measured).print();
    }
    Ok(())
}

fn summary(timings: &Timings) -> Run {
    Run {
        patterns: timings.len(),
        median: timings.median(),
        p95: timings.p95(),
        pages: timings.count(Stats::pages),
        read_calls: timings.count(|stats| stats.read_calls),
        postings: timings.count(|stats| stats.postings),
        candidates: timings.count(|stats| stats.candidates),
        rows: timings.count(|stats| stats.rows),
    }
}
