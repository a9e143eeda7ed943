//! The formats of input files.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;

/// How each object of an export starts. The alphabet follows.
pub(crate) const EXPORT_MARK: &[u8] = br#"{"gramstore":""#;

/// How a file divides into records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Decided for each file by its content and extension.
    #[default]
    Auto,
    /// Plain text, divided as [`Records`] says.
    Text,
    /// Sequences under `>` headers.
    Fasta,
    /// Sequences under `@` headers, with qualities, which are dropped.
    Fastq,
    /// A table with commas, semicolons or another delimiter.
    Csv,
    /// A table with tabs.
    Tsv,
    /// A JSON object a line.
    JsonLines,
}

impl Format {
    /// Every choice.
    pub const ALL: &[Self] = &[Self::Auto, Self::Text, Self::Fasta, Self::Fastq, Self::Csv, Self::Tsv, Self::JsonLines];

    pub(crate) fn has_fields(self) -> bool {
        matches!(self, Self::Csv | Self::Tsv | Self::JsonLines)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Text => "text",
            Self::Fasta => "fasta",
            Self::Fastq => "fastq",
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::JsonLines => "jsonl",
        })
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        choose("input format", name, Self::ALL)
    }
}

/// What makes one record of plain text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Records {
    /// A line, without its line end.
    #[default]
    Line,
    /// The whole file, with its line ends.
    File,
}

impl Records {
    /// Every choice.
    pub const ALL: &[Self] = &[Self::Line, Self::File];
}

impl fmt::Display for Records {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Line => "line",
            Self::File => "file",
        })
    }
}

impl FromStr for Records {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        choose("kind of record", name, Self::ALL)
    }
}

fn choose<T: Copy + fmt::Display>(what: &str, name: &str, choices: &[T]) -> Result<T, Error> {
    let names: Vec<String> = choices.iter().map(T::to_string).collect();
    match names.iter().position(|known| known.eq_ignore_ascii_case(name)) {
        Some(index) => Ok(choices[index]),
        None => Err(Error::Options(format!("unknown {what} {name:?}; use one of {}", names.join(", ")))),
    }
}
