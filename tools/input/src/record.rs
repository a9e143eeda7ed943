//! What passes between a parser and whatever takes its records.

use std::path::Path;

use crate::error::{Error, SinkError};

/// The most bytes in a name, and in a description.
pub(crate) const MAX_NAME: usize = 65_535;

/// What a record is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Name<'a> {
    /// `PATH:LINE`, with the line on which the record starts, from 1.
    Line(u64),
    /// `PATH`.
    Path,
    /// The name that the file gives it: 1 to 65,535 bytes.
    Given(&'a [u8]),
}

/// An error before the file's path is put to it.
#[derive(Debug)]
pub(crate) enum Fault {
    Malformed { line: u64, problem: String },
    Sink(SinkError),
}

impl Fault {
    pub fn in_file(self, path: &Path) -> Error {
        match self {
            Self::Malformed { line, problem } => Error::Malformed { path: path.to_owned(), line, problem },
            Self::Sink(error) => Error::Sink(error),
        }
    }
}

pub(crate) type Step = Result<(), Fault>;

pub(crate) fn malformed<T>(line: u64, problem: impl Into<String>) -> Result<T, Fault> {
    Err(Fault::Malformed { line, problem: problem.into() })
}

/// Adds `part` to the name of the record that starts on `line`.
pub(crate) fn extend_name(name: &mut Vec<u8>, part: &[u8], line: u64) -> Step {
    if name.len() + part.len() > MAX_NAME {
        return malformed(line, "the name is longer than 65,535 bytes; shorten it");
    }
    name.extend_from_slice(part);
    Ok(())
}

/// Takes records from a parser. `line` is where the record starts.
pub(crate) trait Target {
    fn text(&mut self, line: u64, part: &[u8]) -> Step;

    fn end(&mut self, line: u64, name: Name<'_>, description: &[u8]) -> Step;

    /// Ends a record under the name that its file gives it or, if that is empty, under its line.
    fn end_named(&mut self, line: u64, name: &[u8], description: &[u8]) -> Step {
        self.end(line, if name.is_empty() { Name::Line(line) } else { Name::Given(name) }, description)
    }
}
