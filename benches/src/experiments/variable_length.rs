//! Navarro and Salmela's figures of search time against space.

use anyhow::Result;
use gramstore::{Index, IndexKind, Method, Parameter};

use crate::bench::Bench;
use crate::corpus::{Corpus, Indexes, Patterns, Shape};
use crate::measure::{Effort, Io, Session, Timings, timed};
use crate::progress;
use crate::report::{Axis, Bound, Cell, Plot, Report, Table, Verdict, row};
use crate::units::figure;

#[derive(clap::Args)]
pub struct Args {
    /// The corpus, or its start, such as english:5MB
    #[arg(long, default_value = "english")]
    corpus: String,
    /// The lengths and k to draw a figure for
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "20/0,20/1,20/2,30/3,40/4")]
    shape: Vec<Shape>,
    /// The paper's is partition
    #[arg(long, default_value = "partition")]
    method: Method,
    /// How long the first index gets for each shape; the others time the same patterns, 1,000 at most
    #[arg(long, value_name = "S", default_value_t = 0.7)]
    seconds: f64,
}

const CURVES: [(IndexKind, Parameter, &[u64]); 3] = [
    (IndexKind::Qgram, Parameter::Q, &[4, 5, 6, 7, 8]),
    (IndexKind::PrefixFree, Parameter::Alpha, &[20_000, 10_000, 5000, 2000, 1000, 500, 200]),
    (IndexKind::PrefixCoalesced, Parameter::Alpha, &[10_000, 5000, 2000, 1000, 500, 200, 100]),
];

/// One index, with a time for each shape.
struct Point {
    index: Index,
    space: f64,
    lists: Option<u64>,
    build_seconds: f64,
    timings: Vec<Timings>,
}

impl Point {
    fn name(&self) -> String {
        Indexes::from(self.index.clone()).to_string()
    }
}

pub fn run(bench: &Bench, args: &Args) -> Result<Report> {
    let corpus = Corpus::named(bench, &args.corpus)?;
    let points = measure(bench, args, &corpus)?;
    let counts: Vec<String> = points[0].timings.iter().map(|timings| timings.len().to_string()).collect();
    let mut report = Report::new("variable-length", "Variable-length indexes: time against space").method(format!(
        "Warm searches of {} by the method `{}`, on one thread. Space is 1 + index size / text size. Patterns are \
         random substrings with k/2 random edits (seed {}); every index times the same ones ({} for the shapes in \
         turn) and must give the same rows. Times are medians. At equal space, each kind's time is read off its \
         curve, or is that of a smaller index of the kind if that is less.",
        corpus.label(),
        args.method,
        bench.seed,
        counts.join(", ")
    ));
    let times: Vec<String> = args.shape.iter().map(|shape| format!("{shape} ms")).collect();
    let columns = ["index", "space", "lists", "build s"].into_iter().chain(times.iter().map(String::as_str));
    let mut curves = Table::new(
        "The curves",
        "Each index's space, in times the text, and its median search time at each shape.",
        &columns.collect::<Vec<_>>(),
    );
    for point in &points {
        let mut cells = row![point.name(), point.space, point.lists, point.build_seconds];
        cells.extend(point.timings.iter().map(|timings| Cell::from(timings.median())));
        curves.push(cells);
    }
    for (at, shape) in args.shape.iter().enumerate() {
        let mut plot = Plot::new(format!("Time against space, {shape}"), Axis::linear("space"), Axis::log("median ms"));
        points.iter().for_each(|point| plot.add(point.index.kind().name(), point.space, point.timings[at].median()));
        report.plots.push(plot);
    }
    let mut plot = Plot::new("Vocabulary against space", Axis::linear("space"), Axis::log("lists"));
    points.iter().for_each(|point| plot.add(point.index.kind().name(), point.space, point.lists.unwrap_or(0) as f64));
    report.plots.push(plot);
    let (gains, verdict) = gains(&points, &args.shape);
    Ok(Report { tables: vec![curves, gains], verdicts: vec![verdict], ..report })
}

