//! Numbers that are written once and read back in order: in memory while they are few, then in a scratch file.

use std::ops::Range;
use std::sync::Arc;

use gramstore_pagefile::{Disk, Error, Result, Scratch};
use gramstore_postings::varint;

const WRITE_BYTES: usize = 64 << 10;
pub(super) const READ_BYTES: usize = 16 << 10;
const LONGEST_NUMBER: usize = 10;

pub(super) struct SpillBuffer {
    disk: Arc<dyn Disk>,
    scratch: Option<Scratch>,
    spilled: u64,
    buffer: Vec<u8>,
}

impl SpillBuffer {
    pub fn new(disk: &Arc<dyn Disk>) -> Self {
        Self { disk: disk.clone(), scratch: None, spilled: 0, buffer: Vec::new() }
    }

    pub fn position(&self) -> u64 {
        self.spilled + self.buffer.len() as u64
    }

    #[inline]
    pub fn put<const N: usize>(&mut self, row: [u64; N]) -> Result<()> {
        row.into_iter().for_each(|number| varint::put(&mut self.buffer, number));
        if self.buffer.len() < WRITE_BYTES { Ok(()) } else { self.spill() }
    }

    fn spill(&mut self) -> Result<()> {
        let scratch = match &mut self.scratch {
            Some(scratch) => scratch,
            empty => empty.insert(Scratch::new(&*self.disk)?),
        };
        scratch.write_at(self.spilled, &self.buffer)?;
        self.spilled += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }

    pub fn read(&self) -> SpillReader<'_> {
        self.read_part(0..self.position())
    }

    pub fn read_part(&self, unread: Range<u64>) -> SpillReader<'_> {
        SpillReader { source: self, unread, bytes: Vec::new(), at: 0 }
    }

    /// The error for contents that differ from what was written.
    pub fn garbled(&self) -> Error {
        Error::io("read a temporary file in", self.disk.root())(std::io::ErrorKind::InvalidData.into())
    }
}

pub(super) struct SpillReader<'a> {
    source: &'a SpillBuffer,
    unread: Range<u64>,
    bytes: Vec<u8>,
    at: usize,
}

impl SpillReader<'_> {
    /// The next row, if there is one.
    #[inline]
    pub fn next<const N: usize>(&mut self) -> Result<Option<[u64; N]>> {
        while self.bytes.len() - self.at < N * LONGEST_NUMBER && !self.unread.is_empty() {
            self.refill()?;
        }
        let mut rest = &self.bytes[self.at..];
        let mut row = [0; N];
        if rest.is_empty() {
            return Ok(None);
        }
        for number in &mut row {
            *number = varint::take(&mut rest).ok_or_else(|| self.source.garbled())?;
        }
        self.at = self.bytes.len() - rest.len();
        Ok(Some(row))
    }

    /// The next row, which must be there.
    #[inline]
    pub fn take<const N: usize>(&mut self) -> Result<[u64; N]> {
        self.next()?.ok_or_else(|| self.source.garbled())
    }

    fn refill(&mut self) -> Result<()> {
        self.bytes.drain(..std::mem::take(&mut self.at));
        let SpillBuffer { scratch, spilled, buffer, .. } = self.source;
        let kept = self.bytes.len();
        let start = self.unread.start;
        let end = self.unread.end.min(self.unread.start + (READ_BYTES - kept) as u64);
        match scratch {
            Some(scratch) if start < *spilled => {
                self.bytes.resize(kept + (end.min(*spilled) - start) as usize, 0);
                scratch.read_at(start, &mut self.bytes[kept..])?;
            }
            _ => self.bytes.extend_from_slice(&buffer[(start - spilled) as usize..(end - spilled) as usize]),
        }
        self.unread.start += (self.bytes.len() - kept) as u64;
        Ok(())
    }
}
