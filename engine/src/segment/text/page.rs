//! One page of packed text: groups of 32 symbols, each a word for every plane, and then a trailer.
//!
//! With planes, a filter compares 32 symbols in a few instructions, without unpacking them.

use std::ops::Range;

use gramstore_pagefile::PAYLOAD;
use gramstore_postings::accelerated;
use zerocopy::little_endian::U16;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::exceptions::{self, ExceptionList};
use super::packing::{PLANE_BYTES, Packing};
use crate::bit_planes::{GROUP, Transposer};

pub(super) type Payload = [u8; PAYLOAD];

/// The page's code for T stands for U.
const RNA: u16 = 1;
/// Its exceptions would take more room than its bytes, and those are stored in their place.
const VERBATIM: u16 = 2;

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Trailer {
    /// Where the page's exceptions start among all, in 48 bits.
    offset: [u8; 6],
    /// In a verbatim page, the number of its symbols.
    byte_runs: U16,
    case_runs: U16,
    form: U16,
}

#[inline]
fn trailer(page: &Payload) -> &Trailer {
    const { assert!(PLANE_BYTES + size_of::<Trailer>() == PAYLOAD) };
    zerocopy::transmute_ref!(page.last_chunk::<{ size_of::<Trailer>() }>().expect("a page is longer"))
}

/// Where the page's exceptions lie among all.
#[inline]
pub(super) fn exception_range(page: &Payload) -> Range<u64> {
    let Trailer { offset: [a, b, c, d, e, f], byte_runs, case_runs, form } = *trailer(page);
    let start = u64::from_le_bytes([a, b, c, d, e, f, 0, 0]);
    let length = match form.get() {
        VERBATIM => byte_runs.get().into(),
        _ => exceptions::stored_bytes(byte_runs.get().into(), case_runs.get().into()),
    };
    start..start + length as u64
}

/// The bytes of the two groups that hold the 32 symbols from this one on.
#[inline(always)]
pub(super) fn window_bytes<const N: usize>(page: &[u8], symbol: usize) -> &[u8] {
    &page[symbol / GROUP * 4 * N..][..8 * N]
}

/// The planes of the 32 symbols from one of the page's own.
#[inline(always)]
pub(super) fn window<const N: usize>(page: &[u8], symbol: usize) -> [u32; N] {
    let words = window_bytes::<N>(page, symbol).as_chunks::<4>().0;
    let mut planes = [0; N];
    for (number, plane) in planes.iter_mut().enumerate() {
        let both =
            u64::from(u32::from_le_bytes(words[N + number])) << 32 | u64::from(u32::from_le_bytes(words[number]));
        *plane = (both >> (symbol % GROUP)) as u32;
    }
    planes
}

/// Appends some of a page's own symbols. `stored` is its exceptions. `None` if they do not fit it.
#[inline]
pub(super) fn unpack(
    packing: Packing,
    page: &Payload,
    stored: &[u8],
    symbols: Range<usize>,
    out: &mut Vec<u8>,
) -> Option<()> {
    let trailer = trailer(page);
    if trailer.form == VERBATIM {
        out.extend_from_slice(stored.get(symbols)?);
        return Some(());
    }
    let letters = packing.letters(trailer.form == RNA);
    let start = out.len();
    out.resize(start + symbols.len().next_multiple_of(GROUP), 0);
    let groups = out[start..].as_chunks_mut().0;
    let transposer = Transposer::fastest();
    accelerated(
        #[inline(always)]
        || match packing {
            Packing::Bases => unpack_groups::<2>(transposer, page, symbols.start, letters, groups),
            _ => unpack_groups::<5>(transposer, page, symbols.start, letters, groups),
        },
    );
    out.truncate(start + symbols.len());
    if stored.is_empty() {
        return Some(());
    }
    exceptions::apply(stored, trailer.byte_runs.get().into(), symbols.start, &mut out[start..])
}

#[inline(always)]
fn unpack_groups<const N: usize>(
    transposer: Transposer,
    page: &Payload,
    first: usize,
    letters: &[u8; 32],
    out: &mut [[u8; GROUP]],
) {
    if first.is_multiple_of(GROUP) {
        let stored = page[first / GROUP * 4 * N..].as_chunks::<4>().0.as_chunks::<N>().0;
        for (bytes, words) in out.iter_mut().zip(stored) {
            let mut planes = [0; N];
            for (number, plane) in planes.iter_mut().enumerate() {
                *plane = u32::from_le_bytes(words[number]);
            }
            *bytes = transposer.letters(planes, letters);
        }
    } else {
        for (number, bytes) in out.iter_mut().enumerate() {
            *bytes = transposer.letters(window::<N>(page, first + number * GROUP), letters);
        }
    }
}

