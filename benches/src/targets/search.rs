//! Searches, warm and cold, beside sassy and the engine's own scan.

use std::path::PathBuf;

use anyhow::Result;
use gramstore::{Alphabet, Method, Stats};

use super::options::Args;
use super::search_report::{Measured, Run, Versus, report};
use super::shapes::{SHAPES, SearchShape};
use crate::bench::{Bench, created};
use crate::corpus::{Indexes, Patterns, Shape};
use crate::json;
use crate::measure::{Effort, Io, Session, Timings};
use crate::peers::Sassy;
use crate::progress;

fn name(row: &SearchShape) -> String {
    format!("{} {}", row.corpus, row.workload)
}

pub(super) fn names() -> impl Iterator<Item = String> {
    SHAPES.iter().map(name)
}

/// Each row is saved alone, so that the table can be measured in pieces.
fn saved_path(bench: &Bench, row: &SearchShape) -> Result<PathBuf> {
    let Shape { length, k } = row.workload.shape;
    Ok(created(bench.results.join("search/rows"))?.join(format!("{}-{length}-{k}.json", row.corpus)))
}

pub(super) fn run(bench: &Bench, args: &Args) -> Result<()> {
    let is_wanted =
        |row: &&SearchShape| args.wants_group("search") || args.only.iter().any(|part| name(row).contains(part));
    let rows: Vec<&SearchShape> = SHAPES.iter().filter(is_wanted).collect();
    let bar = progress::bar(rows.len());
    let mut measured = Vec::new();
    for rows in rows.chunk_by(|a, b| a.corpus == b.corpus) {
        let corpus = args.corpus(bench, rows[0].corpus)?;
        let source = Patterns::of(bench, &corpus)?;
        let path = corpus.store(bench, &Indexes::default())?;
        let mut sassy = if args.peer_count() > 0 { Sassy::start(bench, &corpus)? } else { None };
        let warm = Session::open(&path, Io::Warm, None)?;
        let cold = Session::open(&path, Io::Cold, None).inspect_err(|error| eprintln!("{error:#}")).ok();
        let both_strands = corpus.alphabet() == Alphabet::Dna && !args.no_rc;
        for row in rows {
            let shape = row.workload.shape;
            let label = format!("{} {shape}", corpus.label());
            bar.set_message(label.clone());
            let others = source.others(shape, 200)?;
            let patterns = source.timed(shape, args.patterns as usize)?;
            let query = shape.query().reverse_complement(both_strands);
            let shared = &patterns[..args.peer_count()];
            let effort = Effort::seconds(args.seconds, shared.len());

            let ours = warm.measure(&query, &others, &patterns, effort)?;
            let theirs = sassy.as_mut().map(|sassy| sassy.time(shared, shape.k, both_strands)).transpose()?;
            let scan = warm.time(&query.clone().method(Method::Scan), shared, Effort::ALL)?;
            let cold = cold.as_ref().map(|cold| cold.time(&query, &patterns, Effort { least: 10, ..effort }));
            let cold = cold.transpose()?;
            for (other, who) in [(theirs.as_ref(), "sassy"), (Some(&scan), "its scan"), (cold.as_ref(), "a cold run")] {
                let who = format!("on {label}, gramstore and {who}");
                if let Some(other) = other {
                    ours.check_against(other, &patterns, &who)?;
                }
            }
            let row_measured = Measured {
                label,
                target: row.target,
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
            json::save(&saved_path(bench, row)?, &row_measured)?;
            measured.push(row_measured);
            bar.inc(1);
        }
    }
    drop(bar);
    if !measured.is_empty() {
        let saved =
            SHAPES.iter().filter_map(|row| saved_path(bench, row).and_then(|path| json::load(&path)).transpose());
        report(bench, &saved.collect::<Result<Vec<_>>>()?).save(bench)?;
        report(bench, &measured).print();
    }
    Ok(())
}

fn summary(timings: &Timings) -> Run {
    let measured = |ms: f64| ms.is_finite().then_some(ms);
    Run {
        patterns: timings.len(),
        median: measured(timings.median()),
        p95: measured(timings.p95()),
        pages: timings.count(Stats::pages),
        read_calls: timings.count(|stats| stats.read_calls),
        postings: timings.count(|stats| stats.postings),
        candidates: timings.count(|stats| stats.candidates),
        rows: timings.count(|stats| stats.rows),
    }
}
