//! One workload, and one line about it.

use anyhow::Result;
use gramstore::{Method, Stats};

use crate::bench::Bench;
use crate::corpus::{Corpus, Indexes, Patterns, Shape};
use crate::measure::{Effort, Io, Session};
use crate::report::Cell;
use crate::units::{figure, parse_size};

#[derive(clap::Args)]
pub struct Args {
    /// A corpus, such as protein, or its start, such as protein:10MB
    corpus: String,
    /// Pattern length and k, such as 50/8; a line is printed for each
    #[arg(required = true, value_name = "LENGTH/K")]
    shapes: Vec<Shape>,
    /// default, none, or a kind with its parameters, such as qgram:q=3
    #[arg(long, default_value = "default")]
    index: Indexes,
    /// How candidates are found; a line is printed for each, and their rows must agree
    #[arg(long, value_delimiter = ',', default_value = "auto")]
    method: Vec<Method>,
    /// Where pages come from
    #[arg(long, default_value = "warm")]
    io: Io,
    /// The size of the buffer pool, if not the engine's default
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    cache: Option<u64>,
    /// The most patterns to time
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    patterns: u32,
    /// Begin no further pattern after this long
    #[arg(long, value_name = "S", default_value_t = 3.0)]
    seconds: f64,
    /// In DNA, search the forward strand alone
    #[arg(long)]
    no_rc: bool,
    /// Also list this many of the slowest patterns, each with its plan
    #[arg(long, value_name = "N", default_value_t = 0)]
    slowest: usize,
}

pub fn run(bench: &Bench, args: &Args) -> Result<()> {
    let corpus = Corpus::named(bench, &args.corpus)?;
    let source = Patterns::of(bench, &corpus)?;
    let session = Session::open(&corpus.store(bench, &args.index)?, args.io, args.cache)?;
    for &shape in &args.shapes {
        let others = source.others(shape, 200)?;
        let patterns = source.timed(shape, args.patterns as usize)?;
        let mut first = None;
        for &method in &args.method {
            let query = shape.query().method(method).reverse_complement(!args.no_rc);
            let timings = session.measure(&query, &others, &patterns, Effort::seconds(args.seconds, 1))?;
            let [median, p95, mean] = [timings.median(), timings.p95(), timings.mean()].map(Cell::from);
            let count = |counter: fn(&Stats) -> u64| Cell::from(timings.count(counter));
            print!("{} {shape} {} {method} {}: ", corpus.label(), args.index, args.io);
            println!(
                "median {median} ms, p95 {p95}, mean {mean}; pages {} (dictionary {}, lists {}, text {}), \
                 read calls {}, cache hits {}, postings {}, candidates {}, rows {}; {} patterns",
                count(Stats::pages),
                count(|stats| stats.dictionary_pages),
                count(|stats| stats.list_pages + stats.front_end_pages + stats.back_end_pages),
                count(|stats| stats.text_pages),
                count(|stats| stats.read_calls),
                count(|stats| stats.cache_hits),
                count(|stats| stats.postings),
                count(|stats| stats.candidates),
                count(|stats| stats.rows),
                timings.len(),
            );
            let mut slowest: Vec<_> = timings.0.iter().zip(&patterns).collect();
            slowest.sort_by(|a, b| b.0.ms.total_cmp(&a.0.ms));
            for (sample, pattern) in slowest.into_iter().take(args.slowest) {
                let mut rows = session.snapshot().search(&query.with_pattern(pattern).explain(true))?;
                rows.count_rows()?;
                println!("{} ms {:?}: {}", figure(sample.ms), String::from_utf8_lossy(pattern), sample.stats);
                print!("{}", rows.explanation());
            }
            let (first_method, first) = first.get_or_insert_with(|| (method, timings.clone()));
            first.check_against(&timings, &patterns, &format!("{first_method} and {method}"))?;
        }
    }
    Ok(())
}
