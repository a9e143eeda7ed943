//! The header and sequence of a FASTA or FASTQ record.

use super::splitter::Piece;
use crate::record::{MAX_NAME, Step, Target, extend_name, malformed};

/// Wrapped lines are joined into parts of about this size, which sinks take faster.
const PART: usize = 32 << 10;

/// Whether `byte` is a letter, a stop, a gap or an unknown residue.
pub(crate) fn is_residue(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || matches!(byte, b'*' | b'-' | b'.' | b'?' | b'~')
}

#[derive(Default)]
pub(super) struct SequenceRecord {
    /// The line of the header; 0 before the first.
    pub line: u64,
    pub length: u64,
    name: Vec<u8>,
    name_is_complete: bool,
    description: Vec<u8>,
    pending: Vec<u8>,
}

impl SequenceRecord {
    pub fn begin(&mut self, line: u64) {
        self.line = line;
        self.length = 0;
        self.name_is_complete = false;
        self.name.clear();
        self.description.clear();
    }

    /// Takes more of the header, after its `>` or `@`.
    pub fn add_header(&mut self, mut text: &[u8]) -> Step {
        if !self.name_is_complete {
            if self.name.is_empty() {
                text = text.trim_ascii_start();
            }
            let (name, rest) = text.split_at(memchr::memchr3(b' ', b'\t', 0x0c, text).unwrap_or(text.len()));
            extend_name(&mut self.name, name, self.line)?;
            self.name_is_complete = !rest.is_empty();
            text = rest;
        }
        if self.description.is_empty() {
            text = text.trim_ascii_start();
        }
        if self.description.len() + text.len() > MAX_NAME {
            return malformed(self.line, "the description is longer than 65,535 bytes; shorten it");
        }
        self.description.extend_from_slice(text);
        Ok(())
    }

    /// Takes more of the sequence, less its white space.
    pub fn add_sequence(&mut self, piece: Piece<'_>, target: &mut dyn Target) -> Step {
        let before = self.pending.len();
        if is_all_letters(piece.text) {
            self.pending.extend_from_slice(piece.text);
        } else {
            for &byte in piece.text.iter().filter(|byte| !byte.is_ascii_whitespace()) {
                if !is_residue(byte) {
                    return malformed(piece.line, describe_invalid_byte(byte));
                }
                self.pending.push(byte);
            }
        }
        self.length += (self.pending.len() - before) as u64;
        if self.pending.len() >= PART { self.send(target) } else { Ok(()) }
    }

    pub fn end(&mut self, target: &mut dyn Target) -> Step {
        self.send(target)?;
        target.end_named(self.line, &self.name, self.description.trim_ascii_end())
    }

    fn send(&mut self, target: &mut dyn Target) -> Step {
        target.text(self.line, &self.pending)?;
        self.pending.clear();
        Ok(())
    }
}

/// Whole groups with no early exit compile to vector instructions; the last group overlaps the one before it.
fn is_all_letters(text: &[u8]) -> bool {
    let Some(last) = text.last_chunk::<16>() else { return text.iter().all(u8::is_ascii_alphabetic) };
    let letter_index = |byte: u8| (byte | 0x20).wrapping_sub(b'a');
    let mut highest = last.map(letter_index);
    for group in text.as_chunks::<16>().0 {
        highest = std::array::from_fn(|lane| highest[lane].max(letter_index(group[lane])));
    }
    highest.into_iter().fold(0, u8::max) < 26
}

fn describe_invalid_byte(byte: u8) -> String {
    let shown = char::from(byte);
    match byte {
        b'>' | b'@' => format!("'{shown}' inside a sequence; a line may be missing, or the line end before a header"),
        b'!'..=b'~' => format!("'{shown}' cannot be part of a sequence; remove it, or use --input-format text"),
        _ => format!("the byte 0x{byte:02X} cannot be part of a sequence; remove it, or use --input-format text"),
    }
}
