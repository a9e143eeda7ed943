//! The course of a search.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::io::Write;
use std::time::Instant;

use anyhow::{Result, bail};
use gramstore::{Alphabet, Matches, Stats};

use super::args::{Args, Format};
use super::printer::Printer;
use crate::args::{Pattern, WriteArgs};
use crate::commands::batch::{Output, Rows, for_each_in_groups};
use crate::commands::status::Status;
use crate::commands::sync;
use crate::output::{Stdout, shown};
use crate::report::{counted, note, warn};

/// So many patterns that must scan can share one reading of the text.
const SHARED_SCANS: usize = 32;
/// `-l` remembers this many names, so as to give each once.
const REMEMBERED_NAMES: usize = 1_800_000;

/// Ends a quiet search at its first row.
#[derive(Debug)]
struct Found;

impl std::fmt::Display for Found {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("found")
    }
}

pub fn run(mut args: Args) -> Result<Status> {
    prepare(&mut args)?;
    let started = Instant::now();
    let snapshot = args.open.open(&args.store)?;
    let alphabet = snapshot.config().alphabet();
    if args.ignore_case && alphabet == Alphabet::Bytes {
        warn("-i has no effect on a store of bytes; build it with --alphabet text");
    }
    let (patterns, query, printer) = (args.patterns.open(alphabet)?, args.query(), Printer::new(&args, alphabet));
    let has_rows = !(args.count || args.names || args.quiet);
    let mut out = Stdout::with_header(if has_rows { printer.header() } else { Vec::new() });
    let (mut total, mut searched, mut names) = (Stats::default(), 0, Names::new(patterns.has_file()));

    let start = |group: &[Pattern]| {
        snapshot.search_many(group.iter().map(|pattern| query.with_pattern(&pattern.text)).collect::<Vec<_>>())
    };
    let search = |pattern: &Pattern, matches: gramstore::Result<Matches>, rows: &mut Rows| {
        let mut matches = matches?;
        answer(&args, &printer, pattern, &mut matches, rows)?;
        let plans = Some(matches.explanation()).filter(|plans| !plans.is_empty());
        Ok((matches.stats(), plans.map(|plans| format!("pat_id {}\n{plans}", shown(&pattern.id)))))
    };
    let threads = args.open.threads_for(&patterns);
    let outcome = for_each_in_groups(patterns, threads, SHARED_SCANS, start, search, |output| match output {
        Output::Rows(rows) if args.names => {
            let mut new = rows.split_inclusive(|&byte| byte == b'\n').filter(|line| names.admit(line));
            Ok(new.try_for_each(|line| if args.count { Ok(()) } else { out.write_all(line) })?)
        }
        Output::Rows(rows) => Ok(out.write_all(&rows)?),
        Output::Done((stats, plans)) => {
            plans.iter().flat_map(|plans| plans.lines()).for_each(note);
            total += stats;
            searched += 1;
            if args.quiet && total.rows > 0 { bail!(Found) } else { Ok(()) }
        }
    });
    outcome.or_else(|error| error.downcast().map(|Found| ()))?;
    if args.count && !args.quiet {
        writeln!(out, "{}", if args.names { names.admitted } else { total.rows })?;
    }
    out.flush()?;
    if args.stats {
        note(format_args!(
            "{} in {:.3} ms: {total}",
            counted(searched, "pattern"),
            started.elapsed().as_secs_f64() * 1e3
        ));
    }
    Ok(Status::found(total.rows > 0))
}

/// Refuses flags that would go unheeded, and syncs.
fn prepare(args: &mut Args) -> Result<()> {
    if args.show_alignment && args.format != Format::Text {
        bail!("--show-alignment is for --format text; the tables have the alignment in their cigar column");
    }
    if !args.sync.is_empty() {
        let request = sync::Request {
            store: &args.store,
            paths: &args.sync,
            input: &args.input,
            shape: &args.shape,
            resources: &WriteArgs { memory: args.memory, threads: args.open.threads },
            checksum: args.checksum,
        };
        return request.run_before_search(args.quiet);
    }
    if args.patterns.has_file() && args.patterns.pattern_encoding.is_none() {
        args.patterns.pattern_encoding = args.input.encoding.take();
    }
    sync::refuse_flags_without_sync(&args.input, &args.shape)
}

fn answer(args: &Args, printer: &Printer, pattern: &Pattern, matches: &mut Matches, rows: &mut Rows) -> Result<()> {
    if args.quiet || args.count && !args.names {
        return Ok(matches.count_rows().map(drop)?);
    }
    while let Some(row) = matches.next().transpose()? {
        rows.push(|out| match args.names {
            true => {
                printer.write_name(row.record().name(), out);
                Ok(())
            }
            false => printer.write_row(&pattern.id, matches.pattern(row.strand()), &row, out),
        })?;
    }
    Ok(())
}

/// Keeps `-l` from naming a record again for each pattern that it matches.
struct Names {
    /// Hashes of 128 bits, so that no two names share one.
    seen: Option<HashSet<[u64; 2]>>,
    hashers: [RandomState; 2],
    admitted: u64,
}

impl Names {
    fn new(may_repeat: bool) -> Self {
        Self { seen: may_repeat.then(HashSet::new), hashers: Default::default(), admitted: 0 }
    }

    fn admit(&mut self, name: &[u8]) -> bool {
        let key = || self.hashers.each_ref().map(|hasher| hasher.hash_one(name));
        let is_new = match &mut self.seen {
            Some(seen) if seen.len() < REMEMBERED_NAMES => seen.insert(key()),
            Some(seen) => !seen.contains(&key()),
            None => true,
        };
        if is_new && self.seen.is_some() && self.admitted == REMEMBERED_NAMES as u64 {
            warn("-l has too many names to remember, so the rest may repeat; sort -u removes repeats");
        }
        self.admitted += u64::from(is_new);
        is_new
    }
}
