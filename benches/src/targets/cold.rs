//! A cold search, against reading the text once.

use anyhow::Result;
use gramstore::Stats;

use super::options::Args;
use crate::bench::Bench;
use crate::corpus::{Indexes, Patterns, Shape};
use crate::measure::reads::read_once;
use crate::measure::{Effort, Io, Session};
use crate::report::{Bound, Cell, Report, Verdict};
use crate::units::{count, figure};

pub(super) fn run(bench: &Bench, args: &Args) -> Result<Report> {
    let corpus = args.corpus(bench, "protein")?;
    let shape = Shape::new(50, 8);
    let patterns = Patterns::of(bench, &corpus)?.timed(shape, args.patterns as usize)?;
    let session = Session::open(&corpus.store(bench, &Indexes::default())?, Io::Cold, None)?;
    let reading = read_once(&corpus.flat_text(bench)?)?;
    let timings = session.time(&shape.query(), &patterns, Effort::ALL)?;
    let ms = timings.median();
    let pages = timings.count(Stats::pages);
    let times = format!("{} and {} ms", figure(ms), figure(reading));
    let calls = timings.count(|stats| stats.read_calls);
    let verdicts = vec![
        Verdict::new(
            "Cold protein 50/8, times faster than reading the text",
            times,
            reading / ms,
            Bound::AtLeast(40.0),
        ),
        Verdict::new(
            "Cold protein 50/8, pages",
            format!("in {} read calls", Cell::from(calls)),
            pages.map(|pages| pages as f64),
            Bound::AtMost(120.0),
        ),
    ];
    let method = format!(
        "Medians of {} patterns, with direct I/O and an empty buffer pool for each. The text is read with direct I/O in \
         256 KiB requests, and the fastest of six tries at three batch sizes counts.",
        count(timings.len() as u64)
    );
    Ok(Report { verdicts, ..Report::new("cold", "A cold search").method(method) })
}
