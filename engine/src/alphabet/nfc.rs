//! Normalising to NFC, in a stream, with stray bytes kept.

use std::borrow::Cow;

use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::unicode;

/// Real text has a boundary every few characters. A longer run of marks is cut here, to bound memory.
const LONGEST_RUN: usize = 64 << 10;

pub(crate) fn normalized(bytes: &[u8]) -> Cow<'_, [u8]> {
    let is_normal = |text: &str| is_nfc_quick(text.chars()) == IsNormalized::Yes;
    if bytes.is_ascii() || bytes.utf8_chunks().all(|chunk| is_normal(chunk.valid())) {
        return Cow::Borrowed(bytes);
    }
    let mut out = Vec::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        chunk.valid().nfc().for_each(|character| out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()));
        out.extend_from_slice(chunk.invalid());
    }
    Cow::Owned(out)
}

/// Whether nothing from here on can combine with what came before.
fn is_boundary(bytes: &[u8]) -> bool {
    char::from_u32(unicode::first_symbol(bytes).0).is_some_and(|character| {
        character.is_ascii()
            || canonical_combining_class(character) == 0 && is_nfc_quick([character].into_iter()) == IsNormalized::Yes
    })
}

/// Normalises one record that arrives in parts.
#[derive(Default)]
pub(crate) struct Normalizer {
    held: Vec<u8>,
    has_changed_text: bool,
}

impl Normalizer {
    pub fn push<E>(&mut self, part: &[u8], mut out: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        for part in part.chunks(LONGEST_RUN) {
            let boundary = |&at: &usize| is_boundary(&part[at..]);
            let (Some(first), Some(last)) = ((0..part.len()).find(boundary), (0..part.len()).rfind(boundary)) else {
                self.held.extend_from_slice(part);
                if self.held.len() > LONGEST_RUN {
                    self.finish(&mut out)?;
                }
                continue;
            };
            self.held.extend_from_slice(&part[..first]);
            self.finish(&mut out)?;
            out(&normalized_noting_change(&part[first..last], &mut self.has_changed_text))?;
            self.held.extend_from_slice(&part[last..]);
        }
        Ok(())
    }

    pub fn finish<E>(&mut self, mut out: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        let outcome = if self.held.is_empty() {
            Ok(())
        } else {
            out(&normalized_noting_change(&self.held, &mut self.has_changed_text))
        };
        self.held.clear();
        outcome
    }

    /// Whether any text that it was given is not in NFC.
    pub fn has_changed_text(&self) -> bool {
        self.has_changed_text || *normalized(&self.held) != *self.held
    }
}

fn normalized_noting_change<'a>(bytes: &'a [u8], has_changed: &mut bool) -> Cow<'a, [u8]> {
    let normal = normalized(bytes);
    *has_changed |= matches!(&normal, Cow::Owned(text) if text != bytes);
    normal
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_parts_normalise_like_the_whole() {
        let mut random = fastrand::Rng::with_seed(1);
        let pieces = ["e", "\u{301}", "\u{323}", "é", "\u{1100}", "\u{1161}", "\u{11a8}", "\u{212b}", "か", "\u{3099}"];
        for _ in 0..5000 {
            let text: String = (0..12).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let (mut normalizer, mut got) = (Normalizer::default(), Vec::new());
            let mut keep = |bytes: &[u8]| std::io::Write::write_all(&mut got, bytes);
            text.as_bytes().chunks(random.usize(1..9)).for_each(|part| normalizer.push(part, &mut keep).unwrap());
            normalizer.finish(keep).unwrap();
            assert_eq!(got, text.nfc().collect::<String>().as_bytes());
        }
        assert_eq!(&*normalized(b"\xffe\xcc\x81\xcc"), b"\xff\xc3\xa9\xcc");
    }
}
