//! Text as the symbols that are parsed. Like the parse, this must never change.

use std::ops::Range;

use gramstore_pagefile::{PAYLOAD, Reader, Result};

use crate::alphabet::{Alphabet, unicode};
use crate::segment::{Segment, Text};

const READ_BYTES: u64 = 32 * PAYLOAD as u64;

/// Appends the symbols that start in the first `wanted` of `bytes`, and returns how many bytes they take.
pub(crate) fn decode(alphabet: Alphabet, bytes: &[u8], wanted: usize, out: &mut Vec<u32>) -> usize {
    let narrow = bytes[..wanted].iter();
    match alphabet {
        Alphabet::Text if !bytes[..wanted].is_ascii() => {
            let mut at = 0;
            while at < wanted {
                let (symbol, width) = unicode::first_symbol(&bytes[at..]);
                out.push(symbol);
                at += width;
            }
            return at;
        }
        Alphabet::Text | Alphabet::Bytes => out.extend(narrow.map(|&byte| u32::from(byte))),
        Alphabet::Protein => out.extend(narrow.map(|byte| u32::from(byte.to_ascii_uppercase()))),
        Alphabet::Dna => {
            out.extend(narrow.map(u8::to_ascii_uppercase).map(|base| u32::from(if base == b'U' { b'T' } else { base })))
        }
    }
    wanted
}

/// The bytes that a symbol takes.
#[inline]
pub(crate) fn width(alphabet: Alphabet, symbol: u32) -> u64 {
    if symbol < 0x80 || alphabet != Alphabet::Text {
        1
    } else {
        char::from_u32(symbol).map_or(1, |c| c.len_utf8() as u64)
    }
}

/// Reads a segment's records from front to back, past the buffer pool.
pub(crate) struct SymbolReader {
    text: Text,
    alphabet: Alphabet,
    bytes: Vec<u8>,
    base: u64,
    symbols: Vec<u32>,
}

impl SymbolReader {
    pub fn new(segment: &Segment) -> Self {
        let text = segment.text.clone();
        let alphabet = segment.coding.alphabet;
        Self { text, alphabet, bytes: Vec::new(), base: 0, symbols: Vec::new() }
    }

    /// Takes about `step` bytes' symbols off the front of `rest`, which is what is left of a record.
    pub fn take(&mut self, reader: &mut Reader, rest: &mut Range<u64>, step: u64) -> Result<&[u32]> {
        // The last character may reach three bytes further.
        let wanted = step.min(rest.end - rest.start);
        let end = rest.end.min(rest.start + step + 3);
        if rest.start < self.base || end > self.base + self.bytes.len() as u64 {
            self.base = rest.start;
            self.bytes.clear();
            let ahead = self.text.bytes().min(rest.start + READ_BYTES);
            self.text.stream(reader, rest.start..end.max(ahead), &mut self.bytes)?;
        }
        let bytes = &self.bytes[(rest.start - self.base) as usize..(end - self.base) as usize];
        self.symbols.clear();
        rest.start += decode(self.alphabet, bytes, wanted as usize, &mut self.symbols) as u64;
        Ok(&self.symbols)
    }
}
