//! Plain text.

use memchr::memchr;

use super::parser::Parser;
use super::splitter::{Piece, Splitter};
use crate::record::{Name, Step, Target};

/// A file counts as having no LF if there is none this near its first CR.
const CR_LOOKAHEAD: usize = 1 << 20;

/// A record a line.
#[derive(Default)]
pub(crate) struct Lines {
    /// Absent until it is known whether a lone CR ends a line.
    splitter: Option<Splitter>,
    /// The text from the first CR on, while that is unknown.
    held: Vec<u8>,
    has_text: bool,
}

impl Lines {
    fn settle(&mut self, lone_cr_ends_line: bool, text: &[u8], target: &mut dyn Target) -> Step {
        let splitter = self.splitter.insert(Splitter::new(lone_cr_ends_line));
        splitter.feed(&std::mem::take(&mut self.held), |piece| emit(piece, target))?;
        splitter.feed(text, |piece| emit(piece, target))
    }
}

impl Parser for Lines {
    fn feed(&mut self, mut text: &[u8], target: &mut dyn Target) -> Step {
        if let Some(splitter) = &mut self.splitter {
            return splitter.feed(text, |piece| emit(piece, target));
        }
        self.has_text |= !text.is_empty();
        if self.held.is_empty() {
            let (first_line, rest) = text.split_at(memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len()));
            target.text(1, first_line)?;
            text = rest;
        }
        let room = CR_LOOKAHEAD - self.held.len();
        if memchr(b'\n', &text[..text.len().min(room)]).is_some() {
            self.settle(false, text, target)
        } else if text.len() >= room {
            self.settle(true, text, target)
        } else {
            self.held.extend_from_slice(text);
            Ok(())
        }
    }

    fn finish(&mut self, target: &mut dyn Target) -> Step {
        if !self.held.is_empty() {
            self.settle(true, &[], target)?;
        }
        match &mut self.splitter {
            Some(splitter) => splitter.finish(|piece| emit(piece, target)),
            None if self.has_text => target.end(1, Name::Line(1), &[]),
            None => Ok(()),
        }
    }
}

fn emit(piece: Piece<'_>, target: &mut dyn Target) -> Step {
    target.text(piece.line, piece.text)?;
    if piece.ends_line { target.end(piece.line, Name::Line(piece.line), &[]) } else { Ok(()) }
}

/// One record, line ends and all.
pub(crate) struct WholeFile;

impl Parser for WholeFile {
    fn feed(&mut self, text: &[u8], target: &mut dyn Target) -> Step {
        target.text(1, text)
    }

    fn finish(&mut self, target: &mut dyn Target) -> Step {
        target.end(1, Name::Path, &[])
    }
}
