//! The flags of `search-moves`.

use std::path::PathBuf;

use gramstore::{Method, MovesQuery};

use crate::args::{OpenArgs, PatternArgs, choice};
use crate::output::ColorChoice;

/// Find passages like a pattern, with blocks moved
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    group = clap::ArgGroup::new("wanted").required(true),
    after_help = "\
The score:
  The pattern and each record are parsed into trees of pairs. A window of the pattern's length
  scores 1 for each node that only one of the two has. It is not a count of edits.

  abcd parses as ((ab)(cd)), and the record cdab as ((cd)(ab)). They share four letters, ab and
  cd. Each has a root that the other lacks, so the score is 2.

  Even an exact copy usually scores above 0, because its ends parse differently in context. With
  500 to 1,000 symbols, an exact copy scores about 30, a copy with one move 90, one with three
  moves 160, and unrelated text about as much as the pattern is long, or more.

  A window lies in one record, so build text with --records file. --index esp makes the search
  faster, and changes no row. DNA is searched on the given strand alone.

Examples:
  gramstore build drafts.gram drafts --records file --index esp
  gramstore search-moves drafts.gram \"$(cat paragraph.txt)\" --top 3
  gramstore search-moves strains.gram -f genes.fa --max-score 200 --format bed"
)]
pub struct Args {
    /// The store to search
    pub store: PathBuf,
    #[command(flatten)]
    pub patterns: PatternArgs,

    /// Give the N best windows that do not overlap, the best first
    #[arg(long, value_name = "N", group = "wanted", help_heading = "Matching")]
    pub top: Option<u64>,
    /// Give every window that scores at most T, in order of record and place
    #[arg(long, value_name = "T", group = "wanted", help_heading = "Matching")]
    pub max_score: Option<u32>,
    /// scan parses all the text, as a store without esp does; the rows never depend on it
    #[arg(long, default_value = "auto", value_parser = choice(&[Method::Auto, Method::Scan]))]
    #[arg(help_heading = "Matching")]
    method: Method,

    /// The shape of the rows
    #[arg(long, value_enum, default_value_t = Format::Text, ignore_case = true, help_heading = "Output")]
    pub format: Format,
    /// Print only the number of rows
    #[arg(short, long, help_heading = "Output")]
    pub count: bool,
    /// Print nothing, and stop at the first row
    #[arg(short, long, help_heading = "Output")]
    pub quiet: bool,
    /// When to colour text; auto means on a terminal, unless NO_COLOR is set
    #[arg(long, alias = "colour", value_name = "WHEN", value_enum, default_value_t = ColorChoice::Auto)]
    #[arg(help_heading = "Output")]
    pub color: ColorChoice,
    /// Say on standard error what was read, and how long each phase took
    #[arg(long, help_heading = "Output")]
    pub stats: bool,

    #[command(flatten)]
    pub open: OpenArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Text,
    Tsv,
    Csv,
    Jsonl,
    Bed,
}

impl Args {
    /// The search, short of its pattern.
    pub fn query(&self) -> MovesQuery {
        let query = self.max_score.into_iter().fold(MovesQuery::new("").method(self.method), MovesQuery::max_score);
        self.top.map(|rows| if self.quiet { rows.min(1) } else { rows }).into_iter().fold(query, MovesQuery::top)
    }
}
