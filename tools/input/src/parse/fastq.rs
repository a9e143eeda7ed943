use super::parser::Parser;
use super::sequence::SequenceRecord;
use super::splitter::{Piece, Splitter};
use crate::record::{Step, Target, malformed};

/// Qualities may start with `@` or `+` and may be wrapped, so only their number says where a record ends.
pub(crate) struct Fastq {
    splitter: Splitter,
    state: State,
}

#[derive(Default)]
struct State {
    record: SequenceRecord,
    place: Place,
    qualities: u64,
    first_quality_line: u64,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Place {
    #[default]
    BeforeHeader,
    Header,
    BeforeSequenceLine,
    Sequence,
    Separator,
    Qualities,
}

impl Default for Fastq {
    fn default() -> Self {
        Self { splitter: Splitter::new(true), state: State::default() }
    }
}

impl Parser for Fastq {
    fn feed(&mut self, text: &[u8], target: &mut dyn Target) -> Step {
        self.splitter.feed(text, |piece| self.state.take(piece, target))
    }

    fn finish(&mut self, target: &mut dyn Target) -> Step {
        self.splitter.finish(|piece| self.state.take(piece, target))?;
        if self.state.place == Place::BeforeHeader {
            return Ok(());
        }
        malformed(self.state.record.line, "the file ends before this record has all its qualities; it may be cut short")
    }
}

impl State {
    fn take(&mut self, mut piece: Piece<'_>, target: &mut dyn Target) -> Step {
        if matches!(self.place, Place::BeforeHeader | Place::BeforeSequenceLine) {
            piece.text = piece.text.trim_ascii_start();
            self.place = match (self.place, piece.text) {
                (_, []) => return Ok(()),
                (Place::BeforeHeader, [b'@', header @ ..]) => {
                    self.record.begin(piece.line);
                    piece.text = header;
                    Place::Header
                }
                (Place::BeforeHeader, _) => {
                    return malformed(
                        piece.line,
                        "a FASTQ record starts with an '@' header; correct the file, or use --input-format text",
                    );
                }
                (_, [b'+', ..]) => {
                    (self.qualities, self.first_quality_line) = (0, piece.line + 1);
                    Place::Separator
                }
                _ => Place::Sequence,
            };
        }
        match self.place {
            Place::Header => self.record.add_header(piece.text)?,
            Place::Sequence => self.record.add_sequence(piece, target)?,
            Place::Qualities => self.qualities += piece.text.iter().filter(|&&byte| byte > b' ').count() as u64,
            _ => {}
        }
        if piece.ends_line { self.end_line(target) } else { Ok(()) }
    }

    fn end_line(&mut self, target: &mut dyn Target) -> Step {
        let bases = self.record.length;
        self.place = match self.place {
            Place::Header | Place::Sequence => Place::BeforeSequenceLine,
            _ if self.qualities < bases => Place::Qualities,
            _ if self.qualities == bases => {
                self.record.end(target)?;
                Place::BeforeHeader
            }
            _ => {
                let problem = format!("the qualities do not number {bases}, as the bases do; correct the record");
                return malformed(self.first_quality_line, problem);
            }
        };
        Ok(())
    }
}
