//! A sweep's tables and plots.

use gramstore::Stats;

use super::options::Args;
use super::points::Point;
use crate::bench::Bench;
use crate::report::{Axis, Cell, Plot, Report, Table, row};
use crate::units::{MB, MIB, figure, size};

type Counter = (&'static str, fn(&Stats) -> u64);

const COUNTERS: [Counter; 11] = [
    ("pages", Stats::pages),
    ("dictionary", |stats| stats.dictionary_pages),
    ("lists", |stats| stats.list_pages),
    ("front end", |stats| stats.front_end_pages),
    ("back end", |stats| stats.back_end_pages),
    ("text", |stats| stats.text_pages),
    ("records", |stats| stats.record_pages),
    ("read calls", |stats| stats.read_calls),
    ("postings", |stats| stats.postings),
    ("candidates", |stats| stats.candidates),
    ("rows", |stats| stats.rows),
];

/// A setting that is a number: its name, its axis and its value at a point.
type Dimension = (&'static str, fn(&str) -> Axis, fn(&Point) -> f64);

const DIMENSIONS: [Dimension; 4] = [
    ("text MB", Axis::log, |point| point.text_bytes as f64 / MB as f64),
    ("length", Axis::linear, |point| point.shape.length.into()),
    ("k", Axis::linear, |point| point.shape.k.into()),
    ("cache MiB", Axis::log, |point| point.cache as f64 / MIB as f64),
];

pub(super) fn report(bench: &Bench, args: &Args, points: &[Point]) -> Report {
    let mut report = Report::new(&args.name, "A sweep").method(format!(
        "Patterns are random substrings of the records with k/2 random edits (seed {}), searched on one thread. Pages \
         are those read from the file, in all and by kind. Counts are medians over the patterns, and the hit rate is \
         of all pages asked of the buffer pool. Every index, method and mode gave the same rows.",
        bench.seed
    ));
    report.tables = vec![stores(points), table(points)];
    report.plots = points.chunk_by(|a, b| a.corpus == b.corpus).flat_map(plots).collect();
    report
}

fn stores(points: &[Point]) -> Table {
    let mut table = Table::new(
        "Stores",
        "The size of each store that was searched.",
        &["corpus", "text bytes", "index", "store bytes", "times the text"],
    );
    for Point { corpus, text_bytes, index, store_bytes, .. } in points {
        table.push(row![&**corpus, *text_bytes, &**index, *store_bytes, *store_bytes as f64 / *text_bytes as f64]);
    }
    table.rows.dedup();
    table
}

fn table(points: &[Point]) -> Table {
    let settings = ["corpus", "text MB", "index", "method", "I/O", "cache", "policy", "length", "k"];
    let times = ["patterns", "median ms", "p95 ms", "mean ms", "hit rate"];
    let mut table = Table::new(
        "Points",
        "One row for each combination of settings. Counts are medians over the patterns.",
        &[&settings[..], &times, &COUNTERS.map(|counter| counter.0)].concat(),
    );
    for Point { corpus, text_bytes, index, method, io, cache, policy, shape, timings, .. } in points {
        let megabytes = *text_bytes as f64 / MB as f64;
        let mut cells = row![&**corpus, megabytes, &**index, method.name(), io.to_string(), size(*cache)];
        cells.extend(row![policy.name(), shape.length, shape.k, timings.len()]);
        cells.extend(row![timings.median(), timings.p95(), timings.mean(), timings.hit_rate()]);
        cells.extend(COUNTERS.map(|counter| Cell::from(timings.count(counter.1))));
        table.push(cells);
    }
    table
}

/// Time, pages and hit rate along each setting that varies, with the others held at their last values.
fn plots(points: &[Point]) -> Vec<Plot> {
    let Some(last) = points.last() else { return Vec::new() };
    let varied: Vec<_> = DIMENSIONS.iter().filter(|(_, _, of)| points.iter().any(|p| of(p) != of(last))).collect();
    let mut plots = Vec::new();
    for (name, axis, value) in if varied.is_empty() { vec![&DIMENSIONS[2]] } else { varied.clone() } {
        let held = || varied.iter().filter(|other| other.0 != *name);
        let setting = |(name, _, of): &&Dimension| match of(last) {
            whole if whole.fract() == 0.0 => format!(", {name} {whole}"),
            value => format!(", {name} {}", figure(value)),
        };
        let subject = format!("by {name}: {}{}", last.corpus, held().map(setting).collect::<String>());
        let mut time = Plot::new(format!("Time {subject}"), axis(name), Axis::log("median milliseconds"));
        let mut pages = Plot::new(format!("Pages {subject}"), axis(name), Axis::log("median pages read"));
        let mut hits = Plot::new(format!("Hit rate {subject}"), axis(name), Axis::linear("share of pages in the pool"));
        for point in points.iter().filter(|point| held().all(|(_, _, of)| of(point) == of(last))) {
            time.add(&point.way(), value(point), point.timings.median());
            hits.add(&point.way(), value(point), point.timings.hit_rate());
            pages.add(
                &point.way(),
                value(point),
                point.timings.count(Stats::pages).map_or(f64::NAN, |pages| pages as f64),
            );
        }
        plots.extend([time, pages, hits]);
    }
    plots
}
