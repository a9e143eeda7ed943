//! The planner's choice against every forced method, over lengths and k.

use std::time::Duration;

use anyhow::Result;
use gramstore::Method;

use crate::bench::Bench;
use crate::corpus::{Corpus, Indexes, Patterns, Shape};
use crate::measure::{Effort, Io, Session, Timings};
use crate::progress;
use crate::report::{Axis, Bound, Cell, Plot, Report, Table, Verdict, row};
use crate::units::{figure, parse_size, size};

#[derive(clap::Args)]
pub struct Args {
    /// The corpora; their records must be as long as the patterns
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "protein,dna,english-whole,code-files")]
    corpus: Vec<String>,
    /// How much of each
    #[arg(long, value_name = "SIZE", default_value = "40MB", value_parser = parse_size)]
    size: u64,
    /// Pattern lengths; k goes from 0 to half of each, in tenths
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "8,16,32,64,128,200")]
    length: Vec<u32>,
    /// Where pages come from
    #[arg(long, default_value = "warm")]
    io: Io,
    /// At a point, auto begins no further pattern after this long, once three are done
    #[arg(long, value_name = "S", default_value_t = 0.05)]
    seconds: f64,
    /// Stop any one search after this many milliseconds
    #[arg(long, value_name = "MS", default_value_t = 500)]
    cap: u32,
}

const FORCED: [Method; 4] = [Method::Scan, Method::Partition, Method::Join, Method::Neighbours];
/// The most that auto's time may be, over the best forced method's and over the scan's.
const BOUNDS: [f64; 2] = [1.5, 1.2];

struct Point {
    corpus: String,
    shape: Shape,
    auto: Timings,
    forced: Vec<Timings>,
}

/// The median, unless it is of searches that were stopped.
fn finished(timings: &Timings) -> Option<f64> {
    (2 * timings.stopped() < timings.len()).then(|| timings.median())
}

impl Point {
    /// Auto's time over the best forced method's, and over the scan's. A stopped search counts with the time that it
    /// had, so there is no ratio if both sides were stopped.
    fn ratios(&self) -> [Option<f64>; 2] {
        let best = self.forced.iter().min_by(|a, b| a.median().total_cmp(&b.median()));
        let ratio =
            |other: &Timings| finished(&self.auto).or(finished(other)).map(|_| self.auto.median() / other.median());
        [best.and_then(ratio), self.forced.first().and_then(ratio)]
    }
}

pub fn run(bench: &Bench, args: &Args) -> Result<Report> {
    let tenths =
        |&length: &u32| (0..=5).map(move |tenths| Shape::new(length, length.saturating_mul(tenths) / 10).checked());
    let mut shapes = args.length.iter().flat_map(tenths).collect::<Result<Vec<_>>>()?;
    shapes.dedup();
    let bar = progress::bar(args.corpus.len() * shapes.len());
    let mut points = Vec::new();
    for name in &args.corpus {
        let corpus = Corpus::named(bench, name)?.first(Some(args.size));
        let session = Session::open(&corpus.store(bench, &Indexes::default())?, args.io, None)?.counting();
        let source = Patterns::of(bench, &corpus)?;
        for &shape in &shapes {
            bar.set_message(format!("{name} {shape}"));
            points.push(measure(args, &session, &source, name, shape)?);
            bar.inc(1);
        }
    }
    let report = Report::new("planner", "The planner against forced methods").method(format!(
        "The default index on the first {} of each corpus, {}, on one thread. Patterns are random substrings with k/2 \
         random edits (seed {}). Rows are counted rather than aligned, since that work is the same for all methods, and \
         the counts must agree. Times are medians over the same patterns. Auto is stopped after {} ms, and a forced \
         method at twice auto's median; then it has no time, and its ratio is an upper bound.",
        size(args.size),
        args.io,
        bench.seed,
        args.cap
    ));
    let by_corpus: Vec<&[Point]> = points.chunk_by(|a, b| a.corpus == b.corpus).collect();
    let tables = vec![summary(&by_corpus), table(&points)];
    let plots = by_corpus.iter().copied().map(plot).collect();
    Ok(Report { tables, plots, verdicts: verdicts(&points), ..report })
}

