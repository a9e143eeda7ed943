//! FASTA.

use super::parser::Parser;
use super::sequence::SequenceRecord;
use super::splitter::{Piece, Splitter};
use crate::record::{Step, Target, malformed};

pub(crate) struct Fasta {
    splitter: Splitter,
    state: FastaState,
}

#[derive(Default)]
struct FastaState {
    record: SequenceRecord,
    kind: LineKind,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum LineKind {
    #[default]
    Blank,
    Header,
    Comment,
    Sequence,
}

impl Default for Fasta {
    fn default() -> Self {
        Self { splitter: Splitter::any_line_end(), state: FastaState::default() }
    }
}

impl Parser for Fasta {
    fn feed(&mut self, text: &[u8], target: &mut dyn Target) -> Step {
        self.splitter.feed(text, |piece| self.state.take(piece, target))
    }

    fn finish(&mut self, target: &mut dyn Target) -> Step {
        self.state.end_record(target)
    }
}

impl FastaState {
    fn take(&mut self, mut piece: Piece<'_>, target: &mut dyn Target) -> Step {
        if self.kind == LineKind::Blank {
            piece.text = piece.text.trim_ascii_start();
            self.kind = match piece.text {
                [] => LineKind::Blank,
                [b'>', header @ ..] => {
                    self.end_record(target)?;
                    self.record.begin(piece.line);
                    piece.text = header;
                    LineKind::Header
                }
                [b';' | b'#', ..] => LineKind::Comment,
                _ if self.record.line == 0 => {
                    return malformed(
                        piece.line,
                        "FASTA starts with a '>' header; add one, or use --input-format text",
                    );
                }
                _ => LineKind::Sequence,
            };
        }
        match self.kind {
            LineKind::Header => self.record.add_header(piece.text)?,
            LineKind::Sequence => self.record.add_sequence(piece, target)?,
            LineKind::Blank | LineKind::Comment => {}
        }
        if piece.ends_line {
            self.kind = LineKind::Blank;
        }
        Ok(())
    }

    fn end_record(&mut self, target: &mut dyn Target) -> Step {
        if self.record.line > 0 { self.record.end(target) } else { Ok(()) }
    }
}
