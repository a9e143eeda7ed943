//! Writing the index, a run at a time.

use gramstore_pagefile::{PageWriter, Result, Spool};
use gramstore_postings::TableWriter;

use super::layout::{
    CLUSTER_MEMBERS, FrequencyRange, LENGTH_BITS, MemberWriter, Part, TrieNode, WordWriter, encode_list_range,
};
use super::lists::{self, MAX_POSTINGS};
use super::run::Run;
use super::signature::{Features, Signature};
use super::trie::{TrieShape, TrieSink, build_trie};
use crate::error::Error;
use crate::index::spec::IndexKind;
use crate::segment::Draft;

struct Sections<'a> {
    q: usize,
    trie: WordWriter,
    members: MemberWriter,
    lists: &'a mut PageWriter,
    clusters: u64,
    progress: &'a (dyn Fn(u64) -> bool + Sync),
}

impl TrieSink for Sections<'_> {
    fn position(&self) -> u64 {
        self.trie.words
    }

    /// Records that no frequency tells apart may be too many for one cluster, and then fill several.
    fn cluster(&mut self, run: &Run, members: &[u32], features: &Features) -> Result<()> {
        let length = run.codes(members[0]).len();
        for members in members.chunks((MAX_POSTINGS / (length + self.q)).min(CLUSTER_MEMBERS)) {
            let first = self.members.members;
            let start = self.lists.position();
            for &member in members {
                self.members.push(Signature::of(run.codes(member), features, self.q), member)?;
            }
            self.lists.write(&lists::encode(members.iter().map(|&member| run.codes(member)), self.q))?;
            self.trie.push(encode_list_range(start..self.lists.position()))?;
            self.trie.push(TrieNode::Cluster { members: first..self.members.members }.encode())?;
            self.clusters += 1;
            if !(self.progress)((members.len() * (length + 1)) as u64) {
                let stopped = std::io::ErrorKind::Interrupted.into();
                return Err(gramstore_pagefile::Error::io("build", "the 2ti index".as_ref())(stopped));
            }
        }
        Ok(())
    }

    fn node(&mut self, range: FrequencyRange, depth: u8, start: u64) -> Result<()> {
        self.trie.push(TrieNode::Frequency { range, depth, below: (self.trie.words - start) as u32 }.encode())
    }
}

pub(super) fn build(draft: &mut Draft, shape: TrieShape, q: usize) -> std::result::Result<(), Error> {
    let segment = draft.segment.clone();
    let budget = draft.budget;
    let disk = draft.disk.clone();
    let spool = || Spool::new(disk.clone());
    let trie = WordWriter { spool: spool(), words: 0 };
    let members = MemberWriter::new(spool());
    let mut out = Sections { q, trie, members, lists: &mut draft.out, clusters: 0, progress: budget.progress };
    let mut groups = TableWriter::new(spool());
    let mut first = 0;
    let mut runs = 0;
    while first < segment.footer.records {
        let mut run = Run::load(&segment, first..segment.footer.records, budget.memory)?;
        let mut members = std::mem::take(&mut run.members);
        let length = |member: u32| run.codes(member).len() as u64;
        members.sort_by_cached_key(|&member| length(member) as u16);
        for group in members.chunk_by_mut(|&a, &b| length(a) == length(b)) {
            groups.push([first << LENGTH_BITS | length(group[0]), out.trie.words])?;
            build_trie(&run, group, shape, &mut out)?.words().try_for_each(|word| out.trie.push(word))?;
        }
        first = run.records.end;
        runs += 1;
    }
    let Sections { trie, members, clusters, .. } = out;
    let owner = IndexKind::TwoTier.owner();
    let lists = draft.out.end_extent()?;
    draft.add_section(owner, Part::Lists as u8, lists, [q as u64, 0, 0, 0]);
    let thresholds = [shape.form as u64, shape.max_spread.into(), shape.min_cluster as u64, shape.max_cluster as u64];
    for (part, spool, parameters) in [
        (Part::Members, members.finish()?, [0; 4]),
        (Part::Groups, groups.finish([first << LENGTH_BITS, trie.words])?, [runs, clusters, 0, 0]),
        (Part::Trie, trie.spool, thresholds),
    ] {
        spool.copy_to(&mut draft.out)?;
        let extent = draft.out.end_extent()?;
        draft.add_section(owner, part as u8, extent, parameters);
    }
    Ok(())
}
