//! The paper's Figures 4 to 9.

use anyhow::Result;
use gramstore::{Index, IndexKind, Parameter, SimilarFilters, SimilarQuery, TrieForm};

use super::strings::{Built, queries, shuffled};
use crate::bench::Bench;
use crate::measure::timed;
use crate::progress::step;
use crate::report::{Axis, Plot, Report, Table, row};

/// Two collections that stand in for the paper's book names and paper titles.
const COLLECTIONS: [(&str, &[&str]); 2] = [("short", &["names", "words"]), ("long", &["addresses", "descriptions"])];
const METHOD: &str = "The paper's experiments. `short` is the organisation names, filled up with words, and `long` the \
    addresses, filled up with protein descriptions; each is shuffled, and n takes its start. Queries are records after \
    one random edit or move. Times are means on one thread with the pages cached, and builds include the text and the \
    sync. `filtered` is the share of records that is not left to verify. Unless a column says otherwise, moves are on \
    and the filter is the paper's two tiers, without signatures.";

/// Which of the trie, the signatures and the lists run. All keep the filter by length.
const BOTH: SimilarFilters = SimilarFilters { trie: true, signatures: false, lists: true };
const TRIE: SimilarFilters = SimilarFilters { trie: true, signatures: false, lists: false };
const GRAMS: SimilarFilters = SimilarFilters { trie: false, signatures: false, lists: true };
const ALL: SimilarFilters = SimilarFilters { trie: true, signatures: true, lists: true };

struct Trial {
    built: Built,
    records: usize,
    queries: Vec<String>,
}

impl Trial {
    fn new(bench: &Bench, strings: &[String], count: usize, index: Index) -> Result<Self> {
        let built = Built::new(bench, strings, index)?;
        let queries = queries(strings, count, true, bench.seed);
        let trial = Self { built, records: strings.len(), queries };
        trial.filter(3, true, BOTH)?;
        Ok(trial)
    }

    /// The milliseconds that a query takes to filter, and the percentage of records that it rules out.
    fn filter(&self, k: u32, moves: bool, filters: SimilarFilters) -> Result<(f64, Percent)> {
        let query = SimilarQuery::new("").distance(k).moves(moves).only_filters(filters);
        let count = |string| self.built.snapshot.similar(&query.with_string(string))?.count_candidates();
        let (left, ms) = timed(|| self.queries.iter().map(count).sum::<gramstore::Result<u64>>())?;
        Ok((ms / self.queries.len() as f64, self.percent(left)))
    }

    fn percent(&self, left: u64) -> Percent {
        format!("{:.3}%", 100.0 - 100.0 * left as f64 / (self.queries.len() * self.records) as f64)
    }

    /// The rows and the undecided records of a query, over the first few.
    fn outcome(&self, k: u32) -> Result<[f64; 2]> {
        let few = &self.queries[..self.queries.len().min(10)];
        let mut sums = [0, 0];
        for string in few {
            let mut found = self.built.snapshot.similar(&SimilarQuery::new(string).distance(k).moves(true))?;
            found.try_for_each(|row| row.map(drop))?;
            sums = [sums[0] + found.stats().rows, sums[1] + found.undecided()];
        }
        Ok(sums.map(|sum| sum as f64 / few.len() as f64))
    }
}

type Percent = String;

fn collection(bench: &Bench, corpora: &[&str], most: usize) -> Result<Vec<String>> {
    let mut strings = Vec::new();
    for corpus in corpora {
        strings.extend(shuffled(bench, &[corpus])?.into_iter().take(most - strings.len()));
    }
    fastrand::Rng::with_seed(bench.seed).shuffle(&mut strings);
    Ok(strings)
}

