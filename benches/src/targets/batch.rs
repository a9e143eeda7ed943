//! A file of patterns: on one thread and two, and beside sassy's batched modes.

use std::path::Path;

use anyhow::{Result, ensure};

use super::options::Args;
use crate::bench::{Bench, write};
use crate::corpus::{Indexes, Patterns, Shape};
use crate::measure::read_into_system_cache;
use crate::peers::{Gramstore, Sassy};
use crate::process::{Finished, execute};
use crate::report::{Bound, Report, Table, Verdict, row};
use crate::units::figure;

/// A corpus, a shape, and the patterns in the file: an easy search, guide RNAs, and one that is near a scan.
const FILES: [(&str, Shape, usize); 3] =
    [("protein", Shape::new(50, 8), 20_000), ("dna", Shape::new(23, 3), 500), ("protein", Shape::new(33, 11), 64)];
/// These fill every lane of sassy's widest vectors.
const IN_LANES: usize = 16;
const IN_TILES: usize = 64;

pub(super) fn run(bench: &Bench, args: &Args) -> Result<Report> {
    let command = args.command()?;
    let scratch = bench.scratch()?;
    let mut report = Report::new("batch", "Pattern files").method(format!(
        "gramstore is one whole `search -f FILE --format tsv`, warm. sassy runs on one thread with the text in memory, \
         and its cost grows in step with the patterns, so it times the first {IN_LANES} one by one. Its batched modes \
         are for DNA alone: those patterns in lanes, and {IN_TILES} in tiles. Its fastest mode counts. \
         The rows of the first {IN_LANES} must agree in number."
    ));
    let columns =
        ["length/k", "patterns", "ms a pattern", "on two threads", "sassy ms", "sassy's mode", "times faster"];
    let mut table = Table::new("Pattern files", "Mean milliseconds a pattern, beside sassy's fastest mode.", &columns);
    for (name, shape, count) in FILES {
        let corpus = args.corpus(bench, name)?;
        let store = corpus.store(bench, &Indexes::default())?;
        let label = format!("{} {shape}", corpus.label());
        let patterns = Patterns::of(bench, &corpus)?.timed(shape, count)?;
        let both_strands = name == "dna" && !args.no_rc;
        let search = |patterns, threads| {
            search_file(
                &command,
                &store,
                &scratch.path().join("patterns"),
                patterns,
                shape.k,
                threads,
                args.no_rc && name == "dna",
            )
        };
        read_into_system_cache(&store)?;
        let rows = search(&patterns[..IN_LANES], 1)?.output.lines().count().saturating_sub(1) as u64;
        let one = search(&patterns, 1)?;
        let two = search(&patterns, 2)?;
        ensure!(one.output == two.output, "on {label}, one thread and two print different rows");
        let one = one.ms / count as f64;
        let two = two.ms / count as f64;

        let mut modes = Vec::new();
        if let Some(mut sassy) = if args.peer_count() > 0 { Sassy::start(bench, &corpus)? } else { None } {
            let each = sassy.time(&patterns[..IN_LANES], shape.k, both_strands)?;
            let theirs: u64 = each.0.iter().filter_map(|sample| sample.answer).map(|answer| answer.rows).sum();
            ensure!(rows == theirs, "on {label}, gramstore and sassy disagree: {rows} and {theirs} rows");
            modes.push(("one by one", each.mean()));
            for (mode, count) in [("lanes", IN_LANES), ("tiles", IN_TILES)].into_iter().filter(|_| name == "dna") {
                modes.push((mode, sassy.ask(mode, shape.k, &patterns[..count], both_strands)?.ms / count as f64));
            }
        }
        let (mode, theirs) = modes.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).unzip();
        table.push(row![&*label, count, one, two, theirs, mode, theirs.map(|theirs| theirs / one)]);
        let what = format!("Two threads over one, {label}");
        let basis = format!("{} and {} ms a pattern", figure(two), figure(one));
        report.verdicts.push(Verdict::new(what, basis, one / two, Bound::AtLeast(1.7)));
    }
    Ok(Report { tables: vec![table], ..report })
}

fn search_file(
    command: &Gramstore,
    store: &Path,
    file: &Path,
    patterns: &[Vec<u8>],
    k: u32,
    threads: u32,
    forward_only: bool,
) -> Result<Finished> {
    write(file, patterns.join(&b'\n'))?;
    let mut search = command.command("search", store);
    search.arg("-f").arg(file).args(["--format", "tsv", "-k", &k.to_string(), "--threads", &threads.to_string()]);
    execute(search.args(forward_only.then_some("--no-rc")))
}
