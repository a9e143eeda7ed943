//! How many bits a symbol takes, and which. These codes are stored: they must never change.

use gramstore_pagefile::PAYLOAD;

use crate::alphabet::{Alphabet, SEPARATOR};
use crate::bit_planes::GROUP;

/// The bytes of a packed page that hold planes. Its trailer follows.
pub(super) const PLANE_BYTES: usize = 4080;

const BASES: &[u8; 32] = b"ACTG????????????????????????????";
const RNA_BASES: &[u8; 32] = b"ACUG????????????????????????????";
const RESIDUES: &[u8; 32] = b"\nABCDEFGHIJKLMNOPQRSTUVWXYZ*-]^_";

/// How a segment's text is stored. The order is stored too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Packing {
    /// As it is.
    Plain,
    /// Two bits a symbol.
    Bases,
    /// Five bits a symbol.
    Residues,
}

impl Packing {
    pub(super) const ALL: [Self; 3] = [Self::Plain, Self::Bases, Self::Residues];

    /// What format 2 uses.
    pub fn for_alphabet(alphabet: Alphabet) -> Self {
        match alphabet {
            Alphabet::Dna => Self::Bases,
            Alphabet::Protein => Self::Residues,
            Alphabet::Text | Alphabet::Bytes => Self::Plain,
        }
    }

    /// The bits that stand for a byte in the planes. Plain text has none stored, and its filters use these.
    #[inline(always)]
    pub fn code(self, byte: u8) -> u8 {
        match (self, byte) {
            // Those two bits tell A, C, G and T or U apart, in either case.
            (Self::Bases, _) => byte >> 1 & 3,
            (Self::Residues, SEPARATOR) => 0,
            (Self::Residues, b'*') => 27,
            (Self::Residues, b'-') => 28,
            _ => byte & 31,
        }
    }

    /// The byte that each code stands for, unless an exception says otherwise.
    #[inline]
    pub(super) fn letters(self, is_rna: bool) -> &'static [u8; 32] {
        match self {
            Self::Bases if is_rna => RNA_BASES,
            Self::Bases => BASES,
            Self::Plain | Self::Residues => RESIDUES,
        }
    }

    #[inline]
    pub fn page_symbols(self) -> u64 {
        match self {
            Self::Plain => PAYLOAD as u64,
            Self::Bases => page_symbols(2) as u64,
            Self::Residues => page_symbols(5) as u64,
        }
    }

    /// The number of the page that holds a position. Each arm divides by a constant, which is quick.
    #[inline]
    pub fn page_of(self, position: u64) -> u64 {
        match self {
            Self::Plain => position / Self::Plain.page_symbols(),
            Self::Bases => position / Self::Bases.page_symbols(),
            Self::Residues => position / Self::Residues.page_symbols(),
        }
    }
}

/// A packed page's own symbols. Its last group repeats the next page's first, so that any 32 lie in one page.
#[inline]
pub(super) const fn page_symbols(planes: usize) -> usize {
    (PLANE_BYTES / (4 * planes) - 1) * GROUP
}
