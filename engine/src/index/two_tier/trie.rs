//! Building one group's trie, in each of the paper's three forms.

use std::cmp::Reverse;

use gramstore_pagefile::Result;

use super::histogram::Histogram;
use super::layout::FrequencyRange;
use super::run::Run;
use super::signature::Features;
use crate::alphabet::CodeSet;
use crate::index::spec::TrieForm;

/// So many of a node's records choose the code that splits it.
const SAMPLE: usize = 512;
/// The most codes that are added to a finished cluster's path. Each is a word to read in every search that gets there.
const EXTRA_RANGES: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(super) struct TrieShape {
    pub form: TrieForm,
    /// The paper's θr, θmin and θmax.
    pub max_spread: u8,
    pub min_cluster: usize,
    pub max_cluster: usize,
}

/// Takes a trie, children first.
pub(super) trait TrieSink {
    /// The words so far.
    fn position(&self) -> u64;
    fn cluster(&mut self, run: &Run, members: &[u32], features: &Features) -> Result<()>;
    /// A node above everything since `start`.
    fn node(&mut self, range: FrequencyRange, depth: u8, start: u64) -> Result<()>;
}

struct TrieBuilder<'a, O> {
    run: &'a Run,
    shape: TrieShape,
    out: &'a mut O,
    group: Histogram,
    node: Histogram,
    features: Features,
    /// The codes of a path, where all paths have the same.
    order: Vec<u8>,
}

/// Writes the trie of records of one length, and returns what their frequency bits mean.
pub(super) fn build_trie(
    run: &Run,
    members: &mut [u32],
    shape: TrieShape,
    out: &mut impl TrieSink,
) -> Result<Features> {
    let mut group = Histogram::new();
    group.count(run, members, usize::MAX);
    let features = group.features();
    let mut order = group.codes().collect::<Vec<_>>();
    if shape.form == TrieForm::Ordered {
        order.sort_by_key(|&code| (group.distinct_frequencies(code), Reverse(group.records_with(code))));
    }
    TrieBuilder { run, shape, out, group, node: Histogram::new(), features, order }
        .subtree(members, CodeSet::default())?;
    Ok(features)
}

impl<O: TrieSink> TrieBuilder<'_, O> {
    fn subtree(&mut self, members: &mut [u32], mut path: CodeSet) -> Result<()> {
        let depth = path.len() as u8;
        let Some(code) = self.splitter(members, &path) else { return self.leaf(members, &path) };
        path.insert(code);
        let mut rest = members;
        for (range, size) in self.split(rest, code) {
            let start = self.out.position();
            let own;
            (own, rest) = rest.split_at_mut(size);
            self.subtree(own, path)?;
            self.out.node(range, depth, start)?;
        }
        Ok(())
    }

    /// The next code of a path, unless it ends here (Algorithm 1, lines 7 to 10).
    fn splitter(&mut self, members: &[u32], path: &CodeSet) -> Option<u8> {
        match self.shape.form {
            TrieForm::Full | TrieForm::Ordered => self.order.get(path.len()).copied(),
            TrieForm::Compact if members.len() <= self.shape.max_cluster => None,
            TrieForm::Compact => [SAMPLE, usize::MAX].into_iter().find_map(|sample| {
                self.node.count(self.run, members, sample);
                let unused = self.node.codes().filter(|&code| !path.contains(code));
                let (spread, code) = unused.map(|code| (self.node.spread(code), code)).max()?;
                (spread > 0).then_some(code)
            }),
        }
    }

    /// Sorts the members by their frequency of a code, and returns the nodes under it with their sizes. A compact
    /// trie merges small neighbours (lines 3 to 6).
    fn split(&self, members: &mut [u32], code: u8) -> Vec<(FrequencyRange, usize)> {
        let key = |&member: &u32| u64::from(self.run.frequency(member, code)) << 32 | u64::from(member);
        let mut keys: Vec<u64> = members.iter().map(key).collect();
        keys.sort_unstable();
        members.iter_mut().zip(&keys).for_each(|(member, &key)| *member = key as u32);
        let TrieShape { form, max_spread, min_cluster, max_cluster } = self.shape;
        let mut nodes = Vec::<(FrequencyRange, usize)>::new();
        for equal in keys.chunk_by(|a, b| a >> 32 == b >> 32) {
            let frequency = (equal[0] >> 32) as u8;
            let added = equal.len();
            match nodes.last_mut().filter(|_| form == TrieForm::Compact) {
                Some((range, size))
                    if added.min(*size) < min_cluster
                        && frequency - range.least <= max_spread
                        && *size + added <= max_cluster =>
                {
                    range.most = frequency;
                    *size += added;
                }
                _ => nodes.push((FrequencyRange { code, least: frequency, most: frequency }, added)),
            }
        }
        nodes
    }

    /// A compact trie adds the narrow ranges that best tell a cluster from its group to its path (lines 11 to 14).
    fn leaf(&mut self, members: &[u32], path: &CodeSet) -> Result<()> {
        let start = self.out.position();
        let mut ranges = Vec::new();
        if self.shape.form == TrieForm::Compact {
            self.node.count(self.run, members, usize::MAX);
            ranges.extend(self.order.iter().filter(|&&code| !path.contains(code)).map(|&code| self.node.range(code)));
            ranges.retain(|&range| range.most - range.least <= self.shape.max_spread && self.group.outside(range) > 0);
            ranges.sort_by_cached_key(|&range| Reverse(self.group.outside(range)));
            ranges.truncate(EXTRA_RANGES);
        }
        self.out.cluster(self.run, members, &self.features)?;
        let mut innermost_first = ranges.iter().enumerate().rev();
        innermost_first.try_for_each(|(index, &range)| self.out.node(range, (path.len() + index) as u8, start))
    }
}
