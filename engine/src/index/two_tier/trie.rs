//! Growing one group's trie, in each of the paper's three forms.

use std::cmp::Reverse;

use gramstore_pagefile::Result;

use super::census::Census;
use super::layout::Step;
use super::run::Run;
use super::signature::Features;
use crate::alphabet::CodeSet;

/// So many of a node's records choose the code that splits it.
const SAMPLE: usize = 512;
/// The most codes that are added to a finished cluster's path. Each is a word to read in every search that gets there.
const EXTRA_STEPS: usize = 6;

/// The order is that of `Parameter::Trie`'s choices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// Every path has every code, in the order of the codes.
    Full,
    /// The same, with the codes that have the fewest different frequencies first, and then the most common.
    Ordered,
    /// Paths end at clusters of a bounded size, and nodes hold ranges.
    Compact,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub form: Form,
    /// The paper's θr, θmin and θmax.
    pub range: u8,
    pub least: usize,
    pub most: usize,
}

/// Takes a trie, children first.
pub(super) trait Output {
    /// The words so far.
    fn position(&self) -> u64;
    fn cluster(&mut self, run: &Run, members: &[u32], features: &Features) -> Result<()>;
    /// A node above everything since `start`.
    fn node(&mut self, step: Step, depth: u8, start: u64) -> Result<()>;
}

struct Grower<'a, O> {
    run: &'a Run,
    shape: Shape,
    out: &'a mut O,
    group: Census,
    node: Census,
    features: Features,
    /// The codes of a path, where all paths have the same.
    order: Vec<u8>,
}

/// Writes the trie of records of one length, and returns what their frequency bits mean.
pub(super) fn grow(run: &Run, members: &mut [u32], shape: Shape, out: &mut impl Output) -> Result<Features> {
    let mut group = Census::new();
    group.take(run, members, usize::MAX);
    let (features, mut order) = (group.features(), group.codes().collect::<Vec<_>>());
    if shape.form == Form::Ordered {
        order.sort_by_key(|&code| (group.variety(code), Reverse(group.holders(code))));
    }
    Grower { run, shape, out, group, node: Census::new(), features, order }.subtree(members, CodeSet::default())?;
    Ok(features)
}

impl<O: Output> Grower<'_, O> {
    fn subtree(&mut self, members: &mut [u32], mut path: CodeSet) -> Result<()> {
        let depth = path.len() as u8;
        let Some(code) = self.splitter(members, &path) else { return self.leaf(members, &path) };
        path.insert(code);
        let mut rest = members;
        for (step, size) in self.split(rest, code) {
            let (own, start);
            ((own, rest), start) = (rest.split_at_mut(size), self.out.position());
            self.subtree(own, path)?;
            self.out.node(step, depth, start)?;
        }
        Ok(())
    }

    /// The next code of a path, unless it ends here (Algorithm 1, lines 7 to 10).
    fn splitter(&mut self, members: &[u32], path: &CodeSet) -> Option<u8> {
        match self.shape.form {
            Form::Full | Form::Ordered => self.order.get(path.len()).copied(),
            Form::Compact if members.len() <= self.shape.most => None,
            Form::Compact => [SAMPLE, usize::MAX].into_iter().find_map(|sample| {
                self.node.take(self.run, members, sample);
                let unused = self.node.codes().filter(|&code| !path.contains(code));
                unused.map(|code| (self.node.spread(code), code)).max().filter(|best| best.0 > 0).map(|best| best.1)
            }),
        }
    }

    /// Sorts the members by their frequency of a code, and returns the nodes under it with their sizes. A compact
    /// trie merges small neighbours (lines 3 to 6).
    fn split(&self, members: &mut [u32], code: u8) -> Vec<(Step, usize)> {
        let key = |&member: &u32| u64::from(self.run.frequency(member, code)) << 32 | u64::from(member);
        let mut keys: Vec<u64> = members.iter().map(key).collect();
        keys.sort_unstable();
        members.iter_mut().zip(&keys).for_each(|(member, &key)| *member = key as u32);
        let (Shape { form, range, least, most }, mut nodes) = (self.shape, Vec::<(Step, usize)>::new());
        for equal in keys.chunk_by(|a, b| a >> 32 == b >> 32) {
            let (frequency, added) = ((equal[0] >> 32) as u8, equal.len());
            match nodes.last_mut().filter(|_| form == Form::Compact) {
                Some((step, size))
                    if added.min(*size) < least && frequency - step.least <= range && *size + added <= most =>
                {
                    (step.most, *size) = (frequency, *size + added);
                }
                _ => nodes.push((Step { code, least: frequency, most: frequency }, added)),
            }
        }
        nodes
    }

    /// A compact trie adds the narrow ranges that best tell a cluster from its group to its path (lines 11 to 14).
    fn leaf(&mut self, members: &[u32], path: &CodeSet) -> Result<()> {
        let (start, mut steps) = (self.out.position(), Vec::new());
        if self.shape.form == Form::Compact {
            self.node.take(self.run, members, usize::MAX);
            steps.extend(self.order.iter().filter(|&&code| !path.contains(code)).map(|&code| self.node.step(code)));
            steps.retain(|&step| step.most - step.least <= self.shape.range && self.group.outside(step) > 0);
            steps.sort_by_cached_key(|&step| Reverse(self.group.outside(step)));
            steps.truncate(EXTRA_STEPS);
        }
        self.out.cluster(self.run, members, &self.features)?;
        let mut innermost_first = steps.iter().enumerate().rev();
        innermost_first.try_for_each(|(index, &step)| self.out.node(step, (path.len() + index) as u8, start))
    }
}
