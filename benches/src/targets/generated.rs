//! Generated extremes: one letter repeated, and a collection past 4 GiB.

use std::fs::File;
use std::io::{BufWriter, Read, Write};

use anyhow::{Result, ensure};
use gramstore::{Query, Store};

use super::loads::{TIMING, table, within_budget};
use super::options::Args;
use crate::bench::Bench;
use crate::process::execute_watched;
use crate::progress::step;
use crate::report::{Bound, Report, Verdict};
use crate::units::{MB, MIB, count, figure};

const PATTERN: &str = "AAAAAAAAAAAA";
const RECORD: usize = 100_000;
const PROBES: u64 = 100;

pub(super) fn repeats(bench: &Bench, args: &Args) -> Result<Report> {
    let command = args.command()?;
    let scratch = bench.scratch()?;
    let input = scratch.path().join("a.fa");
    let store = scratch.path().join("store");
    let letters = args.size.unwrap_or(200 * MB).max(PATTERN.len() as u64);
    std::io::copy(&mut b">a\n".chain(std::io::repeat(b'A').take(letters)), &mut File::create(&input)?)?;
    let built = command.build(&store, &input, &["--memory", "256MiB"])?;
    let run = execute_watched(command.command("search", &store).args([PATTERN, "-c", "--cache", "32MiB"]))?;
    let rows = run.output.trim();
    let right = letters - PATTERN.len() as u64 + 1;
    ensure!(rows == right.to_string(), "counting {PATTERN} in {letters} As gives {rows}, and should give {right}");

    let what = "Count in a run of As with a 32 MiB cache, peak MiB";
    let peak = run.peak.map(|peak| peak as f64 / MIB as f64);
    let basis = format!("{} rows in {} s", count(right), figure(run.ms / 1e3));
    let mut report = Report::new("repeats", "One letter repeated").method(TIMING);
    report.tables.push(table(&[("one record of As", letters, Some(built))]));
    report.verdicts =
        vec![within_budget("Load a run of As", built, 256), Verdict::new(what, basis, peak, Bound::AtMost(96.0))];
    Ok(report.method(format!("The load has --memory 256MiB. `search {PATTERN} -c` must give the exact count.")))
}

/// Random residues, the same each time.
fn record(seed: u64, number: u64) -> Vec<u8> {
    let mut text = vec![0; RECORD];
    fastrand::Rng::with_seed(fastrand::Rng::with_seed(seed ^ number << 20).u64(..)).fill(&mut text);
    text.into_iter().map(|byte| b"ACDEFGHIKLMNPQRSTVWY"[usize::from(byte) % 20]).collect()
}

pub(super) fn huge(bench: &Bench, args: &Args) -> Result<Report> {
    let command = args.command()?;
    let scratch = bench.scratch()?;
    let input = scratch.path().join("random.fa");
    let store = scratch.path().join("store");
    let records = args.size.unwrap_or(4400 * MB).div_ceil(RECORD as u64);
    step("generating", || {
        let mut out = BufWriter::with_capacity(1 << 20, File::create(&input)?);
        for number in 0..records {
            out.write_all(&[format!(">{number}\n").as_bytes(), &record(bench.seed, number), b"\n"].concat())?;
        }
        Ok(out.into_inner()?.sync_all()?)
    })?;
    let built = command.build(&store, &input, &["--memory", "256MiB"])?;

    // Spread over the whole collection, and then every record around the mark and every tenth after it.
    let snapshot = Store::open(&store)?.snapshot()?;
    let mark = (1 << 32) / RECORD as u64;
    let spread = (0..=PROBES).map(|step| step * (records - 1) / PROBES);
    let probes: Vec<u64> =
        spread.chain(mark - 5..mark + 5).chain((mark..records).step_by(10)).filter(|&at| at < records).collect();
    for &number in &probes {
        let start = RECORD - 50 - (number as usize * 7919) % (RECORD - 50);
        let mut pattern = record(bench.seed, number)[start..start + 50].to_vec();
        // No record holds an X, so these are exactly two edits.
        (pattern[15], pattern[35]) = (b'X', b'X');
        let rows = snapshot.search(&Query::new(pattern).edits(4))?.collect::<Result<Vec<_>, _>>()?;
        let rows: Vec<_> = rows.iter().map(|row| (row.record().name(), row.start(), row.end(), row.cost())).collect();
        let name = number.to_string();
        let right = [(name.as_bytes(), start as u64, start as u64 + 50, 2)];
        ensure!(rows == right, "the pattern from byte {start} of record {number} gives the rows {rows:?}");
    }
    let past = probes.iter().filter(|&&number| number > mark).count();
    let mut report = Report::new("huge", "A collection past 4 GiB").method(TIMING).method(format!(
        "Random residues in records of 100,000, loaded with --memory 256MiB. {} patterns with two edits, {past} of them \
         from past the 4 GiB mark, each gave exactly the row that they came from.",
        probes.len()
    ));
    report.tables.push(table(&[("random protein", records * RECORD as u64, Some(built))]));
    report.verdicts.push(within_budget(
        &format!("Load {} GB", figure((records * RECORD as u64) as f64 / 1e9)),
        built,
        256,
    ));
    Ok(report)
}
