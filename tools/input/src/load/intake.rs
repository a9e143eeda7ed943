//! One file after another into a writer.

use gramstore::{Source, SourceKind, Writer};

use super::choice::Choice;
use super::entry::{Round, Stat};
use super::event::{Event, Summary};
use super::ledger::{Entries, Ledger};
use super::meter::{Meter, Metered};
use crate::error::{Error, Result};
use crate::file::InputFile;
use crate::format::{Format, Records};
use crate::options::InputOptions;
use crate::outcome::SkipReason;
use crate::reader::Reader;
use crate::record::{Fault, Name, Step, Target};
use crate::sink::excuse;

/// A file whose start has been read, or the reason to skip it.
pub(super) type Opened<'a> = std::result::Result<Reader<Metered<'a>>, SkipReason>;

pub(super) fn open<'a>(meter: &'a Meter, file: &InputFile, options: &InputOptions) -> Result<Opened<'a>> {
    match meter.open(file).and_then(|source| Reader::open(source, file.path(), options)) {
        Ok(reader) => Ok(Ok(reader)),
        Err(error) => excuse(file, meter.explain(error)).map(Err),
    }
}

pub(super) struct Intake<'a> {
    /// Declared before the writer, so that it is closed while the lock is still held.
    pub ledger: Ledger,
    pub writer: Writer,
    pub meter: &'a Meter<'a>,
    pub options: &'a InputOptions,
    pub round: Round,
    pub entries: Entries,
    /// Set if the alphabet was left to the input.
    pub choice: Option<Choice>,
    pub summary: Summary,
}

impl Intake<'_> {
    pub fn take(&mut self, file: &InputFile, opened: Opened) -> Result<()> {
        let before = self.summary.records;
        let checksum = match opened {
            Ok(reader) => Some(self.drain(file, reader)?),
            Err(reason) => {
                self.meter.observer.tell(Event::Skipped(file.path(), &reason))?;
                if !matches!(reason, SkipReason::Binary(_)) {
                    return Ok(());
                }
                None
            }
        };
        let entry = Stat::of(file).map(|stat| self.round.entry(stat, checksum, self.summary.records - before));
        self.entries.extend(entry.map(|entry| (file.name().into(), entry)));
        Ok(())
    }

    pub fn commit(mut self) -> Result<Summary> {
        self.choose()?;
        // Ctrl-C also ends the program that feeds a pipe, which then looks complete.
        self.meter.report()?;
        self.writer.commit()?;
        if let Err(error) = self.ledger.write(&self.entries) {
            // The commit stands, so it is too late to cancel.
            let _ = self.meter.observer.tell(Event::NoLedger(&error.to_string()));
        }
        Ok(self.summary)
    }

    /// Returns the file's checksum.
    fn drain(&mut self, file: &InputFile, mut reader: Reader<Metered>) -> Result<u64> {
        let kind = match (reader.format(), self.options.records) {
            (Format::Fasta | Format::Fastq, _) => SourceKind::Sequences,
            (Format::Text, Records::Line) => SourceKind::Lines,
            (Format::Text, Records::File) => SourceKind::File,
            _ => SourceKind::Rows,
        };
        self.writer.set_source(Source::new(file.name()).with_kind(kind).with_stamp(self.round.stamp))?;
        self.choice.iter_mut().for_each(|choice| choice.start_file(reader.format(), reader.origin()));
        while reader.advance(self).map_err(|error| self.meter.explain(unwrap_own(error)))? {
            if self.choice.as_ref().is_some_and(Choice::is_due) {
                self.choose()?;
            }
        }
        self.summary.files += 1;
        self.meter.observer.tell(Event::Read(file.path(), &reader.report()))?;
        if let Some((found, stored)) = self.choice.as_ref().and_then(Choice::clash) {
            self.meter.observer.tell(Event::OtherAlphabet { path: file.path(), found, stored })?;
        }
        Ok(self.meter.checksum())
    }

    fn choose(&mut self) -> Result<()> {
        let Some((alphabet, is_mixed)) = self.choice.as_mut().and_then(Choice::decide) else { return Ok(()) };
        self.meter.observer.tell(Event::Chose { alphabet, is_mixed })?;
        Ok(self.writer.set_alphabet(alphabet)?)
    }
}

impl Target for Intake<'_> {
    fn text(&mut self, _: u64, part: &[u8]) -> Step {
        if part.is_empty() {
            return Ok(());
        }
        self.summary.text_bytes += part.len() as u64;
        self.choice.iter_mut().for_each(|choice| choice.add(part));
        self.writer.append(part).map_err(|error| Fault::Sink(error.into()))
    }

    fn end(&mut self, _: u64, name: Name<'_>, description: &[u8]) -> Step {
        self.summary.records += 1;
        self.choice.iter_mut().for_each(Choice::end_record);
        let name = match name {
            Name::Line(line) => gramstore::Name::Line(line),
            Name::Path => gramstore::Name::Path,
            Name::Given(name) => gramstore::Name::Given(name),
        };
        self.writer.end_record(name, description).map_err(|error| Fault::Sink(error.into()))
    }
}

fn unwrap_own(error: Error) -> Error {
    match error {
        Error::Sink(cause) => cause.downcast().map_or_else(Error::Sink, |own| Error::Store(*own)),
        other => other,
    }
}
