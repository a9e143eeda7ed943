//! Stands in for `encodings.rs` without the `encodings` feature: text that would need it is refused.

use std::io;

use super::feature::MissingFeature;

fn refusal(kind: String) -> io::Error {
    MissingFeature { kind, feature: "encodings" }.into()
}

pub(super) fn name_for_label(label: &str) -> Option<&'static str> {
    matches!(label, "utf-8" | "utf8").then_some("UTF-8")
}

pub(super) fn detect<'a>(_: impl Iterator<Item = &'a [u8]>) -> io::Result<&'static str> {
    Err(refusal("text in an encoding other than UTF-8".into()))
}

pub(super) fn utf8_prefix_length(text: &[u8]) -> usize {
    str::from_utf8(text).map_or_else(|error| error.valid_up_to(), str::len)
}

pub(super) fn ascii_prefix_length(text: &[u8]) -> usize {
    text.iter().take_while(|byte| byte.is_ascii()).count()
}

/// There is never one.
pub(super) enum Transcoder {}

impl Transcoder {
    pub fn new(name: &'static str) -> io::Result<Self> {
        Err(refusal(format!("text in {name}")))
    }

    pub fn transcode(&mut self, _: &[u8], _: &mut Vec<u8>, _: bool) -> bool {
        match *self {}
    }
}
