//! Finding the records that may be near a string: the trie, then the signatures, then the lists.

use std::ops::Range;

use gramstore_pagefile::{PAYLOAD, Reader};

use super::bounds::{Allowance, GramLoss};
use super::layout::{Columns, PAGE_MEMBERS, TrieNode, decode_list_range};
use super::lists::{self, PositionedGram, Survivor};
use super::run::MAX_RECORDS;
use super::signature::{Frequencies, Signature, frequencies, gram_bits};
use super::signature_filter::{filter_signatures, prefetch};
use super::stored::{LengthGroup, TwoTierIndex};
use crate::control::Control;
use crate::cost_constants::CLUSTER_LIST_PAGE_RECORDS;
use crate::error::Result;
use crate::segment::Segment;

/// So many clusters' pages are read at once.
const BATCH_CLUSTERS: usize = 96;
/// Signatures are asked of memory so many clusters, or parts of one on a page, before they are compared.
const PREFETCH_AHEAD: usize = 3;
const PAGE: u64 = PAGE_MEMBERS as u64;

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
pub(crate) struct IndexQuery {
    pub codes: Vec<u8>,
    pub moves: bool,
    pub tiers: Tiers,
}

struct Cluster {
    members: Range<u64>,
    /// The word that says where its lists are.
    list_range: u64,
}

/// The slots that a cluster has on one page of members.
#[derive(Clone)]
struct ClusterPart<'a> {
    cluster: &'a Cluster,
    /// Among the pages that are read for the batch.
    page: usize,
    slots: Range<usize>,
}

/// The symbols that the records below a node have beyond the string's, and that they lack of them.
#[derive(Clone, Copy, Default)]
struct Difference {
    extra: u32,
    missing: u32,
}

/// For each depth of the trie, the difference on the current path.
type PathDifferences = [Difference; 257];

/// One string's way through one segment's index.
pub(crate) struct RecordFilter {
    stored: TwoTierIndex,
    length: u32,
    moves: bool,
    tiers: Tiers,
    frequencies: Frequencies,
    grams: Vec<PositionedGram>,
    signature: Signature,
    survivors: Vec<Survivor>,
    /// The postings that it has read.
    pub postings: u64,
}

