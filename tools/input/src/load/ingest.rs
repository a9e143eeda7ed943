//! One file after another into a writer.

use gramstore::{Source, SourceKind, Writer};

use super::alphabet::{AlphabetVote, Decision, Mismatch};
use super::event::{Event, Summary};
use super::generation::Generation;
use super::ledger::{Entries, Ledger, Stat};
use super::meter::{Meter, Metered};
use crate::error::{Error, Result};
use crate::file::InputFile;
use crate::format::{Format, Records};
use crate::options::InputOptions;
use crate::outcome::SkipReason;
use crate::reader::Reader;
use crate::record::{Fault, Name, Step, Target};
use crate::sink::skip_reason;

/// A file whose start has been read, or the reason to skip it.
pub(super) type Opened<'a> = std::result::Result<Reader<Metered<'a>>, SkipReason>;

pub(super) fn open<'a>(meter: &'a Meter, file: &InputFile, options: &InputOptions) -> Result<Opened<'a>> {
    match meter.open(file).and_then(|source| Reader::open(source, file.path(), options)) {
        Ok(reader) => Ok(Ok(reader)),
        Err(error) => skip_reason(file, meter.explain(error)).map(Err),
    }
}

/// A load between taking the lock and committing.
pub(super) struct Ingest<'a> {
    pub writer: Writer,
    pub ledger: Ledger,
    pub meter: &'a Meter<'a>,
    pub options: &'a InputOptions,
    pub generation: Generation,
    pub entries: Entries,
    /// Set if the alphabet was left to the input.
    pub vote: Option<AlphabetVote>,
    pub summary: Summary,
}

impl Ingest<'_> {
    /// Adds a file's records, or tells why it is skipped, and notes it for the ledger.
    pub fn take(&mut self, file: &InputFile, opened: Opened) -> Result<()> {
        let before = self.summary.records;
        let checksum = match opened {
            Ok(reader) => Some(self.read_records(file, reader)?),
            Err(reason) => {
                self.meter.observer.tell(Event::Skipped(file.path(), &reason))?;
                if !matches!(reason, SkipReason::Binary(_)) {
                    return Ok(());
                }
                None
            }
        };
        let entry = Stat::of(file).map(|stat| self.generation.entry(stat, checksum, self.summary.records - before));
        self.entries.files.extend(entry.map(|entry| (file.name().into(), entry)));
        Ok(())
    }

    pub fn commit(mut self) -> Result<Summary> {
        self.settle_alphabet()?;
        // Ctrl-C also ends the program that feeds a pipe, which then looks complete.
        self.meter.report()?;
        self.writer.commit()?;
        if let Err(error) = self.ledger.write(&self.writer, &self.entries, self.summary.created) {
            // The commit stands, so it is too late to cancel.
            let _ = self.meter.observer.tell(Event::NoLedger(&error.to_string()));
        }
        Ok(self.summary)
    }

    /// Returns the file's checksum.
    fn read_records(&mut self, file: &InputFile, mut reader: Reader<Metered>) -> Result<u64> {
        let kind = match (reader.format(), self.options.records) {
            (Format::Fasta | Format::Fastq, _) => SourceKind::Sequences,
            (Format::Text, Records::Line) => SourceKind::Lines,
            (Format::Text, Records::File) => SourceKind::File,
            _ => SourceKind::Rows,
        };
        self.writer.set_source(Source::new(file.name()).with_kind(kind).with_stamp(self.generation.stamp))?;
        if let Some(vote) = &mut self.vote {
            vote.start_file(reader.format(), reader.origin());
        }
        while reader.advance(self).map_err(|error| self.meter.explain(as_store_error(error)))? {
            if self.vote.as_ref().is_some_and(AlphabetVote::is_due) {
                self.settle_alphabet()?;
            }
        }
        self.summary.files += 1;
        self.meter.observer.tell(Event::Read(file.path(), &reader.report()))?;
        if let Some(Mismatch { found, stored }) = self.vote.as_ref().and_then(AlphabetVote::mismatch) {
            self.meter.observer.tell(Event::OtherAlphabet { path: file.path(), found, stored })?;
        }
        Ok(self.meter.checksum())
    }

    fn settle_alphabet(&mut self) -> Result<()> {
        let Some(Decision { alphabet, is_mixed }) = self.vote.as_mut().and_then(AlphabetVote::decide) else {
            return Ok(());
        };
        self.meter.observer.tell(Event::Chose { alphabet, is_mixed })?;
        Ok(self.writer.set_alphabet(alphabet)?)
    }
}

impl Target for Ingest<'_> {
    fn text(&mut self, _: u64, part: &[u8]) -> Step {
        if part.is_empty() {
            return Ok(());
        }
        self.summary.text_bytes += part.len() as u64;
        if let Some(vote) = &mut self.vote {
            vote.add(part);
        }
        self.writer.append(part).map_err(|error| Fault::Sink(error.into()))
    }

    fn end(&mut self, _: u64, name: Name<'_>, description: &[u8]) -> Step {
        self.summary.records += 1;
        if let Some(vote) = &mut self.vote {
            vote.end_record();
        }
        let name = match name {
            Name::Line(line) => gramstore::Name::Line(line),
            Name::Path => gramstore::Name::Path,
            Name::Given(name) => gramstore::Name::Given(name),
        };
        self.writer.end_record(name, description).map_err(|error| Fault::Sink(error.into()))
    }
}

/// The writer's errors pass through the parsers as a sink's.
fn as_store_error(error: Error) -> Error {
    match error {
        Error::Sink(cause) => cause.downcast().map_or_else(Error::Sink, |own| Error::Store(*own)),
        other => other,
    }
}
