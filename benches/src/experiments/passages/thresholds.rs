//! The paper's Figures 5 to 7: the index against online ESP, its time by phase, and what each phase leaves.

use std::time::Instant;

use anyhow::{Result, ensure};
use gramstore::{Method, PassageQuery, PassageStats};

use super::args::Args;
use super::subject::Subject;
use crate::measure::{Timings, median_count, median_over_patterns, timed};
use crate::report::{Axis, Bound, Plot, Report, Table, Verdict, row};

const THRESHOLDS: [u32; 6] = [10, 20, 30, 40, 50, 60];
const COLUMNS: &[&str] = &[
    "length",
    "T",
    "patterns",
    "fell back",
    "ms",
    "mean ms",
    "mean scan ms",
    "CF ms",
    "DIST ms",
    "PC ms",
    "nodes",
    "candidates",
    "true positives",
    "rows",
];

pub const METHOD: &str = "Patterns are seeded random passages of the corpus. Figures are medians unless they say \
    otherwise, on one thread, with the files in the system's cache and a default buffer pool that earlier searches \
    have filled. CF is finding candidates, DIST their L1 distances and PC their positions. `fell back` counts the \
    patterns for which the index left the work to a scan. The scan is timed at T = 10, where it is fastest, and the \
    index's rows for the first pattern are compared with a scan's at every T. Where a point \
    has no median, its mean stands in for the target.";

struct Sample {
    ms: f64,
    stats: PassageStats,
}

fn mean_ms(samples: &[Sample]) -> f64 {
    Timings::from_iter(samples.iter().map(|sample| sample.ms)).mean()
}

/// Searches for one pattern after another, until the time is up.
fn series(subject: &Subject, args: &Args, patterns: &[Vec<u8>], query: &PassageQuery) -> Result<Vec<Sample>> {
    let started = Instant::now();
    let search = |pattern| {
        let (stats, ms) = timed(|| {
            let mut rows = subject.snapshot.passages(&query.with_pattern(pattern))?;
            rows.try_for_each(|row| row.map(drop)).map(|()| rows.stats())
        })?;
        Ok(Sample { ms, stats })
    };
    let is_due = |&(index, _): &(usize, _)| index == 0 || started.elapsed().as_secs_f64() < args.seconds;
    patterns.iter().enumerate().take_while(is_due).map(|(_, pattern)| search(pattern)).collect()
}

/// A checksum of the rows within each threshold.
fn digests(subject: &Subject, query: &PassageQuery) -> Result<[u32; THRESHOLDS.len()]> {
    let mut hashers = THRESHOLDS.map(|_| crc32fast::Hasher::new());
    for row in subject.snapshot.passages(query)? {
        let row = row?;
        for (hasher, _) in hashers.iter_mut().zip(THRESHOLDS).filter(|(_, most)| row.score() <= *most) {
            hasher.update(row.record().name());
            [row.start(), row.end(), row.score().into()].iter().for_each(|n| hasher.update(&n.to_le_bytes()));
        }
    }
    Ok(hashers.map(crc32fast::Hasher::finalize))
}

pub fn measure(subject: &Subject, args: &Args, report: &mut Report) -> Result<()> {
    let mut table = Table::new(
        format!("Search in {}", subject.label),
        "Time and work by pattern length and threshold. A point with one or two patterns has only means.",
        COLUMNS,
    );
    let mut plot = Plot::new(format!("Search time in {}", subject.label), Axis::linear("threshold"), Axis::log("ms"));
    for &length in &args.lengths {
        let random = &mut subject.random(length.into());
        let patterns = (0..args.pattern_count()).map(|_| subject.passage(random, length));
        let patterns: Vec<Vec<u8>> = patterns.collect::<Result<_>>()?;
        let query = PassageQuery::new(&patterns[0]);
        let mut slowest = 0.0_f64;
        let scan = query.clone().method(Method::Scan);
        let expected = digests(subject, &scan.clone().max_score(THRESHOLDS[THRESHOLDS.len() - 1]))?;
        let scan_ms = mean_ms(&series(subject, args, &patterns, &scan.max_score(THRESHOLDS[0]))?);
        for (column, threshold) in THRESHOLDS.into_iter().enumerate() {
            let query = query.clone().max_score(threshold);
            let samples = series(subject, args, &patterns, &query)?;
            let is_equal =
                samples[0].stats.scanned_windows > 0 || digests(subject, &query)?[column] == expected[column];
            ensure!(is_equal, "the index and the scan disagree on {query:?}");
            let middle = |figure: fn(&Sample) -> f64| median_over_patterns(samples.iter().map(figure));
            let count =
                |counter: fn(&PassageStats) -> u64| median_count(samples.iter().map(|sample| counter(&sample.stats)));
            let ms = middle(|sample| sample.ms);
            table.push(row![
                length,
                threshold,
                samples.len(),
                samples.iter().filter(|sample| sample.stats.scanned_windows > 0).count(),
                ms,
                mean_ms(&samples),
                scan_ms,
                middle(|sample| sample.stats.candidate_time.as_secs_f64() * 1e3),
                middle(|sample| sample.stats.scoring_time.as_secs_f64() * 1e3),
                middle(|sample| sample.stats.position_time.as_secs_f64() * 1e3),
                count(|stats| stats.nodes),
                count(|stats| stats.common.candidates),
                count(|stats| stats.true_positives),
                count(|stats| stats.common.rows),
            ]);
            plot.add(&format!("length {length}"), threshold.into(), ms);
            if Some(&length) == args.lengths.first() {
                plot.add("scan", threshold.into(), scan_ms);
            }
            slowest = slowest.max(if ms.is_nan() { mean_ms(&samples) } else { ms });
        }
        if length >= 500 {
            let basis = format!("{}, length {length}, the slowest T", subject.label);
            report.verdicts.push(Verdict::new(
                "times faster than a scan",
                basis,
                scan_ms / slowest,
                Bound::AtLeast(10.0),
            ));
        }
    }
    report.tables.push(table);
    report.plots.push(plot);
    Ok(())
}
