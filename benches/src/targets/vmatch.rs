//! The protein and DNA rows, beside Vmatch.

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::Result;
use gramstore::{Query, Strand};

use super::loads;
use super::options::Args;
use super::shapes::SHAPES;
use crate::bench::Bench;
use crate::corpus::{Indexes, Patterns, Shape};
use crate::measure::{Effort, Io, Session};
use crate::peers::{Start, Vmatch, is_present};
use crate::progress;
use crate::report::{Cell, Report, Table, row};

const FEWEST: usize = 5;
const LIMIT: Duration = Duration::from_secs(5);

pub(super) fn run(bench: &Bench, args: &Args) -> Result<Report> {
    let report = Report::new("vmatch", "Searches beside Vmatch");
    if !is_present("vmatch", "vmatch") {
        return Ok(report.method("Not measured: Vmatch is not installed."));
    }
    let columns = ["length/k", "patterns", "gramstore ms", "Vmatch ms", "times faster", "same rows"];
    let mut table =
        Table::new("Beside Vmatch", "Mean milliseconds a pattern, warm, with every start reported.", &columns);
    let mut builds = Vec::new();
    for (name, build) in [("protein", "mkvtree, protein"), ("dna", "mkvtree, dna")] {
        let corpus = args.corpus(bench, name)?;
        let vmatch = Vmatch::index(bench, &corpus)?;
        let source = Patterns::of(bench, &corpus)?;
        let session = Session::open(&corpus.store(bench, &Indexes::default())?, Io::Warm, None)?;
        builds.push((build, session.snapshot().info()?.text_bytes, Some(vmatch.built)));
        let shapes: Vec<Shape> = SHAPES.iter().filter(|row| row.corpus == name).map(|row| row.workload.shape).collect();
        for shape in progress::bar(shapes.len()).with_message(name).wrap_iter(shapes.into_iter()) {
            let mut cells = row![format!("{} {shape}", corpus.label())];
            let measured = measure(args, &vmatch, &session, &source, shape, name == "dna" && !args.no_rc)?;
            cells.extend(measured.unwrap_or_else(|| vec![Cell::Missing; 5]));
            table.push(cells);
        }
    }
    let method = format!(
        "Vmatch reports every start, so gramstore does too (`--report starts`). Times are warm means over the same \
         patterns. Vmatch's is that of one process less that of a process with one short exact pattern, and includes \
         printing. A row is empty if {FEWEST} patterns took it over {} s. The last column counts the patterns whose \
         starts and costs were the same; Vmatch lets no X or N match itself. Its load is timed once, and kept with its \
         index.",
        LIMIT.as_secs()
    );
    Ok(Report { tables: vec![table, loads::table(&builds)], ..report.method(method) })
}

fn measure(
    args: &Args,
    vmatch: &Vmatch,
    session: &Session,
    source: &Patterns,
    shape: Shape,
    both_strands: bool,
) -> Result<Option<Vec<Cell>>> {
    let mut patterns = source.timed(shape, FEWEST)?;
    let Some(mut run) = vmatch.search(&patterns, shape.k, both_strands, LIMIT)? else { return Ok(None) };
    // As many patterns as fit the time, so that starting the process is a small part of it.
    for _ in 0..2 {
        let more = ((args.seconds * 1e3 / run.0 * patterns.len() as f64) as usize).min(10 * args.patterns as usize);
        if more > 2 * patterns.len() {
            let more = source.timed(shape, more)?;
            let Some(longer) = vmatch.search(&more, shape.k, both_strands, LIMIT)? else { break };
            (patterns, run) = (more, longer);
        }
    }
    let start_up = vmatch.search(&source.others(Shape::new(20, 0), 1)?, 0, false, LIMIT)?.map_or(0.0, |run| run.0);
    let theirs = Some((run.0 - start_up) / patterns.len() as f64).filter(|ms| *ms > 0.0);
    let query = shape.query().report(gramstore::Report::Starts).reverse_complement(both_strands);
    let effort = Effort::seconds(args.seconds, patterns.len());
    let ours = session.measure(&query, &source.others(shape, 200)?, &patterns, effort)?.mean();
    let mut same = 0usize;
    for (pattern, theirs) in patterns.iter().zip(&run.1) {
        same += usize::from(starts(session, &query.with_pattern(pattern))? == *theirs);
    }
    Ok(Some(row![patterns.len(), ours, theirs, theirs.map(|theirs| theirs / ours), same]))
}

fn starts(session: &Session, query: &Query) -> Result<BTreeSet<Start>> {
    let rows = session.snapshot().search(query)?;
    Ok(rows
        .map(|row| row.map(|row| (row.start(), row.cost(), row.strand() == Strand::Reverse)))
        .collect::<Result<_, _>>()?)
}
