//! The bit planes of any 32 symbols of a resident text, for filters.
//!
//! They hold each byte's [`Packing::code`](super::Packing::code). Beyond the text's end they hold anything.

use gramstore_pagefile::{PAYLOAD, Resident, prefetch};

use super::packing::page_symbols;
use super::page;
use crate::bit_planes::{GROUP, Transposer};

/// A text whose codes have `N` bits.
pub(crate) trait PlaneWindows<const N: usize> {
    /// Asks the processor for a window that will soon be wanted.
    fn prefetch(&self, position: u64);
    /// The planes of the symbols from this position on. `None` if there are none to be had, and a filter must pass.
    fn planes(&self, position: u64) -> Option<[u32; N]>;
}

pub(crate) struct PackedWindows<'a>(pub &'a Resident);

impl PackedWindows<'_> {
    #[inline(always)]
    fn locate<const N: usize>(&self, position: u64) -> Option<(&[u8], usize)> {
        let own = page_symbols(N) as u64;
        Some((self.0.page(position / own)?, (position % own) as usize))
    }
}

impl<const N: usize> PlaneWindows<N> for PackedWindows<'_> {
    #[inline(always)]
    fn prefetch(&self, position: u64) {
        if let Some((page, symbol)) = self.locate::<N>(position) {
            let bytes = page::window_bytes::<N>(page, symbol);
            prefetch(&bytes[0]);
            prefetch(&bytes[bytes.len() - 1]);
        }
    }

    #[inline(always)]
    fn planes(&self, position: u64) -> Option<[u32; N]> {
        let (page, symbol) = self.locate::<N>(position)?;
        Some(page::window(page, symbol))
    }
}

pub(crate) struct PlainWindows<'a> {
    text: &'a Resident,
    transposer: Transposer,
    /// In UTF-8, only a window of ASCII has a symbol for each byte.
    is_utf8: bool,
}

impl<'a> PlainWindows<'a> {
    pub fn new(text: &'a Resident, is_utf8: bool) -> Self {
        Self { text, transposer: Transposer::fastest(), is_utf8 }
    }

    /// The bytes from a position to the end of its page.
    #[inline(always)]
    fn tail(&self, position: u64) -> Option<&[u8]> {
        Some(&self.text.page(position / PAYLOAD as u64)?[(position % PAYLOAD as u64) as usize..])
    }

    #[cold]
    fn across_pages(&self, position: u64, tail: &[u8]) -> Option<[u8; GROUP]> {
        let next = self.tail(position + tail.len() as u64)?;
        let mut bytes = [0; GROUP];
        bytes[..tail.len()].copy_from_slice(tail);
        bytes[tail.len()..].copy_from_slice(&next[..GROUP - tail.len()]);
        Some(bytes)
    }
}

impl PlaneWindows<5> for PlainWindows<'_> {
    #[inline(always)]
    fn prefetch(&self, position: u64) {
        if let Some(bytes) = self.tail(position).and_then(<[u8]>::first_chunk::<GROUP>) {
            prefetch(&bytes[0]);
            prefetch(&bytes[GROUP - 1]);
        }
    }

    #[inline(always)]
    fn planes(&self, position: u64) -> Option<[u32; 5]> {
        let tail = self.tail(position)?;
        let bytes = match tail.first_chunk() {
            Some(bytes) => *bytes,
            None => self.across_pages(position, tail)?,
        };
        if self.is_utf8 && self.transposer.plane(&bytes, 7) != 0 {
            return None;
        }
        Some(self.transposer.planes(&bytes))
    }
}
