//! Checking the index against the text: every record is where a search would look for it, and is there once.

use std::ops::Range;
use std::sync::Arc;

use gramstore_pagefile::{Reader, Result};

use super::layout::{Columns, FrequencyRange, PAGE_MEMBERS, TrieNode, decode_list_range};
use super::lists;
use super::run::Run;
use super::signature::{Features, Signature, frequencies};
use super::stored::{LengthGroup, TwoTierIndex};
use crate::segment::Segment;

struct Audit<'a> {
    stored: &'a mut TwoTierIndex,
    reader: &'a mut Reader,
    run: &'a Run,
    /// For each of the run's records, whether it is still to be met.
    awaited: Vec<bool>,
}

pub(super) fn audit(segment: &Arc<Segment>) -> Result<()> {
    let stored = &mut TwoTierIndex::open(segment)?;
    let reader = &mut segment.reader();
    let mut first = 0;
    while first < segment.footer.records {
        let records = stored.run(reader, first)?;
        let groups = stored.groups(reader, first, 0..=u32::MAX)?;
        let run = &Run::load(segment, first..records.end, usize::MAX)?;
        let mut awaited = vec![false; (run.records.end - first) as usize];
        run.members.iter().for_each(|&member| awaited[member as usize] = true);
        let mut audit = Audit { stored, reader, run, awaited };
        for group in &groups {
            audit.group(group)?;
            if audit.stored.groups(audit.reader, first, group.length..=group.length)?.len() != 1 {
                return Err(audit.stored.damaged(group.nodes.start, "a trie cannot be found by its length"));
            }
        }
        // Records that are too long to index may follow a run, in any number.
        let mut is_whole = !audit.awaited.contains(&true);
        let mut rest = run.records.end..records.end;
        while is_whole && !rest.is_empty() {
            let unindexed = Run::load(segment, rest.clone(), usize::MAX)?;
            is_whole = unindexed.members.is_empty();
            rest.start = unindexed.records.end;
        }
        if !is_whole {
            return Err(stored.damaged(0, "a record is in no cluster"));
        }
        first = records.end;
    }
    Ok(())
}

impl Audit<'_> {
    fn group(&mut self, group: &LengthGroup) -> Result<()> {
        let features = self.stored.features(self.reader, group)?;
        let is_repeated = |bit: usize| features.0[bit][0] != 0 && features.0[..bit].contains(&features.0[bit]);
        // Each node above this one, and the word that its subtree starts at.
        let mut path = Vec::<(FrequencyRange, u64)>::new();
        let mut at = group.nodes.end;
        let mut is_sound = !(0..64).any(is_repeated);
        while is_sound && at > group.nodes.start {
            path.retain(|above| above.1 < at);
            let floor = path.last().map_or(group.nodes.start, |parent| parent.1);
            at -= 1;
            is_sound = match TrieNode::decode(self.stored.word(self.reader, at)?) {
                TrieNode::Frequency { range, depth, below } => {
                    let fits = usize::from(depth) == path.len() && path.iter().all(|above| above.0.code != range.code);
                    path.push((range, at.saturating_sub(below.into())));
                    fits && u64::from(below) <= at - floor
                }
                TrieNode::Cluster { .. } if at == floor => false,
                TrieNode::Cluster { members } => {
                    at -= 1;
                    let list_range = decode_list_range(self.stored.word(self.reader, at)?);
                    self.cluster(members, list_range, group.length, &features, &path)?
                }
            };
        }
        if is_sound { Ok(()) } else { Err(self.stored.damaged(at, "a trie does not hold what the records do")) }
    }

    fn cluster(
        &mut self,
        members: Range<u64>,
        list_range: Range<u64>,
        length: u32,
        features: &Features,
        path: &[(FrequencyRange, u64)],
    ) -> Result<bool> {
        let mut strings = Vec::new();
        for member in members {
            let page = self.reader.page(&self.stored.members, member / PAGE_MEMBERS as u64)?;
            let page = Columns::of(&page);
            let slot = (member % PAGE_MEMBERS as u64) as usize;
            if !self.awaited.get_mut(page.record(slot) as usize).is_some_and(std::mem::take) {
                return Ok(false);
            }
            let codes = self.run.codes(page.record(slot));
            let counts = frequencies(codes);
            let is_below = |(range, _): &(FrequencyRange, u64)| {
                (range.least..=range.most).contains(&counts[usize::from(range.code)])
            };
            let is_signed = page.signature(slot) == Signature::of(codes, features, self.stored.q);
            if codes.len() != length as usize || !is_signed || !path.iter().all(is_below) {
                return Ok(false);
            }
            strings.push(codes);
        }
        Ok(strings.len() * (length as usize + self.stored.q - 1) <= lists::MAX_POSTINGS
            && self.reader.read(&self.stored.lists, list_range)? == lists::encode(strings.into_iter(), self.stored.q))
    }
}