impl RecordFilter {
    pub fn new(segment: &Segment, query: &IndexQuery) -> Result<Self> {
        let stored = TwoTierIndex::open(segment)?;
        Ok(Self {
            length: query.codes.len() as u32,
            moves: query.moves,
            tiers: query.tiers,
            frequencies: frequencies(&query.codes),
            grams: lists::sorted_grams(&query.codes, stored.q),
            signature: Signature { frequencies: 0, grams: gram_bits(&query.codes, stored.q) },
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
        let records = self.stored.run(reader, first)?;
        let loss = GramLoss::new(self.stored.q, self.moves);
        let count = (records.end - first).min(MAX_RECORDS);
        let mut clusters = Vec::with_capacity(BATCH_CLUSTERS);
        out.clear();
        for mut group in self.stored.groups(reader, first, self.length.saturating_sub(k)..=self.length + k)? {
            let longer = group.length.saturating_sub(self.length);
            let shorter = self.length.saturating_sub(group.length);
            let allowance = Allowance { k, longer, shorter, loss };
            let mut path = [Difference::default(); 257];
            self.signature.frequencies = self.stored.features(reader, &group)?.answers(&self.frequencies);
            while !group.nodes.is_empty() {
                control.check()?;
                let passed = out.len();
                self.descend(reader, &mut group, &allowance, &mut path, &mut clusters)?;
                self.filter_clusters(reader, &clusters, &allowance, out)?;
                if out.len() as u64 > count || out[passed..].iter().any(|&record| u64::from(record) >= count) {
                    let problem = "a cluster has records that its run lacks";
                    return Err(self.stored.damaged(group.nodes.end, problem).into());
                }
            }
        }
        out.sort_unstable();
        out.dedup();
        Ok(records.end)
    }

    /// Takes nodes off the group's end until it has a batch of clusters (Algorithm 2). Each sibling starts from its
    /// parent's difference.
    fn descend(
        &mut self,
        reader: &mut Reader,
        group: &mut LengthGroup,
        allowance: &Allowance,
        path: &mut PathDifferences,
        clusters: &mut Vec<Cluster>,
    ) -> Result<()> {
        let mut at = group.nodes.end;
        let most = if self.tiers.trie { allowance.k } else { u32::MAX };
        clusters.clear();
        while at > group.nodes.start && clusters.len() < BATCH_CLUSTERS {
            at -= 1;
            match TrieNode::decode(self.stored.word(reader, at)?) {
                TrieNode::Frequency { range, depth, below } => {
                    let own = self.frequencies[usize::from(range.code)];
                    let Difference { extra, missing } = path[usize::from(depth)];
                    let extra = extra + u32::from(range.least.saturating_sub(own));
                    let missing = missing + u32::from(own.saturating_sub(range.most));
                    path[usize::from(depth) + 1] = Difference { extra, missing };
                    at = at.saturating_sub(if allowance.excess(extra, missing) > most { below.into() } else { 0 });
                }
                TrieNode::Cluster { members } => {
                    at = at.saturating_sub(1);
                    clusters.push(Cluster { members, list_range: self.stored.word(reader, at)? });
                }
            }
        }
        group.nodes.end = at;
        Ok(())
    }

    /// Appends the members of the clusters that pass the other filters.
    fn filter_clusters(
        &mut self,
        reader: &mut Reader,
        clusters: &[Cluster],
        allowance: &Allowance,
        out: &mut Vec<u32>,
    ) -> Result<()> {
        let (indexes, parts) = split_by_page(clusters);
        let pages = reader.pages(&self.stored.members, &indexes)?;
        for (number, ClusterPart { cluster, page, slots }) in parts.iter().cloned().enumerate() {
            let not_prefetched = if number == 0 { 0 } else { number + PREFETCH_AHEAD };
            for ahead in parts.iter().take(number + PREFETCH_AHEAD + 1).skip(not_prefetched) {
                prefetch(Columns::of(&pages[ahead.page]), ahead.slots.clone());
            }
            let base = indexes[page] * PAGE;
            let page = Columns::of(&pages[page]);
            let mut keep = |slot: usize, edits| {
                // The record's grams outnumber the string's by `longer`, and it loses that many more.
                let spare = allowance.loss.most(allowance.k, edits) - allowance.longer;
                let member = (base + slot as u64 - cluster.members.start) as u8;
                self.survivors.push(Survivor { member, record: page.record(slot), spare });
            };
            match self.tiers.signatures {
                true => filter_signatures(page, slots, self.signature, allowance, keep),
                false => slots.for_each(|slot| keep(slot, allowance.longer + allowance.shorter)),
            }
            if cluster.members.end <= base + PAGE && !self.survivors.is_empty() {
                self.join_lists(reader, decode_list_range(cluster.list_range), allowance)?;
                out.extend(self.survivors.drain(..).map(|survivor| survivor.record));
            }
        }
        Ok(())
    }

    /// Drops the survivors that lack too many grams, if that is cheaper than verifying them.
    fn join_lists(&mut self, reader: &mut Reader, list_range: Range<u64>, allowance: &Allowance) -> Result<()> {
        let can_fail = self.survivors.iter().filter(|survivor| (survivor.spare as usize) < self.grams.len()).count();
        let pays =
            can_fail as u64 >= CLUSTER_LIST_PAGE_RECORDS * (list_range.end - list_range.start).div_ceil(PAYLOAD as u64);
        if can_fail > 0 && self.tiers.lists.unwrap_or(pays) {
            let bytes = reader.read(&self.stored.lists, list_range.clone())?;
            let in_place = (!self.moves).then_some(allowance);
            self.postings += lists::join(&bytes, &self.grams, in_place, &mut self.survivors)
                .ok_or_else(|| self.stored.lists.damaged(list_range.start, "a cluster's lists are garbled"))?;
        }
        Ok(())
    }
}

/// The ascending pages of members that the clusters lie on, and each cluster's part of each. `clusters` is last first.
#[inline]
fn split_by_page(clusters: &[Cluster]) -> (Vec<u64>, Vec<ClusterPart<'_>>) {
    let mut indexes = Vec::with_capacity(2 * BATCH_CLUSTERS);
    let mut parts = Vec::with_capacity(2 * BATCH_CLUSTERS);
    for cluster in clusters.iter().rev() {
        let Range { start, end } = cluster.members;
        for index in start / PAGE..end.div_ceil(PAGE) {
            if indexes.last() != Some(&index) {
                indexes.push(index);
            }
            let slots = start.saturating_sub(index * PAGE) as usize..(end - index * PAGE).min(PAGE) as usize;
            parts.push(ClusterPart { cluster, page: indexes.len() - 1, slots });
        }
    }
    (indexes, parts)
}
