//! What to measure.

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Part {
    /// The paper's: time and counts by length and threshold
    Thresholds,
    /// Scores of rearranged passages, and whether they are in the top 10
    Planted,
}

#[derive(clap::Args)]
pub struct Args {
    /// Use little data and few patterns
    #[arg(long)]
    pub quick: bool,
    /// The corpora, such as strains or registers:50MB
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "strains,registers:50MB")]
    pub corpora: Vec<String>,
    /// The patterns' lengths; moves are planted in those of 500 or more
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "50,100,500,1000",
          value_parser = clap::value_parser!(u32).range(4..))]
    pub lengths: Vec<u32>,
    /// Run one part alone
    #[arg(long, value_name = "PART")]
    pub only: Option<Part>,
    /// Patterns for each row of a table
    #[arg(long, value_name = "N", default_value_t = 40, value_parser = clap::value_parser!(u32).range(1..))]
    pub patterns: u32,
    /// A timed row takes no more patterns after this long
    #[arg(long, value_name = "S", default_value_t = 2.0)]
    pub seconds: f64,
}

impl Args {
    pub(super) fn pattern_count(&self) -> usize {
        (if self.quick { self.patterns.min(3) } else { self.patterns }) as usize
    }
}
