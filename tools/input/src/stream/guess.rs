//! Guesses the encoding of text that declares none.

use std::io;
use std::ops::Range;

use super::charset::Charset;
use super::encodings::{self, ascii_prefix_length, utf8_prefix_length};

const WIDE_SAMPLE: usize = 8 << 10;
/// The statistical detector manages only a few megabytes a second.
const LEGACY_SAMPLE: usize = 64 << 10;
/// The ASCII bytes on each side of a non-ASCII one that the detector is shown.
const CONTEXT: usize = 16;
/// Fewer scattered non-ASCII bytes than this say nothing about a language.
const FEW: usize = 4;

pub(super) enum Guess {
    /// Holds for the rest of the file.
    Settled(Charset),
    /// ASCII but for a few lone bytes: take them as windows-1252, and judge what follows afresh.
    AlmostAscii,
}

/// Recognises the encodings that do not keep ASCII as it is, and so must be known from the first byte.
pub(super) fn from_start(head: &[u8]) -> Option<Charset> {
    let sample = &head[..head.len().min(WIDE_SAMPLE)];
    if memchr::memchr(0, sample).is_none() {
        let shifts_to_kanji = memchr::memchr(0x1b, sample).is_some() && sample.windows(3).any(|at| at == b"\x1b$B");
        return (shifts_to_kanji && head.is_ascii()).then_some(Charset::ISO_2022_JP);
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
        (little, big) => Some(if little >= big { Charset::UTF_16LE } else { Charset::UTF_16BE }),
    }
}

/// The number of ASCII characters, if the units make plausible text. Any script has some spaces or line ends.
fn ascii_in_utf16(units: &[[u8; 2]], value_of: fn([u8; 2]) -> u16) -> Option<usize> {
    let ends_in_half_a_pair = (0xd800..0xdc00).contains(&value_of(*units.last()?));
    let whole = &units[..units.len() - usize::from(ends_in_half_a_pair)];
    let mut ascii = 0;
    let mut spaces = 0;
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
pub(super) fn from_non_ascii(window: &[u8]) -> io::Result<Guess> {
    if utf8_prefix_length(window) == window.len() || is_mostly_utf8(window) {
        return Ok(Guess::Settled(Charset::Utf8));
    }
    let first_runs: Vec<_> = non_ascii_runs(window).take(FEW).collect();
    if first_runs.len() < FEW && first_runs.iter().all(|run| run.len() == 1) {
        return Ok(Guess::AlmostAscii);
    }
    let charset = Charset::Other(encodings::detect(legacy_sample(window))?);
    // The detector falls back on windows-1252, so it takes more to settle on that.
    let is_unsure = charset == Charset::WINDOWS_1252 && non_ascii_runs(window).nth(8 * FEW).is_none();
    Ok(if is_unsure { Guess::AlmostAscii } else { Guess::Settled(charset) })
}

/// Legacy text holds valid UTF-8 characters by chance, but seldom a whole word of them.
fn is_mostly_utf8(window: &[u8]) -> bool {
    #[derive(Default)]
    struct Counts {
        valid: usize,
        invalid: usize,
    }
    let mut runs = Counts::default();
    let mut bytes = Counts::default();
    for run in non_ascii_runs(window) {
        let stray: usize = window[run.clone()].utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
        runs.valid += usize::from(stray == 0);
        runs.invalid += usize::from(stray > 0);
        bytes.valid += run.len() - stray;
        bytes.invalid += stray;
    }
    runs.valid * 2 >= runs.invalid || bytes.valid >= 3 * bytes.invalid
}

/// The non-ASCII runs with their context, up to about [`LEGACY_SAMPLE`] bytes in all.
fn legacy_sample(window: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut end = 0;
    let mut total = 0;
    non_ascii_runs(window).map_while(move |run| {
        if total >= LEGACY_SAMPLE {
            return None;
        }
        let start = run.start.saturating_sub(CONTEXT).max(end);
        end = (run.end + CONTEXT).min(window.len()).clamp(start, start + LEGACY_SAMPLE);
        total += end - start;
        Some(&window[start..end])
    })
}

fn non_ascii_runs(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + ascii_prefix_length(&text[end..]);
        end = start + text[start..].iter().take_while(|byte| !byte.is_ascii()).count();
        (start < end).then_some(start..end)
    })
}
