//! Kim, Whang and Lee's size comparison and Experiments 1 to 3, with direct I/O.

mod point;
mod results;

use std::time::Duration;

use anyhow::Result;

use self::point::{FIRST, measure, series};
use self::results::{best_table, plots, size_table, time_table, verdicts};
use crate::bench::Bench;
use crate::corpus::{Corpus, Patterns};
use crate::measure::{Effort, Io, Session};
use crate::progress;
use crate::report::Report;
use crate::units::MB;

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
    /// Stop any one indexed search after this many milliseconds
    #[arg(long, value_name = "MS", default_value_t = 2000)]
    cap: u32,
}

const INDEXES: &str = "qgram:q=3+2l+qsample";
const PATTERNS: usize = 50;
pub fn run(bench: &Bench, args: &Args) -> Result<Report> {
    let sizes: &[u64] = if args.quick { &[MB, 10 * MB] } else { &[10 * MB, 100 * MB, 1000 * MB] };
    let effort = Effort::seconds(args.seconds.unwrap_or(if args.quick { 0.2 } else { 0.5 }), 3);
    let effort = Effort { cap: Some(Duration::from_millis(args.cap.into())), ..effort };
    let mut stores = Vec::new();
    let mut points = Vec::new();
    for name in &args.corpus {
        for &size in sizes {
            let corpus = Corpus::named(bench, name)?.first(Some(size));
            let session = Session::open(&corpus.store(bench, &INDEXES.parse()?)?, Io::Cold, None)?;
            let info = session.snapshot().info()?;
            let source = Patterns::of(bench, &corpus)?;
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
         same rows; the scan times the first alone. A search is stopped after {} ms and counts as that long; a point \
         where 2l was stopped is never the best. The paper's figures are for 1 GB on an IDE disk.",
        bench.seed, args.cap
    ));
    report.tables = vec![size_table(&stores), best_table(&points), time_table(&points)];
    report.plots = plots(&points);
    report.verdicts = verdicts(&stores, &points);
    Ok(report)
}
