//! A string's frequencies and grams, and the two words that sum them up.

/// Codes run from 1 to 254, which leaves these two for padding.
const BEFORE: u8 = 0;
const AFTER: u8 = 255;

/// How often each code occurs. Stopping at 255 only makes two strings look nearer.
pub(super) type Frequencies = [u8; 256];

pub(super) fn frequencies(codes: &[u8]) -> Frequencies {
    let mut counts = [0_u8; 256];
    codes.iter().for_each(|&code| counts[usize::from(code)] = counts[usize::from(code)].saturating_add(1));
    counts
}

/// The keys of a string's padded grams, in order. Grams that share a key only make two strings look nearer.
pub(super) fn gram_keys(codes: &[u8], q: usize) -> impl Iterator<Item = u16> {
    let mut gram = u64::from_ne_bytes([BEFORE; 8]);
    let kept = u64::MAX >> (64 - 8 * q);
    codes.iter().copied().chain(std::iter::repeat_n(AFTER, q - 1)).map(move |code| {
        gram = (gram << 8 | u64::from(code)) & kept;
        if q <= 2 { gram as u16 } else { (gram.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as u16 }
    })
}

/// Each bit that one string has and another lacks stands for a different symbol, or gram, that it has in excess.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Signature {
    pub frequencies: u64,
    pub grams: u64,
}

impl Signature {
    pub fn of(codes: &[u8], features: &Features, q: usize) -> Self {
        Self { frequencies: features.answers(&frequencies(codes)), grams: gram_bits(codes, q) }
    }
}

pub(super) fn gram_bits(codes: &[u8], q: usize) -> u64 {
    gram_keys(codes, q).fold(0, |bits, key| bits | 1 << (u32::from(key).wrapping_mul(0x9e37_79b1) >> 26))
}

/// What a group's frequency bits mean. Each asks whether a code occurs more than so often; spare ones ask of code 0.
#[derive(Clone, Copy)]
pub(super) struct Features(pub [[u8; 2]; 64]);

impl Features {
    pub const WORDS: u64 = 16;

    pub fn answers(&self, counts: &Frequencies) -> u64 {
        self.0.iter().rev().fold(0, |bits, &[code, above]| bits << 1 | u64::from(counts[usize::from(code)] > above))
    }

    pub fn words(&self) -> impl Iterator<Item = u64> {
        self.0.as_flattened().as_chunks().0.iter().map(|&word| u64::from_le_bytes(word))
    }

    pub fn set_word(&mut self, index: usize, word: u64) {
        self.0.as_flattened_mut()[8 * index..][..8].copy_from_slice(&word.to_le_bytes());
    }
}
