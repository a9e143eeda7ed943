use encoding_rs::{CoderResult, Encoding, UTF_8};

use super::charset::Charset;
use crate::outcome::Warning;

/// Converts blocks in one encoding to UTF-8.
pub(super) struct Decoder {
    charset: Charset,
    standard: Option<encoding_rs::Decoder>,
    faults: u64,
}

impl Decoder {
    pub fn new(charset: Charset) -> Self {
        let standard = match charset {
            Charset::Standard(encoding) if encoding != UTF_8 => Some(encoding.new_decoder_without_bom_handling()),
            _ => None,
        };
        Self { charset, standard, faults: 0 }
    }

    /// Moves `input` to the empty `output`, except for a character that the next block may complete.
    pub fn decode(&mut self, input: &mut Vec<u8>, output: &mut Vec<u8>, last: bool) {
        match (&mut self.standard, self.charset) {
            (Some(decoder), _) => self.faults += u64::from(decode_standard(decoder, input, output, last)),
            (None, Charset::Utf32 { big_endian }) => self.faults += decode_utf32(big_endian, input, output, last),
            (None, Charset::Standard(_)) => {
                std::mem::swap(input, output);
                let whole = if last { output.len() } else { before_cut_character(output) };
                input.extend(output.drain(whole..));
                self.faults += stray_bytes(output);
            }
        }
    }

    pub fn warning(&self) -> Option<Warning> {
        match self.faults {
            0 => None,
            count if self.charset == Charset::Standard(UTF_8) => Some(Warning::StrayBytes(count)),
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
    text[Encoding::utf8_valid_up_to(text)..].utf8_chunks().map(|chunk| chunk.invalid().len() as u64).sum()
}

fn decode_standard(decoder: &mut encoding_rs::Decoder, input: &mut Vec<u8>, output: &mut Vec<u8>, last: bool) -> bool {
    let (mut rest, mut replaced) = (input.as_slice(), false);
    loop {
        let start = output.len();
        output.resize(start + rest.len() * 3 / 2 + 16, 0);
        let (result, read, written, had_errors) = decoder.decode_to_utf8(rest, &mut output[start..], last);
        output.truncate(start + written);
        rest = &rest[read..];
        replaced |= had_errors;
        if result == CoderResult::InputEmpty {
            input.clear();
            return replaced;
        }
    }
}

fn decode_utf32(big_endian: bool, input: &mut Vec<u8>, output: &mut Vec<u8>, last: bool) -> u64 {
    let (units, rest) = input.as_chunks::<4>();
    let values = units.iter().map(|&unit| if big_endian { u32::from_be_bytes(unit) } else { u32::from_le_bytes(unit) });
    let cut_unit = (last && !rest.is_empty()).then_some(None);
    let mut faults = 0;
    for character in values.map(char::from_u32).chain(cut_unit) {
        faults += u64::from(character.is_none());
        let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
        output.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
    }
    let used = if last { input.len() } else { input.len() - rest.len() };
    input.drain(..used);
    faults
}
