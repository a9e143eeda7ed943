//! The tables of the search rows.

use serde::{Deserialize, Serialize};

use crate::bench::Bench;
use crate::report::{Axis, Bound, Plot, Report, Table, Verdict, row};
use crate::units::figure;

/// Times in milliseconds, and the medians of the counters. One or two patterns have none.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Run {
    pub patterns: usize,
    pub median: Option<f64>,
    pub p95: Option<f64>,
    pub pages: Option<u64>,
    pub read_calls: Option<u64>,
    pub postings: Option<u64>,
    pub candidates: Option<u64>,
    pub rows: Option<u64>,
}

/// Warm runs over the same patterns.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Versus {
    pub ours: Run,
    pub scan: Run,
    pub sassy: Option<Run>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Measured {
    pub label: String,
    pub target: f64,
    pub both_strands: bool,
    pub text_bytes: u64,
    pub warm: Run,
    pub cold: Option<Run>,
    pub versus: Option<Versus>,
}

pub(super) fn report(bench: &Bench, rows: &[Measured]) -> Report {
    let strands = if rows.iter().any(|row| row.both_strands) { "both strands" } else { "the forward strand" };
    let mut report = Report::new("search", "Searches beside sassy")
        .method(format!(
            "Patterns are random substrings of the records with k/2 random edits (seed {}). In DNA, one that holds an N \
             is drawn again, and both sides search {strands}. One thread takes every row with its alignment. Warm: files \
             in the system's cache, and the default buffer pool warmed by other patterns. Cold: direct I/O, and an empty \
             pool for each pattern. Counts are medians.",
            bench.seed
        ))
        .method(
            "sassy 0.3 is compiled with target-cpu=native and has the text in memory: its DNA profile between the runs \
             of N, and its ASCII profile otherwise. It and gramstore's scan time the first of the same patterns, ratios \
             are of medians over those, and all three must give the same rows.",
        );
    report.tables = vec![beside_sassy(rows), work(rows)];
    report.plots.push(plot(rows));
    let versus = || rows.iter().filter_map(|row| Some((row.label.as_str(), row.versus?)));
    let worst = |what: &str, pair: &dyn Fn(Versus) -> Option<(f64, f64)>, bound: f64| {
        let pairs = versus().filter_map(|(label, versus)| Some((label, pair(versus)?)));
        let worst = pairs.max_by(|(_, a), (_, b)| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
        let basis = worst.map(|(label, (ours, theirs))| format!("{label}: {} and {} ms", figure(ours), figure(theirs)));
        Verdict::new(what, basis.unwrap_or_default(), worst.map(|(_, pair)| pair.0 / pair.1), Bound::AtMost(bound))
    };
    report.verdicts = vec![
        worst("Search time over our scan's, median, worst row", &|run| Some((run.ours.median?, run.scan.median?)), 1.2),
        worst("Search time over our scan's, p95, worst row", &|run| Some((run.ours.p95?, run.scan.p95?)), 1.2),
        worst(
            "Our scan's time over sassy's, median, worst row",
            &|run| Some((run.scan.median?, run.sassy?.median?)),
            1.0,
        ),
        worst("Our scan's time over sassy's, p95, worst row", &|run| Some((run.scan.p95?, run.sassy?.p95?)), 1.0),
    ];
    report
}

fn beside_sassy(rows: &[Measured]) -> Table {
    let columns = ["length/k", "patterns", "gramstore ms", "sassy ms", "our scan ms", "times faster", "target", "met"];
    let mut table = Table::new(
        "Beside sassy",
        "Median milliseconds of a warm search, and how many times faster it is than sassy.",
        &columns,
    );
    for Measured { label, target, versus, .. } in rows {
        let ours = versus.and_then(|run| run.ours.median);
        let sassy = versus.and_then(|run| run.sassy?.median);
        let ratio = sassy.zip(ours).map(|(sassy, ours)| sassy / ours);
        let patterns = versus.map(|run| run.ours.patterns);
        let scan = versus.and_then(|run| run.scan.median);
        let met = Bound::AtLeast(*target).judge(ratio);
        table.push(row![label.as_str(), patterns, ours, sassy, scan, ratio, *target as u64, met]);
    }
    table
}

fn work(rows: &[Measured]) -> Table {
    let warm = ["length/k", "patterns", "warm ms", "warm p95", "warm pages", "postings", "candidates", "rows"];
    let cold = ["cold patterns", "cold ms", "cold p95", "cold pages", "cold reads"];
    let mut table = Table::new(
        "Warm and cold",
        "Median and 95th-percentile milliseconds of a search, and the medians of its counters.",
        &[&warm[..], &cold].concat(),
    );
    for Measured { label, warm, cold, .. } in rows {
        let Run { patterns, median, p95, pages, postings, candidates, rows, .. } = *warm;
        let mut cells = row![label.as_str(), patterns, median, p95, pages, postings, candidates, rows];
        cells.extend(match cold {
            Some(cold) => row![cold.patterns, cold.median, cold.p95, cold.pages, cold.read_calls],
            None => vec![None::<f64>.into(); 5],
        });
        table.push(cells);
    }
    table
}

fn plot(rows: &[Measured]) -> Plot {
    let names = rows.iter().rev().map(|row| row.label.clone()).collect();
    let mut plot = Plot::new("Median search time", Axis::log("milliseconds"), Axis::named(names));
    for (at, row) in rows.iter().rev().enumerate() {
        let sassy = row.versus.and_then(|run| run.sassy);
        let runs = [("gramstore, warm", Some(row.warm)), ("sassy, in memory", sassy), ("gramstore, cold", row.cold)];
        for (line, run) in runs {
            plot.add(line, run.and_then(|run| run.median).unwrap_or(f64::NAN), at as f64);
        }
    }
    plot
}