pub fn run(bench: &Bench, quick: bool, report: Report) -> Result<Report> {
    let (sizes, count): (&[usize], _) = if quick { (&[1_000, 2_000], 5) } else { (&[5_000, 30_000, 55_000], 100) };
    let mut report = report.method(METHOD);
    let forms = TrieForm::ALL;
    let most = sizes[sizes.len() - 1];
    let columns = ["strings", "n", "trie", "build ms", "index MB", "trie MB", "filter ms, k=9", "filtered, k=6"];
    let mut by_n = Table::new(
        "The three tries against n",
        "Build time, size and filtering of each form of the trie, by the number of records.",
        &columns,
    );
    let columns = ["strings", "k", "full ms", "ordered ms", "compact ms", "full, ordered", "compact"];
    let mut by_k = Table::new(
        "Filter time and share filtered against k",
        "Mean milliseconds of filtering, and the share of records ruled out, for each form of the trie.",
        &columns,
    );
    let columns =
        ["strings", "n", "max-cluster", "trie ms", "q-grams ms", "trie", "q-grams", "both", "with signatures"];
    let mut tiers = Table::new(
        "Trie against q-grams at k=1",
        "Mean milliseconds of each tier, and the share of records that each filter rules out.",
        &columns,
    );
    let columns = ["strings", "k", "q-grams, no moves", "q-grams, moves", "all filters, moves", "rows", "undecided"];
    let mut cost = Table::new(
        "What moves cost the lossless bound",
        "The share of records ruled out with and without moves, and the mean rows and undecided records of a query.",
        &columns,
    );
    for (name, corpora) in COLLECTIONS {
        let strings = collection(bench, corpora, most)?;
        let length = strings.iter().map(|string| string.chars().count()).sum::<usize>() as f64 / strings.len() as f64;
        report = report.method(format!("`{name}` averages {length:.1} characters."));
        let mut plot = Plot::new(format!("Filter time, {name} strings"), Axis::linear("k"), Axis::log("ms"));
        let mut trials = Vec::new();
        step(&format!("the paper's experiments on {name} strings"), || {
            for &n in sizes {
                trials.clear();
                for &form in forms {
                    let trial =
                        Trial::new(bench, &strings[..n], count, Index::new(IndexKind::TwoTier).with_trie(form))?;
                    let (index, trie) = trial.built.megabytes()?;
                    let (ms, _) = trial.filter(9, true, BOTH)?;
                    let (_, filtered) = trial.filter(6, true, BOTH)?;
                    by_n.push(row![name, n, form.name(), trial.built.ms, index, trie, ms, filtered]);
                    trials.push(trial);
                }
                for size in if n == most { &[8, 32, 128][..] } else { &[128] } {
                    let index = Index::new(IndexKind::TwoTier).with(Parameter::MaxCluster, *size);
                    let trial = Trial::new(bench, &strings[..n], count, index)?;
                    let [trie, grams, both, all] =
                        [TRIE, GRAMS, BOTH, ALL].map(|filters| trial.filter(1, true, filters));
                    let trie = trie?;
                    let grams = grams?;
                    tiers.push(row![name, n, *size, trie.0, grams.0, trie.1, grams.1, both?.1, all?.1]);
                }
            }
            for k in [1_u32, 2, 3, 6, 9] {
                let each = trials.iter().map(|trial| trial.filter(k, true, BOTH)).collect::<Result<Vec<_>>>()?;
                each.iter().zip(forms).for_each(|(result, form)| plot.add(form.name(), k.into(), result.0));
                by_k.push(row![name, k, each[0].0, each[1].0, each[2].0, each[0].1.as_str(), each[2].1.as_str()]);
                let share = |moves, filters| trials[2].filter(k, moves, filters).map(|result| result.1);
                let [rows, undecided] = trials[2].outcome(k)?;
                cost.push(row![name, k, share(false, GRAMS)?, share(true, GRAMS)?, share(true, ALL)?, rows, undecided]);
            }
            Ok(())
        })?;
        report.plots.push(plot);
    }
    report.tables.extend([by_n, by_k, tiers, cost]);
    Ok(report)
}
