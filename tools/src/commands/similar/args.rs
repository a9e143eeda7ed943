//! The flags of `similar`.

use std::path::PathBuf;

use gramstore::{Method, SimilarQuery};

use crate::args::{OpenArgs, PatternArgs, choice};
use crate::output::ColorChoice;

/// Find whole records within k edits of a string, with or without block moves
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    mut_arg("pattern", |string| string.value_name("STRING")),
    after_help = "\
A store that was built with --index 2ti answers fastest. Any other is scanned.

Examples:
  gramstore similar people.gram 'Lund Ada' -k 2 --moves --show-alignment
  gramstore similar words.gram recieve --top 5 -i
  gramstore similar customers.gram -f orders.txt -k 2 --top 1 --format csv"
)]
pub struct Args {
    /// The store to search
    pub store: PathBuf,
    #[command(flatten)]
    pub strings: PatternArgs,

    /// The most operations between the string and a record
    #[arg(short = 'k', long, value_name = "N", required_unless_present = "top", help_heading = "Matching")]
    edits: Option<u32>,
    /// Count moving a substring anywhere as one operation
    #[arg(long, help_heading = "Matching")]
    moves: bool,
    /// Give only the N nearest records, nearest first; -k may then be left out
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), help_heading = "Matching")]
    top: Option<u64>,
    /// Ignore case in text; DNA and protein always do
    #[arg(short, long, help_heading = "Matching")]
    pub ignore_case: bool,
    /// How candidates are found; the rows never depend on it
    #[arg(long, default_value = "auto", value_parser = choice(&[Method::Auto, Method::Scan]), help_heading = "Matching")]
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
    /// Show the moves and edits that turn the string into each record; tables get a last column, script
    #[arg(long, help_heading = "Output")]
    pub show_alignment: bool,
    /// List on standard error the records that could be neither ruled in nor out, with their bounds
    #[arg(long, help_heading = "Output")]
    pub undecided: bool,
    /// When to colour text; auto means on a terminal, unless NO_COLOR is set
    #[arg(long, alias = "colour", value_name = "WHEN", value_enum, default_value_t = ColorChoice::Auto)]
    #[arg(help_heading = "Output")]
    pub color: ColorChoice,
    /// Say on standard error what was read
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
    pub fn has_rows(&self) -> bool {
        !(self.count || self.quiet)
    }

    /// The search, short of its string.
    pub fn query(&self) -> SimilarQuery {
        let query = SimilarQuery::new("")
            .moves(self.moves)
            .ignore_case(self.ignore_case)
            .undecided(self.undecided)
            .scripts(self.show_alignment && self.has_rows())
            .method(self.method);
        self.top.into_iter().fold(self.edits.into_iter().fold(query, SimilarQuery::distance), SimilarQuery::top)
    }
}
