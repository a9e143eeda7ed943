//! The stored bytes of the trie and of its clusters' members. `docs/format.md` has them as tables.

use std::ops::Range;

use gramstore_pagefile::{PAYLOAD, Result, Sink, Spool};

use super::signature::Signature;

/// The index's sections.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Trie,
    Members,
    Lists,
    Groups,
}

pub(super) const PAGE_WORDS: u64 = PAYLOAD as u64 / 8;
pub(super) const PAGE_MEMBERS: usize = 200;
/// A member's number in its cluster is a byte.
pub(super) const CLUSTER_MEMBERS: usize = 256;
/// A group's key is its run's first record, and then its length in this many bits.
pub(super) const LENGTH_BITS: u32 = 16;
const LIST_SIZE_BITS: u32 = 20;

/// Every record below a node has from `least` to `most` symbols with this code. Frequencies stop at 255.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct FrequencyRange {
    pub code: u8,
    pub least: u8,
    pub most: u8,
}

/// A word of the trie. Children are written before their parent, so reading backwards is a depth-first search.
pub(super) enum TrieNode {
    /// The paper's frequency node, with the symbol of its parent. Its subtree is the `below` words before it.
    Frequency { range: FrequencyRange, depth: u8, below: u32 },
    /// A leaf. The word before it says where its lists are.
    Cluster { members: Range<u64> },
}

impl TrieNode {
    pub fn encode(&self) -> u64 {
        match *self {
            Self::Frequency { range: FrequencyRange { code, least, most }, depth, below } => {
                u64::from(u32::from_le_bytes([code, least, most, depth])) | u64::from(below) << 32
            }
            Self::Cluster { members: Range { start, end } } => (end - start - 1) << 8 | start << 16,
        }
    }

    #[inline]
    pub fn decode(word: u64) -> Self {
        match (word as u32).to_le_bytes() {
            [0, others, ..] => Self::Cluster { members: word >> 16..(word >> 16) + u64::from(others) + 1 },
            [code, least, most, depth] => {
                Self::Frequency { range: FrequencyRange { code, least, most }, depth, below: (word >> 32) as u32 }
            }
        }
    }
}

pub(super) fn encode_list_range(lists: Range<u64>) -> u64 {
    lists.start << LIST_SIZE_BITS | (lists.end - lists.start)
}

pub(super) fn decode_list_range(word: u64) -> Range<u64> {
    let start = word >> LIST_SIZE_BITS;
    start..start + (word & ((1 << LIST_SIZE_BITS) - 1))
}

/// Writes words so that none crosses a page.
pub(super) struct WordWriter {
    pub spool: Spool,
    pub words: u64,
}

impl WordWriter {
    pub fn push(&mut self, word: u64) -> Result<()> {
        self.words += 1;
        self.spool.put(&word.to_le_bytes())?;
        if self.words.is_multiple_of(PAGE_WORDS) { self.spool.put(&[0; PAYLOAD % 8]) } else { Ok(()) }
    }
}

/// A page of members, as columns.
#[derive(Clone, Copy)]
pub(super) struct Columns<'a> {
    pub frequencies: &'a [[u8; 8]],
    pub grams: &'a [[u8; 8]],
    records: &'a [[u8; 4]],
}

impl<'a> Columns<'a> {
    #[inline]
    pub fn of(payload: &'a [u8]) -> Self {
        let (words, records) = payload.split_at(16 * PAGE_MEMBERS);
        let (frequencies, grams) = words.as_chunks().0.split_at(PAGE_MEMBERS);
        Self { frequencies, grams, records: records.as_chunks().0 }
    }

    #[inline]
    pub fn signature(&self, slot: usize) -> Signature {
        Signature {
            frequencies: u64::from_le_bytes(self.frequencies[slot]),
            grams: u64::from_le_bytes(self.grams[slot]),
        }
    }

    /// The record's number in its run.
    #[inline]
    pub fn record(&self, slot: usize) -> u32 {
        u32::from_le_bytes(self.records[slot])
    }
}

/// Writes members into pages of [`Columns`].
pub(super) struct MemberWriter {
    spool: Spool,
    page: Vec<u8>,
    pub members: u64,
}

impl MemberWriter {
    pub fn new(spool: Spool) -> Self {
        Self { spool, page: vec![0; PAYLOAD], members: 0 }
    }

    pub fn push(&mut self, signature: Signature, record: u32) -> Result<()> {
        let slot = (self.members % PAGE_MEMBERS as u64) as usize;
        self.page[8 * slot..][..8].copy_from_slice(&signature.frequencies.to_le_bytes());
        self.page[8 * (PAGE_MEMBERS + slot)..][..8].copy_from_slice(&signature.grams.to_le_bytes());
        self.page[16 * PAGE_MEMBERS + 4 * slot..][..4].copy_from_slice(&record.to_le_bytes());
        self.members += 1;
        if slot + 1 == PAGE_MEMBERS {
            self.spool.put(&self.page)?;
            self.page.fill(0);
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Spool> {
        if !self.members.is_multiple_of(PAGE_MEMBERS as u64) {
            self.spool.put(&self.page)?;
        }
        Ok(self.spool)
    }
}
