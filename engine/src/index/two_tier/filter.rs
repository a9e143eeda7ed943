//! Finding the records that may be near a string: the trie, then the signatures, then the lists.

use std::ops::Range;

use gramstore_pagefile::{PAYLOAD, Reader};

use super::bounds::{Allowance, GramLoss};
use super::layout::{Columns, Node, PAGE_MEMBERS, decode_place};
use super::lists::{self, Survivor};
use super::run::MOST_RECORDS;
use super::sift::{prefetch, sift};
use super::signature::{Frequencies, Signature, frequencies, gram_bits};
use super::stored::{Group, Stored};
use crate::control::Control;
use crate::error::Result;
use crate::segment::Segment;

/// So many clusters' pages are read at once.
const BATCH: usize = 96;
/// Signatures are asked of memory so many clusters, or parts of one on a page, before they are compared.
const AHEAD: usize = 3;
const PAGE: u64 = PAGE_MEMBERS as u64;
/// Joining a page of lists takes as long as verifying this many records.
const RECORDS_A_LIST_PAGE: u64 = 4;

/// Which filters run. Only measurements leave any out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tiers {
    pub trie: bool,
    pub signatures: bool,
    /// Always, never, or where that is cheaper than verifying.
    pub lists: Option<bool>,
}

impl Default for Tiers {
    fn default() -> Self {
        Self { trie: true, signatures: true, lists: None }
    }
}

/// A string to look for.
pub(crate) struct Probe {
    pub codes: Vec<u8>,
    pub moves: bool,
    pub tiers: Tiers,
}

struct Cluster {
    members: Range<u64>,
    /// The word that says where its lists are.
    place: u64,
}

/// One string's way through one segment's index.
pub(crate) struct Filter {
    stored: Stored,
    length: u32,
    moves: bool,
    tiers: Tiers,
    frequencies: Frequencies,
    grams: Vec<(u16, u8)>,
    signature: Signature,
    survivors: Vec<Survivor>,
    /// The postings that it has read.
    pub postings: u64,
}

impl Filter {
    pub fn new(segment: &Segment, probe: &Probe) -> Result<Self> {
        let stored = Stored::open(segment)?;
        Ok(Self {
            length: probe.codes.len() as u32,
            moves: probe.moves,
            tiers: probe.tiers,
            frequencies: frequencies(&probe.codes),
            grams: lists::sorted_grams(&probe.codes, stored.q),
            signature: Signature { frequencies: 0, grams: gram_bits(&probe.codes, stored.q) },
            survivors: Vec::new(),
            postings: 0,
            stored,
        })
    }

    /// Puts in `out` the records that may be within `k`, of the run that starts at record `first`: in order, and
    /// counted from there. Returns where the run ends.
    pub fn run(
        &mut self,
        reader: &mut Reader,
        first: u64,
        k: u32,
        control: &Control,
        out: &mut Vec<u32>,
    ) -> Result<u64> {
        let (records, loss) = (self.stored.run(reader, first)?, GramLoss::new(self.stored.q, self.moves));
        let (count, mut clusters) = ((records.end - first).min(MOST_RECORDS), Vec::with_capacity(BATCH));
        out.clear();
        for mut group in self.stored.groups(reader, first, self.length.saturating_sub(k)..=self.length + k)? {
            let (longer, shorter) =
                (group.length.saturating_sub(self.length), self.length.saturating_sub(group.length));
            let (allowance, mut spent) = (Allowance { k, longer, shorter, loss }, [[0; 2]; 257]);
            self.signature.frequencies = self.stored.features(reader, &group)?.answers(&self.frequencies);
            while !group.nodes.is_empty() {
                control.check()?;
                let passed = out.len();
                self.descend(reader, &mut group, &allowance, &mut spent, &mut clusters)?;
                self.open(reader, &clusters, &allowance, out)?;
                if out.len() as u64 > count || out[passed..].iter().any(|&record| u64::from(record) >= count) {
                    return Err(self
                        .stored
                        .damaged(group.nodes.end, "a cluster has records that its run lacks")
                        .into());
                }
            }
        }
        out.sort_unstable();
        out.dedup();
        Ok(records.end)
    }

