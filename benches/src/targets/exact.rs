//! Exact search, beside SQLite's trigram index.

use anyhow::{Result, ensure};

use super::options::Args;
use crate::bench::Bench;
use crate::corpus::{Indexes, Patterns, Shape};
use crate::measure::{Effort, Io, Session, Timings, read_into_system_cache};
use crate::peers::{Sqlite, is_present};
use crate::report::{Bound, Report, Verdict};
use crate::units::figure;

pub(super) fn run(bench: &Bench, args: &Args) -> Result<Report> {
    let corpus = args.corpus(bench, "protein")?;
    let shape = Shape::new(20, 0);
    let source = Patterns::of(bench, &corpus)?;
    let others = source.others(shape, 200)?;
    let patterns = source.timed(shape, args.patterns as usize)?;
    let session = Session::open(&corpus.store(bench, &Indexes::default())?, Io::Warm, None)?;
    let ours = session.measure(&shape.query(), &others, &patterns, Effort::ALL)?.median();
    let mut times = Vec::new();
    if is_present("sqlite3", "sqlite3") {
        let (folder, _) = Sqlite::trigram_index(bench, &corpus)?;
        read_into_system_cache(&folder)?;
        let mut database = Sqlite::open(&folder, "select 1;")?;
        others.iter().try_for_each(|pattern| database.find(pattern).map(drop))?;
        for pattern in &patterns {
            let (records, ms) = database.find(pattern)?;
            let query = shape.query().with_pattern(pattern).one_per_record(true);
            let found = session.snapshot().search(&query)?.count_rows()?;
            let pattern = String::from_utf8_lossy(pattern);
            ensure!(found == records, "gramstore and FTS5 disagree on {pattern:?}: {found} and {records} records");
            times.push(ms);
        }
    }
    let theirs = Timings::from_iter(times).median();
    let basis = if theirs.is_nan() { String::new() } else { format!("{} and {} ms", figure(ours), figure(theirs)) };
    let verdict =
        Verdict::new("Exact protein 20/0, times faster than FTS5", basis, theirs / ours, Bound::AtLeast(100.0));
    let method = format!(
        "Warm medians of {} patterns. FTS5 only counts the records, in one running shell whose pipe is in the time; \
         gramstore takes every row. The numbers of records must agree.",
        patterns.len()
    );
    Ok(Report { verdicts: vec![verdict], ..Report::new("exact", "Exact search").method(method) })
}