/// Packs pages, one after another.
pub(super) struct Packer {
    packing: Packing,
    found: ExceptionList,
    /// The bytes of all earlier pages' exceptions.
    offset: u64,
    /// The last page, and its exceptions.
    pub page: Box<Payload>,
    pub exceptions: Vec<u8>,
}

impl Packer {
    pub fn new(packing: Packing) -> Self {
        debug_assert_ne!(packing, Packing::Plain);
        Self {
            packing,
            found: ExceptionList::default(),
            offset: 0,
            page: Box::new([0; PAYLOAD]),
            exceptions: Vec::new(),
        }
    }

    /// `text` is the page's own symbols and the next 32, as far as there are any.
    pub fn pack(&mut self, text: &[u8]) {
        let own = &text[..text.len().min(self.packing.page_symbols() as usize)];
        let is_rna = self.packing == Packing::Bases && is_rna(own);
        self.offset += self.exceptions.len() as u64;
        self.found.clear();
        self.page.fill(0);
        accelerated(
            #[inline(always)]
            || match self.packing {
                Packing::Bases => self.pack_groups::<2>(Packing::Bases, text, own.len(), is_rna),
                _ => self.pack_groups::<5>(Packing::Residues, text, own.len(), is_rna),
            },
        );
        let ExceptionList { byte_runs, case_runs } = &self.found;
        self.exceptions.clear();
        let [byte_runs, case_runs, form] = if exceptions::stored_bytes(byte_runs.len(), case_runs.len()) > own.len() {
            self.exceptions.extend_from_slice(own);
            [own.len() as u16, 0, VERBATIM]
        } else {
            self.exceptions.extend_from_slice(byte_runs.as_bytes());
            self.exceptions.extend_from_slice(case_runs.as_bytes());
            [byte_runs.len() as u16, case_runs.len() as u16, if is_rna { RNA } else { 0 }]
        }
        .map(U16::new);
        let [offset @ .., _, _] = self.offset.to_le_bytes();
        self.page[PLANE_BYTES..].copy_from_slice(Trailer { offset, byte_runs, case_runs, form }.as_bytes());
    }

    #[inline(always)]
    fn pack_groups<const N: usize>(&mut self, packing: Packing, text: &[u8], own: usize, is_rna: bool) {
        let transposer = Transposer::fastest();
        let letters = packing.letters(is_rna);
        let stored = self.page[..PLANE_BYTES].as_chunks_mut::<4>().0.as_chunks_mut::<N>().0;
        for ((words, part), first) in stored.iter_mut().zip(text.chunks(GROUP)).zip((0..).step_by(GROUP)) {
            // The padding has code 0, and is no exception.
            let mut bytes = [letters[0]; GROUP];
            match part.first_chunk() {
                Some(whole) => bytes = *whole,
                None => bytes[..part.len()].copy_from_slice(part),
            }
            let mut codes = bytes;
            codes.iter_mut().for_each(|byte| *byte = packing.code(*byte));
            let planes = transposer.planes::<N>(&codes);
            words.iter_mut().zip(planes).for_each(|(word, plane)| *word = plane.to_le_bytes());
            let unpacked = transposer.letters(planes, letters);
            if unpacked != bytes && first < own {
                find_exceptions(transposer, &bytes, &unpacked, first, &mut self.found);
            }
        }
    }
}

/// Whether U is commoner than T.
fn is_rna(text: &[u8]) -> bool {
    let count = |letter: u8| text.iter().filter(|byte| byte.eq_ignore_ascii_case(&letter)).count();
    memchr::memchr2(b'U', b'u', text).is_some() && count(b'U') > count(b'T')
}

/// Notes where a group, which starts at the page's symbol `first`, differs from what its planes say.
#[inline(always)]
fn find_exceptions(
    transposer: Transposer,
    bytes: &[u8; GROUP],
    unpacked: &[u8; GROUP],
    first: usize,
    found: &mut ExceptionList,
) {
    let mut flags = [0; GROUP];
    for ((flag, byte), unpacked) in flags.iter_mut().zip(bytes).zip(unpacked) {
        *flag = u8::from(byte.to_ascii_uppercase() != *unpacked) | u8::from(byte.is_ascii_lowercase()) << 1;
    }
    let [mut other_bytes, lower_case] = transposer.planes::<2>(&flags);
    while other_bytes != 0 {
        let at = other_bytes.trailing_zeros() as usize;
        found.add_byte(first + at, bytes[at].to_ascii_uppercase());
        other_bytes &= other_bytes - 1;
    }
    let mut lower_case = u64::from(lower_case);
    while lower_case != 0 {
        let start = lower_case.trailing_zeros();
        let end = start + (lower_case >> start).trailing_ones();
        found.add_lower_case(first + start as usize..first + end as usize);
        lower_case &= u64::MAX << end;
    }
}