fn measure(bench: &Bench, args: &Args, corpus: &Corpus) -> Result<Vec<Point>> {
    let source = Patterns::of(bench, corpus)?;
    let indexes =
        CURVES.iter().flat_map(|(kind, name, values)| values.iter().map(|value| Index::new(*kind).with(*name, *value)));
    let indexes: Vec<Index> = indexes.collect();
    let bar = progress::bar(indexes.len());
    let mut points = Vec::<Point>::new();
    for index in bar.wrap_iter(indexes.into_iter()) {
        let scratch = bench.scratch()?;
        let indexes = Indexes::from(index.clone());
        bar.set_message(indexes.to_string());
        let ((), build_ms) = timed(|| corpus.load(scratch.path(), &indexes.config(corpus.alphabet())))?;
        let session = Session::open(scratch.path(), Io::Warm, None)?;
        let mut timings = Vec::new();
        for (at, &shape) in args.shape.iter().enumerate() {
            let first = points.first().map(|first| &first.timings[at]);
            let patterns = source.timed(shape, first.map_or(1000, Timings::len))?;
            let effort = Effort::seconds(args.seconds, first.map_or(40, Timings::len));
            timings.push(session.measure(
                &shape.query().method(args.method),
                &source.others(shape, 200)?,
                &patterns,
                effort,
            )?);
            let who = format!("at {shape}, the first index and {indexes}");
            if let Some(first) = first {
                first.check_against(&timings[at], &patterns, &who)?;
            }
        }
        let info = session.snapshot().info()?;
        let space = 1.0 + info.indexes.iter().map(|index| index.bytes).sum::<u64>() as f64 / info.text_bytes as f64;
        let lists = info.indexes.iter().flat_map(|index| &index.figures).find(|figure| figure.0 == "lists");
        points.push(Point { index, space, lists: lists.map(|lists| lists.1), build_seconds: build_ms / 1e3, timings });
    }
    Ok(points)
}

/// The least time that a curve of (space, time) reaches within this space. None if it never gets so small.
fn time_within(mut curve: Vec<(f64, f64)>, space: f64) -> Option<f64> {
    curve.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (within, beyond) = curve.split_at(curve.partition_point(|point| point.0 <= space));
    let between = within.last().zip(beyond.first()).map(|(a, b)| a.1 + (b.1 - a.1) * (space - a.0) / (b.0 - a.0));
    within.iter().map(|point| point.1).chain(between).reduce(f64::min)
}

fn gains(points: &[Point], shapes: &[Shape]) -> (Table, Verdict) {
    let columns =
        ["length/k", "as large as", "space", "qgram ms", "prefix-free ms", "prefix-coalesced ms", "% less time"];
    let mut table = Table::new(
        "At equal space",
        "Median milliseconds of each kind of index, in the space that a q-gram index takes.",
        &columns,
    );
    let mut gains = Vec::new();
    let of_kind = |kind| points.iter().filter(move |point| point.index.kind() == kind);
    for (at, shape) in shapes.iter().enumerate() {
        for fixed in of_kind(IndexKind::Qgram) {
            let curve = |kind| of_kind(kind).map(|point| (point.space, point.timings[at].median())).collect();
            let times =
                [IndexKind::PrefixFree, IndexKind::PrefixCoalesced].map(|kind| time_within(curve(kind), fixed.space));
            let time = time_within(curve(IndexKind::Qgram), fixed.space).unwrap_or(f64::NAN);
            let better = times.into_iter().flatten().reduce(f64::min);
            let gain = better.map(|better| 100.0 * (1.0 - better / time));
            table.push(row![shape.to_string(), fixed.name(), fixed.space, time, times[0], times[1], gain]);
            let basis =
                |better| format!("{shape}, space {}: {} and {} ms", figure(fixed.space), figure(time), figure(better));
            gains.extend(gain.zip(better.map(basis)));
        }
    }
    let (gain, basis) = gains.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unzip();
    let what = "Variable-length, % less time than qgram at equal space, best point";
    (table, Verdict::new(what, basis.unwrap_or_default(), gain, Bound::AtLeast(40.0)))
}

#[cfg(test)]
mod tests {
    use super::time_within;

    #[test]
    fn a_curve_is_interpolated_and_never_extended() {
        let curve = || vec![(4.0, 2.0), (2.0, 10.0), (5.0, 3.0)];
        assert_eq!(time_within(curve(), 1.9), None);
        assert_eq!(time_within(curve(), 3.0), Some(6.0));
        assert_eq!(time_within(curve(), 9.0), Some(2.0));
    }
}
