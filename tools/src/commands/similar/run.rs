//! The course of a search for similar records.

use std::io::Write;
use std::time::Instant;

use anyhow::{Result, anyhow, bail};
use gramstore::{Alphabet, SimilarRecords, Stats};

use super::args::{Args, Format};
use super::printer::{Printer, undecided_line};
use crate::args::Pattern;
use crate::commands::batch::{Output, Rows, for_each_pattern};
use crate::commands::status::Status;
use crate::output::Stdout;
use crate::report::{counted, note, warn};

/// A string's undecided records wait for their turn, unless they fill this many bytes.
const HELD_BYTES: usize = 16 << 10;

/// What the work on a string leaves, beside its rows.
struct Summary {
    stats: Stats,
    undecided: u64,
    listed: String,
}

pub fn run(args: Args) -> Result<Status> {
    if args.show_alignment && args.format == Format::Bed {
        bail!("BED has no room for --show-alignment; choose another --format");
    }
    let started = Instant::now();
    let snapshot = args.open.open(&args.store)?;
    let alphabet = snapshot.config().alphabet();
    if args.ignore_case && alphabet == Alphabet::Bytes {
        warn("-i has no effect on a store of bytes; build it with --alphabet text");
    }
    let (strings, query, printer) = (args.strings.open(alphabet)?, args.query(), Printer::new(&args));
    let mut out = Stdout::with_header(if args.has_rows() { printer.header() } else { Vec::new() });
    let (mut total, mut searched, mut undecided) = (Stats::default(), 0, 0);

    let search = |string: &Pattern, rows: &mut Rows| {
        answer(&args, &printer, &string.id, snapshot.similar(&query.with_string(&string.text))?, rows)
    };
    let threads = args.open.threads_for(&strings);
    let outcome = for_each_pattern(strings, threads, search, |output| match output {
        Output::Rows(rows) => Ok(out.write_all(&rows)?),
        Output::Done(summary) => {
            summary.listed.lines().for_each(note);
            total += summary.stats;
            (searched, undecided) = (searched + 1, undecided + summary.undecided);
            if args.quiet && total.rows > 0 { Err(anyhow!("no more strings are wanted")) } else { Ok(()) }
        }
    });
    if args.quiet && total.rows > 0 {
        return Ok(Status::Done);
    }
    outcome?;
    if args.count && !args.quiet {
        writeln!(out, "{}", total.rows)?;
    }
    out.flush()?;
    if undecided > 0 {
        let advice = if args.undecided { "" } else { "; --undecided lists them" };
        warn(format_args!("{} could be neither ruled in nor out{advice}", counted(undecided, "record")));
    }
    if args.stats {
        let ms = started.elapsed().as_secs_f64() * 1e3;
        note(format_args!("{} in {ms:.3} ms: {total}", counted(searched, "string")));
    }
    Ok(Status::found(total.rows > 0))
}

fn answer(args: &Args, printer: &Printer, id: &[u8], mut found: SimilarRecords, rows: &mut Rows) -> Result<Summary> {
    let mut listed = String::new();
    while let Some(row) = found.next().transpose()? {
        if row.is_undecided() {
            listed += &(undecided_line(id, &row) + "\n");
            if listed.len() > HELD_BYTES {
                std::mem::take(&mut listed).lines().for_each(note);
            }
        } else if args.quiet {
            break;
        } else if args.has_rows() {
            rows.push(|out| {
                printer.write_row(id, &row, out);
                Ok(())
            })?;
        }
    }
    Ok(Summary { stats: found.stats(), undecided: found.undecided(), listed })
}
