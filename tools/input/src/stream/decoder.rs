//! Converts blocks in a known encoding to UTF-8.

use std::io;

use super::charset::Charset;
use super::encodings::{Transcoder, utf8_prefix_length};
use crate::outcome::Warning;

pub(super) struct Decoder {
    charset: Charset,
    /// Set for [`Charset::Other`].
    transcoder: Option<Transcoder>,
    faults: u64,
}

impl Decoder {
    pub fn new(charset: Charset) -> io::Result<Self> {
        let transcoder = match charset {
            Charset::Other(name) => Some(Transcoder::new(name)?),
            Charset::Utf8 | Charset::Utf32 { .. } => None,
        };
        Ok(Self { charset, transcoder, faults: 0 })
    }

    /// Moves `input` to the empty `output`, except for a character that the next block may complete.
    pub fn decode(&mut self, input: &mut Vec<u8>, output: &mut Vec<u8>, is_last: bool) {
        if let Some(transcoder) = &mut self.transcoder {
            self.faults += u64::from(transcoder.transcode(input, output, is_last));
            input.clear();
        } else if let Charset::Utf32 { big_endian } = self.charset {
            self.faults += decode_utf32(big_endian, input, output, is_last);
        } else {
            std::mem::swap(input, output);
            let whole = if is_last { output.len() } else { before_cut_character(output) };
            input.extend(output.drain(whole..));
            self.faults += stray_bytes(output);
        }
    }

    pub fn warning(&self) -> Option<Warning> {
        match self.faults {
            0 => None,
            count if self.charset == Charset::Utf8 => Some(Warning::StrayBytes(count)),
            _ => Some(Warning::Undecodable(self.charset.name())),
        }
    }
}

/// The length of `text` less a UTF-8 character that its end cuts.
pub(super) fn before_cut_character(text: &[u8]) -> usize {
    let is_cut = |&start: &usize| {
        std::str::from_utf8(&text[start..]).is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
    };
    (text.len().saturating_sub(3)..text.len()).find(is_cut).unwrap_or(text.len())
}

fn stray_bytes(text: &[u8]) -> u64 {
    text[utf8_prefix_length(text)..].utf8_chunks().map(|chunk| chunk.invalid().len() as u64).sum()
}

/// Returns how many units were no character.
fn decode_utf32(big_endian: bool, input: &mut Vec<u8>, output: &mut Vec<u8>, is_last: bool) -> u64 {
    let (units, rest) = input.as_chunks::<4>();
    let values = units.iter().map(|&unit| if big_endian { u32::from_be_bytes(unit) } else { u32::from_le_bytes(unit) });
    let cut_unit = (is_last && !rest.is_empty()).then_some(None);
    let mut faults = 0;
    for character in values.map(char::from_u32).chain(cut_unit) {
        faults += u64::from(character.is_none());
        let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
        output.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
    }
    let used = if is_last { input.len() } else { input.len() - rest.len() };
    input.drain(..used);
    faults
}
