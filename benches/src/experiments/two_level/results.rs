//! Our figures, beside the paper's.

use gramstore::{IndexKind, Info, Stats};

use super::point::{FIRST, Point, series};
use crate::measure::Timings;
use crate::report::{Axis, Bound, Plot, Table, Verdict, row};
use crate::units::{MB, figure};

fn megabytes(info: &Info, kind: IndexKind) -> f64 {
    info.indexes.iter().filter(|index| index.kind == kind).map(|index| index.bytes as f64 / MB as f64).sum()
}

pub(super) fn size_table(stores: &[(&str, Info)]) -> Table {
    let columns = ["corpus", "text MB", "3-gram MB", "2l MB", "qsample MB", "m", "times smaller", "in the paper"];
    let mut table =
        Table::new("Index size", "The size of each index, and how many times smaller 2l is than 3-grams.", &columns);
    for (corpus, info) in stores {
        let [grams, two, samples] =
            [IndexKind::Qgram, IndexKind::TwoLevel, IndexKind::Qsample].map(|kind| megabytes(info, kind));
        let m = info.indexes.iter().flat_map(|index| &index.figures).find(|figure| figure.0 == "m").map(|m| m.1);
        let paper = if corpus.starts_with("protein") { "1.5 to 1.8" } else { "1.3 to 1.8" };
        table.push(row![*corpus, info.text_bytes as f64 / MB as f64, grams, two, samples, m, grams / two, paper]);
    }
    table
}

/// The points of each corpus and series.
fn lines(points: &[Point]) -> impl Iterator<Item = &[Point]> {
    points.chunk_by(|a, b| (&a.corpus, a.series) == (&b.corpus, b.series))
}

fn best<'a>(points: impl IntoIterator<Item = &'a Point>) -> Option<&'a Point> {
    points
        .into_iter()
        .filter(|point| point.two_level.stopped() == 0)
        .max_by(|a, b| a.speed_up().total_cmp(&b.speed_up()))
}

pub(super) fn best_table(points: &[Point]) -> Table {
    let columns = ["corpus", "experiment", "best point: count and 2l", "times faster", "paper's best", "worst point"];
    let mut table = Table::new(
        "Speed-up of 2l over count",
        "The ratio of mean cold times at the best and the worst point of each experiment.",
        &columns,
    );
    for line in lines(points) {
        let Some(best) = best(line) else { continue };
        let paper = series().iter().find(|series| series.0 == best.series).map(|series| series.2);
        let worst = line.iter().map(Point::speed_up).reduce(f64::min);
        table.push(row![&*best.corpus, best.series, best.basis(), best.speed_up(), paper, worst]);
    }
    table
}

pub(super) fn time_table(points: &[Point]) -> Table {
    let settings = ["corpus", "experiment", "text MB", "length/k", "patterns"];
    let figures = ["count ms", "2l ms", "qsample ms", "scan ms", "times faster", "count pages", "2l pages", "stopped"];
    let mut table = Table::new(
        "Every point",
        "Mean milliseconds and median pages of a cold search, by each method.",
        &[&settings[..], &figures].concat(),
    );
    for point @ Point { series, corpus, megabytes, shape, count, two_level, qsample, scan } in points {
        let mut cells = row![&**corpus, *series, *megabytes, shape.to_string(), count.len(), count.mean()];
        cells.extend(row![two_level.mean(), qsample.as_ref().map(Timings::mean), *scan, point.speed_up()]);
        cells.extend(row![count.count(Stats::pages), two_level.count(Stats::pages)]);
        cells.push((count.stopped() + two_level.stopped() + qsample.as_ref().map_or(0, Timings::stopped)).into());
        table.push(cells);
    }
    table
}

pub(super) fn plots(points: &[Point]) -> Vec<Plot> {
    let plot = |line: &[Point]| {
        let (axis, x): (Axis, fn(&Point) -> f64) = match line[0].series.as_bytes()[0] {
            b'1' => (Axis::log("text MB"), |point| point.megabytes),
            b'2' => (Axis::linear("length"), |point| point.shape.length.into()),
            _ => (Axis::linear("k"), |point| point.shape.k.into()),
        };
        let title = format!("{}, Experiment {}", line[0].corpus, line[0].series);
        let mut plot = Plot::new(title, axis, Axis::log("mean milliseconds, cold"));
        for point in line {
            plot.add("2l", x(point), point.two_level.mean());
            plot.add("count on 3-grams", x(point), point.count.mean());
            plot.add("scan", x(point), point.scan);
            point.qsample.iter().for_each(|qsample| plot.add("qsample", x(point), qsample.mean()));
        }
        plot
    };
    std::iter::once(beside_paper(points)).chain(lines(points).map(plot)).collect()
}

fn beside_paper(points: &[Point]) -> Plot {
    let names = series().iter().rev().map(|series| series.0.into()).collect();
    let mut plot =
        Plot::new("Best speed-up, by experiment", Axis::log("2l, times faster than count"), Axis::named(names));
    for (at, (name, _, paper)) in series().into_iter().rev().enumerate() {
        plot.add("the paper", paper, at as f64);
        for point in lines(points).filter(|line| line[0].series == name).filter_map(best) {
            plot.add(&point.corpus, point.speed_up(), at as f64);
        }
    }
    plot
}

pub(super) fn verdicts(stores: &[(&str, Info)], points: &[Point]) -> Vec<Verdict> {
    let protein = || points.iter().filter(|point| point.corpus == "protein");
    let Some((_, info)) = stores.iter().rfind(|store| store.0 == "protein") else { return Vec::new() };
    let grams = megabytes(info, IndexKind::Qgram);
    let two = megabytes(info, IndexKind::TwoLevel);
    let speed = |what: &str, point: Option<&Point>, bound| {
        Verdict::new(
            what,
            point.map(Point::basis).unwrap_or_default(),
            point.map(Point::speed_up),
            Bound::AtLeast(bound),
        )
    };
    let sizes = format!("{} and {} MB", figure(grams), figure(two));
    let second = best(protein().filter(|point| point.series.starts_with('2')));
    vec![
        Verdict::new("2l, times smaller than 3-grams, protein", sizes, grams / two, Bound::AtLeast(2.5)),
        speed("2l, times faster than count, protein, best of Experiment 2", second, 4.2),
        speed("2l, times faster than count, protein 50/8", protein().rfind(|point| point.series == FIRST), 1.0),
    ]
}
