//! The flags that every search takes. One that all three should have is added here.

use std::path::PathBuf;

use crate::args::{OpenArgs, PatternArgs};
use crate::output::{ColorChoice, Palette, RowFormat, RowStyle};

#[derive(clap::Args)]
pub struct CommonArgs {
    /// The store to search
    pub store: PathBuf,
    #[command(flatten)]
    pub patterns: PatternArgs,

    /// The shape of the rows
    #[arg(long, value_enum, default_value_t = RowFormat::Text, ignore_case = true, help_heading = "Output")]
    pub format: RowFormat,
    /// Print only the number of rows
    #[arg(short, long, help_heading = "Output")]
    pub count: bool,
    /// Print nothing, and stop at the first row
    #[arg(short, long, help_heading = "Output")]
    pub quiet: bool,
    /// When to colour text; auto means on a terminal, unless NO_COLOR is set
    #[arg(long, alias = "colour", value_name = "WHEN", value_enum, default_value_t = ColorChoice::Auto)]
    #[arg(help_heading = "Output")]
    color: ColorChoice,
    /// Say on standard error what was read
    #[arg(long, help_heading = "Output")]
    pub stats: bool,

    #[command(flatten)]
    pub open: OpenArgs,
}

impl CommonArgs {
    pub fn prints_rows(&self) -> bool {
        !(self.count || self.quiet)
    }

    pub fn row_style(&self) -> RowStyle {
        RowStyle { format: self.format, palette: Palette::new(self.color), shows_pattern: self.patterns.has_file() }
    }
}
