//! Files of search patterns.

use std::collections::VecDeque;
use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};
use crate::file::InputFile;
use crate::format::{Format, Records};
use crate::options::InputOptions;
use crate::outcome::Report;
use crate::reader::Reader;
use crate::record::{Name, Step, Target, malformed};

const MAX_PATTERN: usize = 1 << 20;

/// One pattern of a pattern file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    /// The text, then the id: one allocation for each of a million patterns.
    bytes: Box<[u8]>,
    text_length: usize,
    line: u64,
}

impl Pattern {
    /// Its FASTA or FASTQ name, or else its line number in decimal.
    pub fn id(&self) -> &[u8] {
        &self.bytes[self.text_length..]
    }

    /// What to search for. Empty only for a FASTA or FASTQ record without a sequence.
    pub fn text(&self) -> &[u8] {
        &self.bytes[..self.text_length]
    }

    /// The line on which it starts, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }
}

/// Opens a file, or standard input for `-`, that holds a pattern a line, or FASTA or FASTQ.
///
/// Empty lines are passed over, and a pattern above 1 MiB is an error.
///
/// # Errors
///
/// If the file cannot be opened or is binary, or the options contradict each other. Later faults are items.
pub fn read_patterns(path: impl AsRef<Path>, options: &InputOptions) -> Result<Patterns> {
    let file = InputFile::argument(path.as_ref())?;
    let reader = Reader::open(file.open()?, file.path(), &options.clone().records(Records::Line))?;
    let keeps_empty = matches!(reader.format(), Format::Fasta | Format::Fastq);
    let queue = Queue { ready: VecDeque::new(), open: Vec::new(), keeps_empty };
    Ok(Patterns { reader, queue, failure: None, more: true })
}

/// The patterns of a file, read as they are asked for. An error is the last item.
pub struct Patterns {
    reader: Reader<Box<dyn Read + Send>>,
    queue: Queue,
    failure: Option<Error>,
    more: bool,
}

impl Patterns {
    /// How the file has been read so far; complete once the patterns have run out.
    pub fn report(&self) -> Report {
        self.reader.report()
    }
}

impl Iterator for Patterns {
    type Item = Result<Pattern>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.more && self.queue.ready.is_empty() {
            self.more = self.reader.advance(&mut self.queue).unwrap_or_else(|error| {
                self.failure = Some(error);
                false
            });
        }
        self.queue.ready.pop_front().map(Ok).or_else(|| self.failure.take().map(Err))
    }
}

struct Queue {
    ready: VecDeque<Pattern>,
    open: Vec<u8>,
    keeps_empty: bool,
}

impl Target for Queue {
    fn text(&mut self, line: u64, part: &[u8]) -> Step {
        if self.open.len() + part.len() > MAX_PATTERN {
            return malformed(
                line,
                "the pattern is longer than 1 MiB; split it, or check that this is the pattern file",
            );
        }
        self.open.extend_from_slice(part);
        Ok(())
    }

    fn end(&mut self, line: u64, name: Name<'_>, _: &[u8]) -> Step {
        let text_length = self.open.len();
        if text_length > 0 || self.keeps_empty {
            match name {
                Name::Given(name) => self.open.extend_from_slice(name),
                Name::Line(_) | Name::Path => self.open.extend_from_slice(line.to_string().as_bytes()),
            }
            self.ready.push_back(Pattern { bytes: self.open.as_slice().into(), text_length, line });
            self.open.clear();
        }
        Ok(())
    }
}
