//! A million short records: the index beside our scan, and beside RapidFuzz.

use std::path::Path;

use anyhow::{Result, ensure};
use gramstore::{Index, IndexKind, Method, Similar, SimilarQuery, Snapshot};

use super::rapidfuzz;
use super::strings::{Built, queries, shuffled};
use crate::bench::Bench;
use crate::measure::{median, timed};
use crate::progress::step;
use crate::report::{Bound, Report, Table, Verdict, row};

const KS: [u32; 3] = [0, 1, 2];
const TARGET: Bound = Bound::AtLeast(20.0);

/// Each search's milliseconds, and a number for each of its rows.
struct Searches(Vec<(Vec<u64>, f64)>);

impl Searches {
    fn run(snapshot: &Snapshot, query: &SimilarQuery, strings: &[String]) -> Result<Self> {
        let digest = |row: Similar| u64::from(crc32fast::hash(row.record().name())) << 32 | u64::from(row.cost());
        let search =
            |string| timed(|| snapshot.similar(&query.with_string(string))?.map(|row| row.map(digest)).collect());
        Ok(Self(strings.iter().map(search).collect::<gramstore::Result<_>>()?))
    }

    fn times(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|search| search.1)
    }

    fn rows(&self) -> impl Iterator<Item = u64> {
        self.0.iter().map(|search| search.0.len() as u64)
    }
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

pub fn run(bench: &Bench, quick: bool, python: &Path, report: Report) -> Result<Report> {
    let (records, count, few) = if quick { (20_000, 32, 4) } else { (1_000_000, 1_024, 20) };
    let mut strings = shuffled(bench, &["words", "names", "addresses", "descriptions"])?;
    strings.truncate(records);
    let built = step("building the index", || Built::new(bench, &strings, Index::new(IndexKind::TwoTier)))?;
    let columns = ["moves", "k", "rows", "2ti median", "2ti mean", "our scan", "RapidFuzz extract", "RapidFuzz cdist"];
    let mut table = Table::new(
        format!("Milliseconds a query on {} records", strings.len()),
        "Means, unless a column says otherwise, of the index, our scan and RapidFuzz.",
        &columns,
    );
    let mut verdicts = Vec::new();
    let mut peer = String::new();
    for moves in [false, true] {
        let timed = queries(&strings, count, moves, bench.seed);
        let others = queries(&strings, 8 * count, moves, !bench.seed);
        let scans = if moves { Vec::new() } else { rapidfuzz::scan(bench, python, [&strings, &timed], few, &KS)? };
        for (index, k) in KS.into_iter().enumerate() {
            let query = SimilarQuery::new("").distance(k).moves(moves);
            let theirs = scans.get(index);
            Searches::run(&built.snapshot, &query, &others)?;
            let ours = Searches::run(&built.snapshot, &query, &timed)?;
            Searches::run(&built.snapshot, &query.clone().method(Method::Scan), &others[..1])?;
            let scan = Searches::run(&built.snapshot, &query.method(Method::Scan), &timed[..few])?;
            ensure!(ours.0.iter().zip(&scan.0).all(|(a, b)| a.0 == b.0), "the index and the scan disagree at k={k}");
            ensure!(theirs.is_none_or(|theirs| ours.rows().eq(theirs.rows.clone())), "RapidFuzz disagrees at k={k}");
            let own = mean(ours.times());
            let scanned = mean(scan.times());
            let (extract, cdist) =
                theirs.map(|theirs| (mean(theirs.singles.clone()), theirs.batch / count as f64)).unzip();
            let label = if moves { "on" } else { "off" };
            let rows = mean(ours.rows().map(|rows| rows as f64));
            table.push(row![label, k, rows, median(ours.times()), own, scanned, extract, cdist]);
            let (against, ms) = match moves {
                true => ("our scan, with moves", Some(scanned)),
                false => ("RapidFuzz at its fastest", extract.zip(cdist).map(|(extract, cdist)| extract.min(cdist))),
            };
            verdicts.push(Verdict::new(
                format!("times faster than {against}"),
                format!("means, k={k}"),
                ms.map(|ms| ms / own),
                TARGET,
            ));
            if let Some(theirs) = theirs {
                peer = format!(" {}", theirs.version);
            }
        }
    }
    let text = built.snapshot.info()?.text_bytes as f64 / 1e6;
    let (index, _) = built.megabytes()?;
    let mut report = report.method(format!(
        "Whole searches. The records are drawn from the words, names, addresses and protein descriptions: {text:.1} MB, \
         loaded in {:.1} s, with an index of {index:.1} MB. The {count} queries are records after one random edit or, with \
         moves on, as likely one move. One thread; the default cache, warmed by other queries; rows are taken with their \
         names and text. Scans time the first {few} queries. RapidFuzz{peer} has the records in memory: `extract` takes \
         one query, and `cdist` all at once in SIMD lanes. Its row counts and our scan's rows agree with the index's.",
        built.ms / 1e3
    ));
    report.tables.push(table);
    report.verdicts.extend(verdicts);
    Ok(report)
}
