//! Lower bounds from counting symbols and grams.

use crate::alphabet::{Pattern, Symbols};
use crate::index::two_tier::{GramLoss, LONGEST_GRAM};

/// No record has this id.
const PADDING: u16 = u16::MAX;
const PAIR_CELLS: usize = 1 << 10;

pub(super) struct CountBounds {
    /// How often the string has each id that matches only itself.
    own: Vec<i32>,
    /// Its other symbols, which are DNA codes for several bases.
    pub ambiguous: usize,
    /// For each id, by how many the string's outnumber the last record's.
    pub balance: Vec<i32>,
    /// How often the string has each pair of neighbours, by their hash.
    pairs: Vec<i32>,
    length: usize,
    /// Which bytes are symbols that match none of the string's.
    is_foreign: [bool; 256],
}

fn pair_cells(ids: &[u16]) -> impl Iterator<Item = usize> {
    let cell = |last: &mut u16, &id: &u16| {
        let pair = u32::from(std::mem::replace(last, id)) << 16 | u32::from(id);
        Some((pair.wrapping_mul(0x9e37_79b1) >> (32 - PAIR_CELLS.ilog2())) as usize)
    };
    ids.iter().chain(&[PADDING]).scan(PADDING, cell)
}

fn sorted_grams(ids: &[u16], q: usize) -> Vec<u128> {
    let mut gram = u128::MAX;
    let padding = std::iter::repeat_n(&PADDING, q - 1);
    let next = |&id: &u16| {
        gram = gram << 16 | u128::from(id);
        gram << (128 - 16 * q)
    };
    let mut grams: Vec<u128> = ids.iter().chain(padding).map(next).collect();
    grams.sort_unstable();
    grams
}

impl CountBounds {
    pub fn new(pattern: &Pattern) -> Self {
        let mut own = vec![0; pattern.id_count()];
        let mut pairs = vec![0; PAIR_CELLS];
        let plain = pattern.ids.iter().filter(|&&id| pattern.accepted(id).count() == 1);
        let ambiguous = pattern.len() - plain.inspect(|&&id| own[usize::from(id)] += 1).count();
        pair_cells(&pattern.ids).for_each(|cell| pairs[cell] += 1);
        let bytes = std::array::from_fn::<u8, 256, _>(|byte| byte as u8);
        let mut narrow = Symbols::default();
        pattern.translate(&bytes[..if pattern.coding.is_narrow(&bytes) { 256 } else { 128 }], &mut narrow);
        let is_foreign = std::array::from_fn(|byte| narrow.ids.get(byte) == Some(&0));
        Self { balance: own.clone(), own, ambiguous, pairs, length: pattern.len(), is_foreign }
    }

    /// A part of the frequency distance that needs no translation, and rules most records out.
    #[inline]
    pub fn foreign(&self, record: &[u8]) -> u32 {
        record.iter().map(|&byte| u32::from(self.is_foreign[usize::from(byte)])).sum()
    }

    /// The frequency distance: a script has at least so many edits, since moves change no symbol's count.
    #[inline]
    pub fn least_edits(&mut self, text: &[u16]) -> u32 {
        self.balance.copy_from_slice(&self.own);
        text.iter().for_each(|&id| self.balance[usize::from(id)] -= 1);
        let lacking = self.balance.iter().map(|&excess| excess.max(0) as u32).sum::<u32>();
        (lacking + text.len().saturating_sub(self.length) as u32).max(self.length.saturating_sub(text.len()) as u32)
    }

    /// At least so many padded 2-grams of the longer string are not in the other.
    pub fn lost_pairs(&mut self, text: &[u16]) -> u32 {
        if self.ambiguous > 0 {
            return 0;
        }
        let take = |&cell: &usize| {
            self.pairs[cell] -= 1;
            self.pairs[cell] >= 0
        };
        let shared = pair_cells(text).filter(take).count();
        pair_cells(text).for_each(|cell| self.pairs[cell] += 1);
        (self.length.max(text.len()) + 1 - shared) as u32
    }

    /// The best bound that grams of any length give. No index's filter is stronger, so none drops a record that a
    /// scan would leave undecided.
    pub fn gram_bound(&self, own: &[u16], text: &[u16], edits: u32) -> u32 {
        let bound = |q: usize| {
            let own = sorted_grams(own, q);
            let other = sorted_grams(text, q);
            let mut rest = &other[..];
            let is_shared = |&gram: &&u128| {
                rest = &rest[rest.iter().take_while(|&other| other < gram).count()..];
                rest.first() == Some(gram) && rest.split_off_first().is_some()
            };
            let lost = own.len().max(other.len()) - own.iter().filter(is_shared).count();
            GramLoss::new(q, true).fewest_operations(lost as u32, edits)
        };
        (2..=LONGEST_GRAM).filter(|_| self.ambiguous == 0).map(bound).max().unwrap_or(edits)
    }
}
