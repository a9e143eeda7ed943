//! Writing a segment's text as it arrives.

use std::sync::Arc;

use gramstore_pagefile::{Disk, PageWriter, Result, Sink, Spool};

use super::packing::Packing;
use super::page::Packer;
use crate::bit_planes::GROUP;

pub(in crate::segment) struct TextWriter {
    packing: Packing,
    bytes: u64,
    /// `None` for plain text.
    packed: Option<PackedWriter>,
}

struct PackedWriter {
    packer: Packer,
    /// The symbols from the open page's first on.
    pending: Vec<u8>,
    /// They follow the last page.
    exceptions: Spool,
}

impl TextWriter {
    pub fn new(disk: &Arc<dyn Disk>, packing: Packing) -> Self {
        let packed = (packing != Packing::Plain).then(|| PackedWriter {
            packer: Packer::new(packing),
            pending: Vec::new(),
            exceptions: Spool::new(disk.clone()),
        });
        Self { packing, bytes: 0, packed }
    }

    pub fn packing(&self) -> Packing {
        self.packing
    }

    /// The text so far.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Appends to the text, which is the open stream of `out`.
    #[inline]
    pub fn write(&mut self, out: &mut PageWriter, mut text: &[u8]) -> Result<()> {
        self.bytes += text.len() as u64;
        let Some(packed) = &mut self.packed else { return out.write(text) };
        let own = self.packing.page_symbols() as usize;
        while let Some((head, rest)) = text.split_at_checked(own + GROUP - packed.pending.len()) {
            packed.pending.extend_from_slice(head);
            packed.write_page(out, own)?;
            text = rest;
        }
        packed.pending.extend_from_slice(text);
        Ok(())
    }

    /// Writes what is left, and returns the parameters of the text's section.
    pub fn finish(self, out: &mut PageWriter) -> Result<[u64; 4]> {
        let Some(mut packed) = self.packed else { return Ok([0; 4]) };
        while !packed.pending.is_empty() {
            packed.write_page(out, self.packing.page_symbols() as usize)?;
        }
        packed.exceptions.copy_to(out)?;
        Ok([self.packing as u64, self.bytes, 0, 0])
    }
}

impl PackedWriter {
    fn write_page(&mut self, out: &mut PageWriter, own: usize) -> Result<()> {
        self.packer.pack(&self.pending);
        self.pending.drain(..own.min(self.pending.len()));
        out.write(&*self.packer.page)?;
        self.exceptions.put(&self.packer.exceptions)
    }
}
