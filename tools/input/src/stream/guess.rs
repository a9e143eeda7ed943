//! Guesses the encoding of text that declares none.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::charset::Charset;

const WIDE_SAMPLE: usize = 8 << 10;
/// The statistical detector manages only a few megabytes a second.
const LEGACY_SAMPLE: usize = 64 << 10;
/// The ASCII bytes on each side of a non-ASCII one that the detector is shown.
const CONTEXT: usize = 16;
/// Fewer scattered non-ASCII bytes than this say nothing about a language.
const FEW: usize = 4;

pub(super) enum Guess {
    /// Holds for the rest of the file.
    Settled(&'static Encoding),
    /// ASCII but for a few lone bytes: take them as windows-1252, and judge what follows afresh.
    AlmostAscii,
}

/// Recognises the encodings that do not keep ASCII as it is, and so must be known from the first byte.
pub(super) fn from_start(head: &[u8]) -> Option<Charset> {
    let sample = &head[..head.len().min(WIDE_SAMPLE)];
    if memchr::memchr(0, sample).is_none() {
        let shifts_to_kanji = memchr::memchr(0x1b, sample).is_some() && sample.windows(3).any(|at| at == b"\x1b$B");
        return (shifts_to_kanji && head.is_ascii()).then_some(Charset::Standard(ISO_2022_JP));
    }
    [false, true]
        .into_iter()
        .find(|&big_endian| is_utf32(sample, big_endian))
        .map(|big_endian| Charset::Utf32 { big_endian })
        .or_else(|| utf16(sample))
}

fn is_text(character: char) -> bool {
    match character {
        '\t'..='\r' | '\x1a' | '\x1b' => true,
        '\u{fffe}' | '\u{ffff}' => false,
        _ => !character.is_control(),
    }
}

fn is_utf32(sample: &[u8], big_endian: bool) -> bool {
    let (units, rest) = sample.as_chunks::<4>();
    let values =
        || units.iter().map(|&unit| if big_endian { u32::from_be_bytes(unit) } else { u32::from_le_bytes(unit) });
    rest.is_empty()
        && values().all(|value| value < 0x4_0000 && char::from_u32(value).is_some_and(is_text))
        && values().any(|value| value < 0x80)
}

/// Chooses the byte order that gives text with more ASCII in it.
fn utf16(sample: &[u8]) -> Option<Charset> {
    let (units, []) = sample.as_chunks::<2>() else { return None };
    match (ascii_in_utf16(units, u16::from_le_bytes), ascii_in_utf16(units, u16::from_be_bytes)) {
        (None, None) => None,
        (little, big) => Some(Charset::Standard(if little >= big { UTF_16LE } else { UTF_16BE })),
    }
}

/// The number of ASCII characters, if the units make plausible text. Any script has some spaces or line ends.
fn ascii_in_utf16(units: &[[u8; 2]], value_of: fn([u8; 2]) -> u16) -> Option<usize> {
    let ends_in_half_a_pair = (0xd800..0xdc00).contains(&value_of(*units.last()?));
    let whole = &units[..units.len() - usize::from(ends_in_half_a_pair)];
    let (mut ascii, mut spaces) = (0, 0);
    for character in char::decode_utf16(whole.iter().copied().map(value_of)) {
        let character = character.ok().filter(|&character| is_text(character))?;
        ascii += usize::from(character.is_ascii());
        spaces += usize::from(character.is_ascii_whitespace());
    }
    let mostly_ascii = ascii * 2 > units.len() && units.len() >= 2;
    let other_script = spaces * 500 >= units.len() && !is_narrow_text(units.as_flattened());
    (mostly_ascii || other_script).then_some(ascii)
}

/// UTF-8 or Latin text with an odd NUL also decodes as UTF-16, to ideographs.
fn is_narrow_text(sample: &[u8]) -> bool {
    let readable = sample.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|&it| it == '\0' || is_text(it));
    readable.map(char::len_utf8).sum::<usize>() * 10 >= sample.len() * 9
}

/// Judges text that has a non-ASCII byte and does not end inside a UTF-8 character.
pub(super) fn from_non_ascii(window: &[u8]) -> Guess {
    if Encoding::utf8_valid_up_to(window) == window.len() || is_mostly_utf8(window) {
        return Guess::Settled(UTF_8);
    }
    if non_ascii_runs(window).take(FEW).map(|run| if run.len() == 1 { 1 } else { FEW }).sum::<usize>() < FEW {
        return Guess::AlmostAscii;
    }
    match legacy(window) {
        encoding if encoding == WINDOWS_1252 && non_ascii_runs(window).nth(8 * FEW).is_none() => Guess::AlmostAscii,
        encoding => Guess::Settled(encoding),
    }
}

/// Legacy text holds valid UTF-8 characters by chance, but seldom a whole word of them.
fn is_mostly_utf8(window: &[u8]) -> bool {
    let (mut good_runs, mut bad_runs, mut good_bytes, mut bad_bytes) = (0, 0, 0, 0);
    for run in non_ascii_runs(window) {
        let stray: usize = window[run.clone()].utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
        if stray == 0 {
            good_runs += 1
        } else {
            bad_runs += 1
        }
        good_bytes += run.len() - stray;
        bad_bytes += stray;
    }
    good_runs * 2 >= bad_runs || good_bytes >= 3 * bad_bytes
}

fn legacy(window: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let (mut shown_up_to, mut shown) = (0, 0);
    for run in non_ascii_runs(window) {
        let start = run.start.saturating_sub(CONTEXT).max(shown_up_to);
        shown_up_to = (run.end + CONTEXT).min(window.len()).min(start + LEGACY_SAMPLE).max(start);
        detector.feed(&window[start..shown_up_to], false);
        shown += shown_up_to - start;
        if shown >= LEGACY_SAMPLE {
            break;
        }
    }
    detector.guess(None, Utf8Detection::Deny)
}

fn non_ascii_runs(text: &[u8]) -> impl Iterator<Item = std::ops::Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + Encoding::ascii_valid_up_to(&text[end..]);
        end = start + text[start..].iter().take_while(|byte| !byte.is_ascii()).count();
        (start < end).then_some(start..end)
    })
}
