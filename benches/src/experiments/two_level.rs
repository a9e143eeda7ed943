//! Kim, Whang and Lee's size comparison and Experiments 1 to 3, with direct I/O.

use anyhow::Result;
use gramstore::{IndexKind, Info, Method, Stats};

use crate::bench::Bench;
use crate::corpus::{Corpus, Patterns, Shape};
use crate::measure::{Effort, Io, Session, Timings};
use crate::progress;
use crate::report::{Axis, Bound, Plot, Report, Table, Verdict, row};
use crate::units::{MB, figure};

#[derive(clap::Args)]
pub struct Args {
    /// Use at most 10 MB of each corpus, and less time a point
    #[arg(long)]
    quick: bool,
    /// The corpora, each at every size up to its own
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "protein,english-letters,code-letters")]
    corpus: Vec<String>,
    /// For each method at a point, begin no further pattern after this long, once three are done
    #[arg(long, value_name = "S")]
    seconds: Option<f64>,
}

const INDEXES: &str = "qgram:q=3+2l+qsample";
const PATTERNS: usize = 50;
const FIRST: &str = "1: 50/8";

/// A series of Table 3: its name, its shapes, and the best speed-up that the paper reports for it.
fn series() -> [(&'static str, Vec<Shape>, f64); 5] {
    let by_length = |ninths| [20, 40, 60, 80, 100].map(|length| Shape::new(length, length * ninths / 9)).to_vec();
    [
        (FIRST, vec![Shape::new(50, 8)], 3.9),
        ("2: k = length/9", by_length(1), 4.2),
        ("2: k = 2 length/9", by_length(2), 2.2),
        ("3: length 33", [0, 3, 5, 7, 9, 11].map(|k| Shape::new(33, k)).to_vec(), 1.9),
        ("3: length 66", [0, 4, 8, 12, 16, 22].map(|k| Shape::new(66, k)).to_vec(), 3.5),
    ]
}

struct Point {
    series: &'static str,
    corpus: String,
    megabytes: f64,
    shape: Shape,
    count: Timings,
    two_level: Timings,
    qsample: Option<Timings>,
    scan: f64,
}

impl Point {
    fn speed_up(&self) -> f64 {
        self.count.mean() / self.two_level.mean()
    }

    fn basis(&self) -> String {
        let (count, two_level) = (figure(self.count.mean()), figure(self.two_level.mean()));
        format!("{} MB, {}: {count} and {two_level} ms", figure(self.megabytes), self.shape)
    }
}

pub fn run(bench: &Bench, args: &Args) -> Result<Report> {
    let sizes: &[u64] = if args.quick { &[MB, 10 * MB] } else { &[10 * MB, 100 * MB, 1000 * MB] };
    let effort = Effort::seconds(args.seconds.unwrap_or(if args.quick { 0.2 } else { 0.5 }), 3);
    let (mut stores, mut points) = (Vec::new(), Vec::new());
    for name in &args.corpus {
        for &size in sizes {
            let corpus = Corpus::named(bench, name)?.first(Some(size));
            let session = Session::open(&corpus.store(bench, &INDEXES.parse()?)?, Io::Cold, None)?;
            let (info, source) = (session.snapshot().info()?, Patterns::of(bench, &corpus)?);
            let is_largest = info.text_bytes < size || sizes.last() == Some(&size);
            let wanted = series().into_iter().filter(|series| is_largest || series.0 == FIRST);
            let shapes: Vec<_> =
                wanted.flat_map(|(name, shapes, _)| shapes.into_iter().map(move |s| (name, s))).collect();
            for (series, shape) in
                progress::bar(shapes.len()).with_message(corpus.label()).wrap_iter(shapes.into_iter())
            {
                points.push(measure(&session, &source.timed(shape, PATTERNS)?, (series, name, shape), effort)?);
            }
            stores.push((name.as_str(), info));
            if is_largest {
                break;
            }
        }
    }
    let mut report = Report::new("two-level", "The n-gram/2L-Approximation index").method(format!(
        "Direct I/O and an empty buffer pool for each pattern. Patterns are random substrings with k/2 random edits \
         (seed {}). As in the paper, times are means over up to {PATTERNS} patterns, and text is stripped to letters; \
         `count` runs on 3-grams, and `qsample` has q = h = 6. The methods time the same patterns and must give the \
         same rows; the scan times the first alone. The paper's figures are for 1 GB on an IDE disk.",
        bench.seed
    ));
    report.tables = vec![size_table(&stores), best_table(&points), time_table(&points)];
    report.plots = plots(&points);
    report.verdicts = verdicts(&stores, &points);
    Ok(report)
}

fn measure(
    session: &Session,
    patterns: &[Vec<u8>],
    (series, corpus, shape): (&'static str, &str, Shape),
    effort: Effort,
) -> Result<Point> {
    let time = |method, most: usize| session.time(&shape.query().method(method), &patterns[..most], effort);
    let count = time(Method::Count, patterns.len())?;
    let two_level = time(Method::TwoLevel, count.len())?;
    let qsample = (series == FIRST).then(|| time(Method::Qsample, two_level.len())).transpose()?;
    let scan = time(Method::Scan, 1)?;
    for (other, name) in [(Some(&count), "count"), (qsample.as_ref(), "qsample"), (Some(&scan), "scan")] {
        let who = format!("on {corpus} {shape}, 2l and {name}");
        other.map_or(Ok(()), |other| two_level.check_against(other, patterns, &who))?;
    }
    let shared = qsample.as_ref().unwrap_or(&two_level).len();
    let megabytes = session.snapshot().info()?.text_bytes as f64 / MB as f64;
    let (count, two_level, scan) = (count.first(shared), two_level.first(shared), scan.mean());
    Ok(Point { series, corpus: corpus.into(), megabytes, shape, count, two_level, qsample, scan })
}

fn megabytes(info: &Info, kind: IndexKind) -> f64 {
    info.indexes.iter().filter(|index| index.kind == kind).map(|index| index.bytes as f64 / MB as f64).sum()
}

fn size_table(stores: &[(&str, Info)]) -> Table {
    let columns = ["corpus", "text MB", "3-gram MB", "2l MB", "qsample MB", "m", "times smaller", "in the paper"];
    let mut table = Table::new("Index size", &columns);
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
    points.into_iter().max_by(|a, b| a.speed_up().total_cmp(&b.speed_up()))
}

fn best_table(points: &[Point]) -> Table {
    let columns = ["corpus", "experiment", "best point: count and 2l", "times faster", "paper's best", "worst point"];
    let mut table = Table::new("Speed-up of 2l over count", &columns);
    for line in lines(points) {
        let Some(best) = best(line) else { continue };
        let paper = series().iter().find(|series| series.0 == best.series).map(|series| series.2);
        let worst = line.iter().map(Point::speed_up).reduce(f64::min);
        table.push(row![&*best.corpus, best.series, best.basis(), best.speed_up(), paper, worst]);
    }
    table
}

fn time_table(points: &[Point]) -> Table {
    let place = ["corpus", "experiment", "text MB", "length/k", "patterns"];
    let figures = ["count ms", "2l ms", "qsample ms", "scan ms", "times faster", "count pages", "2l pages"];
    let mut table = Table::new("Every point", &[&place[..], &figures].concat());
    for point @ Point { series, corpus, megabytes, shape, count, two_level, qsample, scan } in points {
        let mut cells = row![&**corpus, *series, *megabytes, shape.to_string(), count.len(), count.mean()];
        cells.extend(row![two_level.mean(), qsample.as_ref().map(Timings::mean), *scan, point.speed_up()]);
        cells.extend(row![count.count(Stats::pages), two_level.count(Stats::pages)]);
        table.push(cells);
    }
    table
}

fn plots(points: &[Point]) -> Vec<Plot> {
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
    lines(points).map(plot).collect()
}

fn verdicts(stores: &[(&str, Info)], points: &[Point]) -> Vec<Verdict> {
    let protein = || points.iter().filter(|point| point.corpus == "protein");
    let Some((_, info)) = stores.iter().rfind(|store| store.0 == "protein") else { return Vec::new() };
    let (grams, two) = (megabytes(info, IndexKind::Qgram), megabytes(info, IndexKind::TwoLevel));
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
