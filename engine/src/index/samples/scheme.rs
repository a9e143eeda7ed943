//! Which samples to look for, and how many of them every match must hold.
//!
//! Cut a match's text at the samples' starts: into a head, whole steps and a tail. Together they take up every
//! symbol of the pattern. Without edits the head takes fewer symbols than a step, and the tail fewer than a sample.
//! Say that a step whose sample is not looked for takes at most `rate` symbols for each of its edits. Call what a
//! step takes beyond that its gain, and look for every sample that can have one. Then in a match
//!
//! ```text
//! the sum of gains >= the pattern's length - the longest head - the longest tail - rate * k.
//! ```
//!
//! Looking for exact samples alone makes the rate a step plus one, as a deletion takes one symbol more. That is
//! Theorem 2 of Kim, Whang and Lee, corrected for matches that are shorter than the pattern. Looking for the few
//! samples with a deletion as well lowers the rate to a step, and for all with one edit to half a step plus one.
//! Looking for the longest tails, as prefixes of samples, shortens the tail that comes free.
//!
//! A match holds a match of any part of the pattern, so all this serves for a part too. Sums are in half symbols.

use std::ops::Range;

use gramstore_postings::MAX_WEIGHT;

use super::stored::Grid;

/// How a sample differs from the pattern's symbols at some offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::index) enum Variant {
    Exact,
    /// It lacks one that lies between two of its own.
    Deletion,
    Substitution,
    Insertion,
}

impl Variant {
    /// How many of the pattern's symbols a stretch of text takes up.
    pub fn takes(self, symbols: usize) -> usize {
        symbols + usize::from(self == Self::Deletion) - usize::from(self == Self::Insertion)
    }
}

/// The samples that are looked for, apart from exact ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::index) enum Reach {
    None,
    Deletions,
    OneEdit,
}

#[derive(Clone, Debug)]
pub(in crate::index) struct Scheme {
    pub grid: Grid,
    pub reach: Reach,
    pub has_indels: bool,
    /// How many lengths of tail are looked for: fewer than a sample has symbols, and none with `Reach::OneEdit`.
    pub tails: usize,
    pub part: Range<usize>,
}

impl Scheme {
    fn rate(&self) -> usize {
        let step = self.grid.stride;
        let indels = usize::from(self.has_indels);
        match self.reach {
            Reach::None => 2 * (step + indels),
            Reach::Deletions => 2 * step,
            Reach::OneEdit => step + 2 * indels,
        }
    }

    pub fn free_head(&self) -> usize {
        self.grid.stride - 1
    }

    pub fn free_tail(&self) -> usize {
        self.grid.length - 1 - self.tails
    }

    /// The fewest edits with which steps that were not found take up so many symbols.
    pub fn edits_for(&self, symbols: usize) -> u32 {
        (2 * symbols).div_ceil(self.rate()) as u32
    }

    /// Gains are rounded up to whole units, which can only let more through.
    fn unit(&self) -> usize {
        (2 * self.grid.stride).div_ceil(if self.reach == Reach::None { 1 } else { MAX_WEIGHT as usize })
    }

    /// A variant's gain. Only an exact sample has the greatest.
    pub fn weight(&self, variant: Variant) -> u32 {
        let charge = match variant {
            Variant::Exact => 0,
            Variant::Deletion | Variant::Insertion if !self.has_indels => return 0,
            _ => self.rate(),
        };
        (2 * variant.takes(self.grid.stride)).saturating_sub(charge).div_ceil(self.unit()) as u32
    }

    /// Those that are looked for, heaviest first.
    pub fn variants(&self) -> impl Iterator<Item = Variant> {
        let all = [Variant::Exact, Variant::Deletion, Variant::Substitution, Variant::Insertion];
        all.into_iter().filter(|&variant| self.weight(variant) > 0)
    }

    /// The offset and weight of each tail that is looked for.
    pub fn wanted_tails(&self) -> impl Iterator<Item = (usize, u32)> {
        let lengths = (self.free_tail() + 1..self.grid.length).filter(|&length| length <= self.part.len());
        lengths.map(|length| (self.part.end - length, (2 * (length - self.free_tail())).div_ceil(self.unit()) as u32))
    }

    /// The most symbols that k edits can take up without any gain.
    pub fn blind_length(&self, k: u32) -> usize {
        self.free_head() + self.free_tail() + self.rate() * k as usize / 2
    }

    /// The weight that every match reaches. With 0 the filter says nothing.
    pub fn threshold(&self, k: u32) -> u32 {
        let free = 2 * (self.free_head() + self.free_tail()) + self.rate() * k as usize;
        (2 * self.part.len()).saturating_sub(free).div_ceil(self.unit()) as u32
    }
}
