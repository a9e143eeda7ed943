//! The Levenshtein distance of two whole strings, by Myers' bit vectors (J. ACM 46(3), 1999) within a band.

use crate::alphabet::Pattern;

/// 64 rows of a column, as the differences between neighbours, and the value of the last.
#[derive(Clone, Copy)]
struct Block {
    plus: u64,
    minus: u64,
    score: i32,
}

impl Block {
    fn rising(score: i32) -> Self {
        Self { plus: u64::MAX, minus: 0, score }
    }

    /// Moves to the next column, given how the row above changed. Returns how row `last` did.
    #[inline(always)]
    fn advance(&mut self, equal: u64, above: i32, last: u32) -> i32 {
        let (vertical, equal) = (equal | self.minus, equal | u64::from(above < 0));
        let horizontal = ((equal & self.plus).wrapping_add(self.plus) ^ self.plus) | equal;
        let (up, down) = (self.minus | !(horizontal | self.plus), self.plus & horizontal);
        let change = (up >> last & 1) as i32 - (down >> last & 1) as i32;
        let (up, down) = (up << 1 | u64::from(above > 0), down << 1 | u64::from(above < 0));
        (self.plus, self.minus) = (down | !(vertical | up), up & vertical);
        self.score += change;
        change
    }
}

/// One string, ready to be compared with many.
pub(super) struct Levenshtein {
    /// For each text id, the rows that it matches.
    equal: Vec<u64>,
    length: usize,
    blocks: Vec<Block>,
}

impl Levenshtein {
    /// `own` is some order of the pattern's symbols.
    pub fn new(pattern: &Pattern, own: &[u16]) -> Self {
        let words = own.len().div_ceil(64);
        let mut equal = vec![0; pattern.id_count() * words];
        for (row, &own) in own.iter().enumerate() {
            pattern.accepted(own).for_each(|id| equal[usize::from(id) * words + row / 64] |= 1 << (row % 64));
        }
        Self { equal, length: own.len(), blocks: Vec::new() }
    }

    /// The distance, if it is at most `k`.
    #[inline]
    pub fn within(&mut self, text: &[u16], k: u32) -> Option<u32> {
        let k = (k as usize).min(self.length.max(text.len()));
        if self.length.abs_diff(text.len()) > k {
            return None;
        } else if self.length > 64 {
            return self.within_band(text, k);
        }
        let mut block = Block::rising(self.length as i32);
        text.iter().for_each(|&id| _ = block.advance(self.equal[usize::from(id)], 1, self.length as u32 - 1));
        Some(block.score as u32).filter(|&score| score as usize <= k)
    }

    /// A script of at most `k` edits stays within `k` rows of the diagonal. Cells outside are taken to be as dear as
    /// they can be, which changes no value of `k` or less.
    fn within_band(&mut self, text: &[u16], k: usize) -> Option<u32> {
        let (length, words) = (self.length, self.length.div_ceil(64));
        let rows = |word: usize| (length - 64 * word).min(64) as i32;
        self.blocks.clear();
        for (column, &id) in text.iter().enumerate() {
            while self.blocks.len() < words.min((column + k) / 64 + 1) {
                let above = self.blocks.last().map_or(0, |block| block.score);
                self.blocks.push(Block::rising(above + rows(self.blocks.len())));
            }
            let first = (column.saturating_sub(k + 1) / 64).min(words - 1);
            let (equal, mut change, mut least) = (&self.equal[usize::from(id) * words..], 1, i32::MAX);
            for (word, block) in self.blocks.iter_mut().enumerate().skip(first) {
                change = block.advance(equal[word], change, rows(word) as u32 - 1);
                least = least.min(block.score - rows(word));
            }
            if least > k as i32 {
                return None;
            }
        }
        Some(self.blocks.last().map_or(length as u32, |block| block.score as u32)).filter(|&score| score as usize <= k)
    }
}
