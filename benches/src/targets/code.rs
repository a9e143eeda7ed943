//! Whole commands on a source tree: a search beside the greps, and a sync beside a build.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail, ensure};
use fastrand::Rng;
use gramstore::{Query, Store};

use super::loads;
use super::options::Args;
use super::tree::Tree;
use crate::bench::{Bench, write};
use crate::corpus::Corpus;
use crate::measure::{median, read_into_system_cache};
use crate::peers::{Gramstore, is_present};
use crate::process::execute;
use crate::report::{Bound, Report, Table, Verdict, row};
use crate::units::figure;

const IDENTIFIERS: usize = 5;
const RARE: u64 = 10;

/// A scanning peer.
struct Grep {
    program: &'static str,
    package: &'static str,
    flags: [&'static str; 3],
    k: u32,
    /// How many times faster we should be.
    target: f64,
}

const GREPS: [Grep; 2] = [
    Grep { program: "rg", package: "ripgrep", flags: ["-F", "-n", "--no-ignore"], k: 0, target: 100.0 },
    Grep { program: "ugrep", package: "ugrep", flags: ["-Z2", "-rnF", "-I"], k: 2, target: 200.0 },
];

pub(super) fn run(bench: &Bench, args: &Args) -> Result<Report> {
    let command = args.command()?;
    let scratch = bench.scratch()?;
    let tree = Tree::of(bench, &Corpus::named(bench, "code")?, args.size)?;
    let store = scratch.path().join("store");
    let built = command.build(&store, &tree.path(), &[])?;
    read_into_system_cache(&store)?;
    let mut rng = Rng::with_seed(bench.seed);
    let identifiers = rare_identifiers(&tree, &store, &mut rng)?;
    let mut report = Report::new("code", "Whole commands on code").method(format!(
        "From the start of the process to its exit, with all files in the system's cache and all cores. The {IDENTIFIERS} \
         identifiers have 20 to 30 characters, come from random files, and occur at most {RARE} times. gramstore's time \
         is the median of 11 runs and a peer's that of one; ratios are of the medians over the identifiers. rg must find \
         the same lines; ugrep -Z needs the first character to match, and so may find fewer. The sync is the median of \
         three, each with another file changed."
    ));
    let columns = ["identifier", "k", "gramstore ms", "lines", "peer", "peer ms", "peer's lines"];
    let mut table = Table::new(
        "One search",
        "Milliseconds of one whole command for a rare identifier, and the lines that it finds.",
        &columns,
    );
    for grep in GREPS {
        report.verdicts.push(race(&command, &store, &tree, &identifiers, grep, &mut table)?);
    }
    report.tables = vec![table, loads::table(&[("code", loads::text_bytes(&store)?, Some(built))])];

    let syncs = (0..3).map(|round| sync(&command, &store, &tree, &format!("changed in round {round}"), &mut rng));
    let seconds = median(syncs.collect::<Result<Vec<_>>>()?) / 1e3;
    let basis = format!("{} and {} s", figure(seconds), figure(built.seconds));
    let what = "Sync code with one file changed, times faster than build";
    report.verdicts.push(Verdict::new(what, basis, built.seconds / seconds, Bound::AtLeast(20.0)));
    Ok(report)
}

fn rare_identifiers(tree: &Tree, store: &Path, rng: &mut Rng) -> Result<Vec<String>> {
    let snapshot = Store::open(store)?.snapshot()?;
    let mut found = Vec::new();
    for _ in 0..10_000 {
        let Some(Ok(text)) = rng.choice(&tree.files).map(fs::read_to_string) else { continue };
        let words = text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
        let words: Vec<&str> = words.filter(|word| (20..=30).contains(&word.len())).collect();
        let Some(word) = rng.choice(words) else { continue };
        if (1..=RARE).contains(&snapshot.search(&Query::new(word).limit(RARE + 1))?.count_rows()?) {
            found.push(word.to_owned());
        }
        if found.len() == IDENTIFIERS {
            return Ok(found);
        }
    }
    bail!("the code has too few rare identifiers; give a greater --size")
}

fn race(
    command: &Gramstore,
    store: &Path,
    tree: &Tree,
    identifiers: &[String],
    grep: Grep,
    table: &mut Table,
) -> Result<Verdict> {
    let Grep { program: peer, package, flags, k, target } = grep;
    let has_peer = is_present(peer, package);
    let mut ours = Vec::new();
    let mut theirs = Vec::new();
    for identifier in identifiers {
        let search = |flags: &[&str]| {
            execute(command.command("search", store).args([identifier, "-k", &k.to_string()]).args(flags))
        };
        let lines: BTreeSet<String> = search(&["-l"])?.output.lines().map(String::from).collect();
        let ms = median((0..11).map(|_| Ok(search(&[])?.ms)).collect::<Result<Vec<_>>>()?);
        let run =
            has_peer.then(|| execute(Command::new(peer).args(flags).arg(identifier).arg(tree.path()))).transpose()?;
        let found = run.as_ref().map(|run| run.output.lines().map(path_and_line).collect::<BTreeSet<_>>());
        ensure!(
            k > 0 || found.as_ref().is_none_or(|found| *found == lines),
            "gramstore and {peer} disagree on {identifier}"
        );
        let peer_ms = run.map(|run| run.ms);
        table.push(row![&**identifier, k, ms, lines.len(), peer, peer_ms, found.map(|found| found.len())]);
        ours.push(ms);
        theirs.extend(peer_ms);
    }
    let ours = median(ours);
    let theirs = median(theirs);
    let basis = if has_peer { format!("{} and {} ms", figure(ours), figure(theirs)) } else { String::new() };
    let what = format!("One command on code at k = {k}, times faster than {peer} {}", flags[0]);
    Ok(Verdict::new(what, basis, theirs / ours, Bound::AtLeast(target)))
}

/// The `PATH:LINE` of a grep's row.
fn path_and_line(row: &str) -> String {
    row.splitn(3, ':').take(2).collect::<Vec<_>>().join(":")
}

/// Adds a line to a random file, and gives the milliseconds of the sync that must bring it in.
fn sync(command: &Gramstore, store: &Path, tree: &Tree, line: &str, rng: &mut Rng) -> Result<f64> {
    let mut texts = (0..1000).filter_map(|_| rng.choice(&tree.files)).map(|file| (file, fs::read_to_string(file)));
    let Some((file, Ok(text))) = texts.find(|(_, text)| text.is_ok()) else { bail!("the code has no text file") };
    fs::remove_file(file)?;
    write(file, format!("{text}\ngramstore-bench: {line}\n"))?;
    let ms = execute(command.command("sync", store).arg(tree.path()))?.ms;
    let rows = Store::open(store)?.snapshot()?.search(&Query::new(format!("gramstore-bench: {line}")))?.count_rows()?;
    ensure!(rows == 1, "after a sync, the new line of {} is found {rows} times", file.display());
    Ok(ms)
}
