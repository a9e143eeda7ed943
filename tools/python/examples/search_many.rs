//! The Rust call that `scripts/benchmark.py` compares with: `search_many STORE PATTERNS K THREADS`.
//!
//! For each line of standard input it searches once, and prints the number of rows and the seconds taken.

use std::error::Error;
use std::time::Instant;

use gramstore::{Match, Query, Store, for_each_in_order};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [store, patterns, k, threads] = &arguments[..] else { return Err("give STORE PATTERNS K THREADS".into()) };
    let (store, k, threads) = (Store::open(store)?, k.parse()?, threads.parse()?);
    let patterns = std::fs::read_to_string(patterns)?;
    let patterns: Vec<&str> = patterns.lines().collect();
    for _ in std::io::stdin().lines() {
        let (started, snapshot, mut rows) = (Instant::now(), store.snapshot()?, 0_u64);
        let work = |group: &[&str], emit: &mut dyn FnMut(gramstore::Result<Match>) -> bool| {
            for matches in snapshot.search_many(group.iter().map(|pattern| Query::new(pattern).edits(k))) {
                match matches {
                    Ok(mut matches) => matches.all(&mut *emit),
                    Err(error) => emit(Err(error)),
                };
            }
        };
        let groups = patterns.chunks(patterns.len().div_ceil(threads).clamp(1, 32));
        for_each_in_order(groups, threads, work, |row| row.map(|_| rows += 1))?;
        println!("{rows} {}", started.elapsed().as_secs_f64());
    }
    Ok(())
}
