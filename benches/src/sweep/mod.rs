//! Every combination of the settings that a user lists.

mod options;
mod points;
mod results;

pub use options::Args;

use crate::bench::Bench;
use crate::report::Report;

pub fn run(bench: &Bench, args: &Args) -> anyhow::Result<Report> {
    Ok(results::report(bench, args, &points::measure(bench, args)?))
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::{Args, Bench, run};
    use crate::report::Cell;

    #[derive(Parser)]
    struct Sweep {
        #[command(flatten)]
        args: Args,
    }

    #[test]
    fn each_cache_policy_is_a_point_with_its_own_hit_rate() {
        let folder = tempfile::tempdir().unwrap();
        let input = folder.path().join("input.txt");
        let mut rng = fastrand::Rng::with_seed(1);
        std::fs::write(&input, (0..600_000).map(|_| rng.lowercase()).collect::<String>()).unwrap();
        let flags = "--cache-policy lru,s3fifo --cache 256KiB --method partition -k 2 --patterns 200 --seconds 1000";
        let sweep = Sweep::parse_from(["sweep", input.to_str().unwrap()].into_iter().chain(flags.split(' ')));
        let report = run(&Bench::inside(folder.path()), &sweep.args).unwrap();
        let points = &report.tables[1];
        let column = |name| {
            let at = points.columns.iter().position(|column| column == name).unwrap();
            points.rows.iter().map(|row| row[at].clone()).collect::<Vec<_>>()
        };
        assert_eq!(column("policy"), ["lru", "s3fifo"].map(Cell::from));
        let [Cell::Figure(lru), Cell::Figure(s3fifo)] = column("hit rate")[..] else { panic!("{points:?}") };
        assert!(s3fifo > 1.05 * lru, "S3-FIFO keeps the dictionary's pages: {s3fifo} and {lru}");
    }
}
