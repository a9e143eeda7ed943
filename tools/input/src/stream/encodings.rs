//! The encodings of the WHATWG Encoding Standard, by their names. `encodings_off.rs` stands in without the feature.

use std::io;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{CoderResult, Encoding};

/// The name of the encoding with this label.
pub(super) fn name_for_label(label: &str) -> Option<&'static str> {
    Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::name)
}

/// The name of the legacy encoding that best fits these pieces of a text.
pub(super) fn detect<'a>(sample: impl Iterator<Item = &'a [u8]>) -> io::Result<&'static str> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for piece in sample {
        detector.feed(piece, false);
    }
    Ok(detector.guess(None, Utf8Detection::Deny).name())
}

pub(super) fn utf8_prefix_length(text: &[u8]) -> usize {
    Encoding::utf8_valid_up_to(text)
}

pub(super) fn ascii_prefix_length(text: &[u8]) -> usize {
    Encoding::ascii_valid_up_to(text)
}

/// Converts a stream to UTF-8.
pub(super) struct Transcoder(encoding_rs::Decoder);

impl Transcoder {
    pub fn new(name: &'static str) -> io::Result<Self> {
        let encoding = Encoding::for_label(name.as_bytes());
        let encoding = encoding.ok_or_else(|| io::Error::other(format!("{name} is no encoding")))?;
        Ok(Self(encoding.new_decoder_without_bom_handling()))
    }

    /// Appends all of `input` to `output`, and says whether any of it became U+FFFD.
    pub fn transcode(&mut self, mut input: &[u8], output: &mut Vec<u8>, is_last: bool) -> bool {
        let mut replaced = false;
        loop {
            let start = output.len();
            output.resize(start + input.len() * 3 / 2 + 16, 0);
            let (result, read, written, had_errors) = self.0.decode_to_utf8(input, &mut output[start..], is_last);
            output.truncate(start + written);
            input = &input[read..];
            replaced |= had_errors;
            if result == CoderResult::InputEmpty {
                return replaced;
            }
        }
    }
}
