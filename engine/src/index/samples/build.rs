//! Taking the samples of a segment's text.

use gramstore_postings::{Budget, Pairs, Shape, Visit, audit_lists, build_lists};

use super::stored::{Grid, SampleIndex};
use crate::error::Result;
use crate::index::spec::IndexKind;
use crate::segment::{Draft, Segment, for_each_chunk, parts_for, text_part};

/// Each sample's position, under its codes.
pub(in crate::index) struct SamplePairs<'a> {
    segment: &'a Segment,
    grid: Grid,
    /// For each part of the text, the symbols before its first sample.
    phases: Vec<usize>,
}

impl<'a> SamplePairs<'a> {
    fn new(segment: &'a Segment, grid: Grid, threads: usize) -> Result<Self> {
        let parts = parts_for(segment, threads);
        let mut symbols = 0;
        let mut phases = vec![0];
        for part in 1..parts {
            if segment.widest() == 1 {
                symbols = segment.text.bytes() * part as u64 / parts as u64;
            } else {
                for_each_chunk(segment, segment.coding, text_part(segment, part - 1, parts), 0, |chunk| {
                    symbols += chunk.offsets.len() as u64;
                    Ok(())
                })?;
            }
            phases.push((symbols.next_multiple_of(grid.stride as u64) - symbols) as usize);
        }
        Ok(Self { segment, grid, phases })
    }

    /// Writes the lists and their dictionary as an index's first two sections.
    pub fn build(kind: IndexKind, grid: Grid, draft: &mut Draft) -> Result<()> {
        let segment = draft.segment.clone();
        let stride = grid.stride as u64;
        let pairs = SamplePairs::new(&segment, grid, draft.budget.threads)?;
        let size = (segment.text.bytes() / stride, stride);
        let parameters = [grid.length as u64, stride, 0, 0];
        add_weighted_lists(draft, (kind, 0), &pairs, size, grid.shape(&segment), parameters)
    }

    pub fn audit(samples: &SampleIndex, segment: &Segment, threads: usize) -> Result<()> {
        let pairs = SamplePairs::new(segment, samples.grid, threads)?;
        Ok(audit_lists(&mut segment.reader(), &samples.dictionary, &samples.lists, samples.count, &pairs, threads)?)
    }
}

impl Pairs for SamplePairs<'_> {
    fn parts(&self) -> usize {
        self.phases.len()
    }

    fn scan(&self, part: usize, visit: Visit) -> gramstore_pagefile::Result<()> {
        let Grid { length, stride } = self.grid;
        let bits = self.segment.coding.bits as usize;
        let scale = self.grid.scale(self.segment);
        let mut next = self.phases[part];
        let mut keys = Vec::new();
        let mut values = Vec::new();
        for_each_chunk(
            self.segment,
            self.segment.coding,
            text_part(self.segment, part, self.parts()),
            length - 1,
            |chunk| {
                keys.clear();
                values.clear();
                while next < chunk.offsets.len() {
                    let key =
                        chunk.codes[next..next + length].iter().fold(0, |key, &code| key << bits | u64::from(code));
                    keys.push(key << (64 - bits * length));
                    values.push(chunk.position(next) / scale);
                    next += stride;
                }
                next -= chunk.offsets.len();
                visit(&keys, &values)
            },
        )
    }
}

/// As [`Draft::add_lists`], for about `estimate` pairs of which each counts as `steps` of progress.
pub(in crate::index) fn add_weighted_lists(
    draft: &mut Draft,
    (kind, part): (IndexKind, u8),
    pairs: &dyn Pairs,
    (estimate, steps): (u64, u64),
    shape: Shape,
    parameters: [u64; 4],
) -> Result<()> {
    let progress = draft.budget.progress;
    let budget = Budget { progress: &|pairs| progress(pairs * steps), ..draft.budget };
    let built = build_lists(&draft.disk, &mut draft.out, pairs, estimate, shape, budget)?;
    draft.add_section(kind.owner(), part, built.lists, parameters);
    draft.add_section(kind.owner(), part + 1, built.dictionary, [built.list_count, 0, 0, 0]);
    Ok(())
}