fn measure(args: &Args, session: &Session, source: &Patterns, corpus: &str, shape: Shape) -> Result<Point> {
    let others = source.others(shape, 30)?;
    let patterns = source.timed(shape, 31)?;
    let cap = Duration::from_millis(args.cap.into());
    let effort = Effort { cap: Some(cap), ..Effort::seconds(args.seconds, 3) };
    let auto = session.measure(&shape.query(), &others, &patterns, effort)?;
    let effort =
        Effort { cap: Some(cap.min(Duration::from_secs_f64(auto.median() * 2e-3))), least: auto.len(), ..effort };
    let force = |&method: &Method| {
        let timings = session.measure(&shape.query().method(method), &others, &patterns[..auto.len()], effort)?;
        auto.check_against(&timings, &patterns, &format!("on {corpus} {shape}, auto and {method}"))?;
        Ok(timings)
    };
    let forced = FORCED.iter().map(force).collect::<Result<_>>()?;
    Ok(Point { corpus: corpus.into(), shape, auto, forced })
}

fn summary(by_corpus: &[&[Point]]) -> Table {
    let columns = ["corpus", "points", "within 1.5 of the best", "within 1.2 of the scan", "all stopped"];
    let mut table = Table::new(
        "Points within bounds",
        "At how many points the planner's choice is near the best forced method, and near the scan.",
        &columns,
    );
    for points in by_corpus {
        let within =
            |of: usize| points.iter().filter(|p| p.ratios()[of].is_some_and(|ratio| ratio <= BOUNDS[of])).count();
        let undecided = points.iter().filter(|point| point.ratios()[0].is_none()).count();
        table.push(row![&*points[0].corpus, points.len(), within(0), within(1), undecided]);
    }
    table
}

fn table(points: &[Point]) -> Table {
    let times = ["corpus", "length/k", "patterns", "auto ms", "scan ms", "partition ms", "join ms", "neighbours ms"];
    let mut table = Table::new(
        "Every point",
        "Median milliseconds of the planner's choice and of each forced method, and their ratios.",
        &[&times[..], &["over the best", "over the scan"]].concat(),
    );
    for point in points {
        let mut cells = row![&*point.corpus, point.shape.to_string(), point.auto.len(), finished(&point.auto)];
        cells.extend(point.forced.iter().map(finished).chain(point.ratios()).map(Cell::from));
        table.push(cells);
    }
    table
}

fn plot(points: &[Point]) -> Plot {
    let title = format!("{}: auto over the best forced method", points[0].corpus);
    let mut plot = Plot::new(title, Axis::linear("k / length"), Axis::linear("ratio of median times"));
    for point @ Point { shape: Shape { length, k }, .. } in points {
        plot.add(
            &format!("length {length}"),
            f64::from(*k) / f64::from(*length),
            point.ratios()[0].unwrap_or(f64::NAN),
        );
    }
    plot
}

fn verdicts(points: &[Point]) -> Vec<Verdict> {
    let verdict = |(of, other): (usize, &str)| {
        let ratios = points.iter().filter_map(|point| Some((point.ratios()[of]?, point)));
        let (ratio, worst) = ratios.max_by(|a, b| a.0.total_cmp(&b.0)).unzip();
        let basis =
            worst.map(|worst| format!("{} {}: auto {} ms", worst.corpus, worst.shape, figure(worst.auto.median())));
        let what = format!("Auto's time over {other}, worst point");
        Verdict::new(what, basis.unwrap_or_default(), ratio, Bound::AtMost(BOUNDS[of]))
    };
    ["the best forced method's", "the scan's"].into_iter().enumerate().map(verdict).collect()
}
