//! UTF-8 that may hold stray bytes.

/// A stray byte is the symbol of its value plus this, which is beyond Unicode.
const STRAY: u32 = 0x11_0000;

pub(crate) fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// The first symbol of `bytes`, which are not empty, and its width.
#[inline]
pub(crate) fn first_symbol(bytes: &[u8]) -> (u32, usize) {
    let tail = |byte: u8| u32::from(byte & 0x3f);
    let (symbol, width, least) = match *bytes {
        [a @ ..0x80, ..] => return (a.into(), 1),
        [a @ 0xc2..0xe0, b @ 0x80..0xc0, ..] => (u32::from(a & 0x1f) << 6 | tail(b), 2, 0x80),
        [a @ 0xe0..0xf0, b @ 0x80..0xc0, c @ 0x80..0xc0, ..] => {
            (u32::from(a & 0xf) << 12 | tail(b) << 6 | tail(c), 3, 0x800)
        }
        [a @ 0xf0..0xf5, b @ 0x80..0xc0, c @ 0x80..0xc0, d @ 0x80..0xc0, ..] => {
            (u32::from(a & 7) << 18 | tail(b) << 12 | tail(c) << 6 | tail(d), 4, 0x1_0000)
        }
        _ => (0, 1, 1),
    };
    if symbol >= least && char::from_u32(symbol).is_some() { (symbol, width) } else { (STRAY + u32::from(bytes[0]), 1) }
}

/// Each symbol of `bytes`, with its offset.
pub(crate) fn symbols(bytes: &[u8]) -> impl Iterator<Item = (usize, u32)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (symbol, width) = first_symbol(bytes.get(at..).filter(|rest| !rest.is_empty())?);
        at += width;
        Some((at - width, symbol))
    })
}

/// How many bytes to pass over to be sure of standing between symbols, when `bytes` was cut from anywhere.
pub(crate) fn misalignment(bytes: &[u8]) -> usize {
    bytes.iter().take(3).take_while(|&&byte| is_continuation(byte)).count()
}

/// The length of the ASCII that `bytes` starts with.
#[inline]
pub(crate) fn ascii_prefix(bytes: &[u8]) -> usize {
    let whole = 16 * bytes.as_chunks::<16>().0.iter().take_while(|chunk| chunk.is_ascii()).count();
    whole + bytes[whole..].iter().take_while(|byte| byte.is_ascii()).count()
}

/// Simple case folding.
#[inline]
pub(crate) fn fold(symbol: u32) -> u32 {
    match char::from_u32(symbol) {
        Some(ascii @ ..'\u{80}') => ascii.to_ascii_lowercase().into(),
        Some(other) => unicode_case_mapping::case_folded(other).map_or(symbol, u32::from),
        None => symbol,
    }
}

/// The most by which the widths of two characters that fold to `folded` can differ.
pub(super) fn width_spread(folded: u32) -> usize {
    match char::from_u32(folded) {
        // The Kelvin sign and the long s.
        Some('k') => 2,
        Some('s') => 1,
        Some('\u{80}'..'\u{2e00}' | '\u{a640}'..'\u{a800}') => 1,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decoding_agrees_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        let edges = [b'a', 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5];
        for _ in 0..20_000 {
            let bytes: Vec<u8> = (0..8).map(|_| edges[random.usize(..16)]).collect();
            let plain = bytes.utf8_chunks().flat_map(|chunk| {
                chunk.valid().chars().map(u32::from).chain(chunk.invalid().iter().map(|&byte| STRAY + u32::from(byte)))
            });
            assert!(symbols(&bytes).map(|symbol| symbol.1).eq(plain), "{bytes:x?}");
        }
    }

    #[test]
    fn folding_is_idempotent_and_changes_widths_no_more_than_is_allowed_for() {
        let mut widths = std::collections::HashMap::new();
        for character in '\0'..=char::MAX {
            let folded = fold(character.into());
            assert_eq!(fold(folded), folded);
            let (least, most) = widths.entry(folded).or_insert((4, 1));
            (*least, *most) = (character.len_utf8().min(*least), character.len_utf8().max(*most));
            assert!(*most - *least <= width_spread(folded), "{character:?}");
        }
    }
}