    /// Takes nodes off the group's end until it has a batch of clusters (Algorithm 2). `spent` holds for each depth
    /// the symbols that records there have in excess, and lack. Each sibling starts from its parent's pair.
    fn descend(
        &mut self,
        reader: &mut Reader,
        group: &mut Group,
        allowance: &Allowance,
        spent: &mut [[u32; 2]; 257],
        clusters: &mut Vec<Cluster>,
    ) -> Result<()> {
        let (mut at, most) = (group.nodes.end, if self.tiers.trie { allowance.k } else { u32::MAX });
        clusters.clear();
        while at > group.nodes.start && clusters.len() < BATCH {
            at -= 1;
            match Node::decode(self.stored.word(reader, at)?) {
                Node::Frequency { step, depth, below } => {
                    let (own, [extra, missing]) = (self.frequencies[usize::from(step.code)], spent[usize::from(depth)]);
                    let extra = extra + u32::from(step.least.saturating_sub(own));
                    let missing = missing + u32::from(own.saturating_sub(step.most));
                    spent[usize::from(depth) + 1] = [extra, missing];
                    at = at.saturating_sub(if allowance.excess(extra, missing) > most { below.into() } else { 0 });
                }
                Node::Cluster { members } => {
                    at = at.saturating_sub(1);
                    clusters.push(Cluster { members, place: self.stored.word(reader, at)? });
                }
            }
        }
        group.nodes.end = at;
        Ok(())
    }

    /// Appends the members of the clusters that pass the other filters.
    fn open(
        &mut self,
        reader: &mut Reader,
        clusters: &[Cluster],
        allowance: &Allowance,
        out: &mut Vec<u32>,
    ) -> Result<()> {
        let (mut indexes, mut pieces) = (Vec::with_capacity(2 * BATCH), Vec::with_capacity(2 * BATCH));
        for cluster in clusters.iter().rev() {
            let Range { start, end } = cluster.members;
            for index in start / PAGE..end.div_ceil(PAGE) {
                indexes.extend((indexes.last() != Some(&index)).then_some(index));
                let slots = start.saturating_sub(index * PAGE) as usize..(end - index * PAGE).min(PAGE) as usize;
                pieces.push((cluster, indexes.len() - 1, slots));
            }
        }
        let pages = reader.pages(&self.stored.members, &indexes)?;
        for (number, (cluster, page, slots)) in pieces.iter().cloned().enumerate() {
            for (_, page, slots) in pieces.iter().take(number + AHEAD + 1).skip(number + AHEAD * number.min(1)) {
                prefetch(Columns::of(&pages[*page]), slots.clone());
            }
            let (base, page) = (indexes[page] * PAGE, Columns::of(&pages[page]));
            let mut keep = |slot: usize, edits| {
                // The record's grams outnumber the string's by `longer`, and it loses that many more.
                let spare = allowance.loss.most(allowance.k, edits) - allowance.longer;
                let member = (base + slot as u64 - cluster.members.start) as u8;
                self.survivors.push(Survivor { member, record: page.record(slot), spare });
            };
            match self.tiers.signatures {
                true => sift(page, slots, self.signature, allowance, keep),
                false => slots.for_each(|slot| keep(slot, allowance.longer + allowance.shorter)),
            }
            if cluster.members.end <= base + PAGE && !self.survivors.is_empty() {
                self.join(reader, decode_place(cluster.place), allowance)?;
                out.extend(self.survivors.drain(..).map(|survivor| survivor.record));
            }
        }
        Ok(())
    }

    fn join(&mut self, reader: &mut Reader, place: Range<u64>, allowance: &Allowance) -> Result<()> {
        let can_fail = self.survivors.iter().filter(|survivor| (survivor.spare as usize) < self.grams.len()).count();
        let pays = can_fail as u64 >= RECORDS_A_LIST_PAGE * (place.end - place.start).div_ceil(PAYLOAD as u64);
        if can_fail > 0 && self.tiers.lists.unwrap_or(pays) {
            let (bytes, in_place) =
                (reader.read(&self.stored.lists, place.clone())?, (!self.moves).then_some(allowance));
            self.postings += lists::join(&bytes, &self.grams, in_place, &mut self.survivors)
                .ok_or_else(|| self.stored.lists.damaged(place.start, "a cluster's lists are garbled"))?;
        }
        Ok(())
    }
}
