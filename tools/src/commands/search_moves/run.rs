//! The course of a search for passages.

use std::io::Write;
use std::time::Instant;

use anyhow::Result;
use gramstore::{Alphabet, MovesStats, Snapshot};

use super::args::Args;
use super::printer::Printer;
use crate::args::{Pattern, Patterns};
use crate::commands::batch::{Output, Rows, for_each_pattern};
use crate::commands::status::Status;
use crate::output::Stdout;
use crate::report::{counted, note};

/// Below this, a threshold misses many exact copies.
const LOW_THRESHOLD: u32 = 40;

#[derive(Default)]
struct Totals {
    patterns: u64,
    stats: MovesStats,
}

pub fn run(args: Args) -> Result<Status> {
    let (started, snapshot) = (Instant::now(), args.open.open(&args.store)?);
    let patterns = args.patterns.open(snapshot.config().alphabet())?;
    let Totals { patterns, stats } =
        if args.quiet { find_any(&args, &snapshot, patterns)? } else { print_all(&args, &snapshot, patterns)? };
    if stats.common.rows == 0 && patterns > 0 && !args.quiet {
        explain_silence(&args, snapshot.config().alphabet());
    }
    if args.stats {
        let ms = started.elapsed().as_secs_f64() * 1e3;
        note(format_args!("{} in {ms:.3} ms: {stats}", counted(patterns, "pattern")));
    }
    Ok(Status::found(stats.common.rows > 0))
}

fn find_any(args: &Args, snapshot: &Snapshot, mut patterns: Patterns) -> Result<Totals> {
    let (query, mut totals) = (args.query(), Totals::default());
    while totals.stats.common.rows == 0 {
        let Some(pattern) = patterns.next().transpose()? else { break };
        let first = snapshot.search_moves(&query.with_pattern(&pattern.text)).and_then(|mut passages| {
            passages.next().transpose()?;
            Ok(passages.stats())
        });
        totals.stats += first.map_err(|error| pattern.locate(error.into()))?;
        totals.patterns += 1;
    }
    Ok(totals)
}

fn print_all(args: &Args, snapshot: &Snapshot, patterns: Patterns) -> Result<Totals> {
    let (query, printer, mut totals) = (args.query(), Printer::new(args), Totals::default());
    let mut out = Stdout::with_header(if args.count { Vec::new() } else { printer.header() });
    let search = |pattern: &Pattern, rows: &mut Rows| {
        let mut passages = snapshot.search_moves(&query.with_pattern(&pattern.text))?;
        if args.count {
            passages.count_rows()?;
        }
        while let Some(row) = passages.next().transpose()? {
            rows.push(|out| printer.write_row(&pattern.id, &row, out))?;
        }
        Ok(passages.stats())
    };
    let threads = args.open.threads_for(&patterns);
    for_each_pattern(patterns, threads, search, |output| match output {
        Output::Rows(rows) => Ok(out.write_all(&rows)?),
        Output::Done(stats) => {
            totals.stats += stats;
            totals.patterns += 1;
            Ok(())
        }
    })?;
    if args.count {
        writeln!(out, "{}", totals.stats.common.rows)?;
    }
    out.flush()?;
    Ok(totals)
}

/// Names the two usual reasons why a passage that is there is not found.
fn explain_silence(args: &Args, alphabet: Alphabet) {
    if args.top.is_some_and(|rows| rows > 0) {
        let is_sequence = matches!(alphabet, Alphabet::Dna | Alphabet::Protein);
        let advice = if is_sequence { "" } else { "; to search across lines, build with --records file" };
        note(format_args!("gramstore: no record is as long as the pattern{advice}"));
    } else if args.max_score.is_some_and(|score| score < LOW_THRESHOLD) {
        note("gramstore: no window scores so low, and even an exact copy often scores 20 to 40; try --top 1");
    }
}
