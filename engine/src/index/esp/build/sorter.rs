//! A merge sort of rows of numbers. The sort of `postings` ends in stored lists, and these rows are wanted back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::context::BuildContext;
use super::spill::{READ_BYTES, SpillBuffer, SpillReader};
use crate::error::Result;

pub(super) struct Sorter<'a, const N: usize> {
    context: &'a BuildContext<'a>,
    /// Those that are not in a run yet, as they came.
    pub rows: Vec<[u64; N]>,
    runs: SpillBuffer,
    /// Where each run starts and ends.
    bounds: SpillBuffer,
    run_count: usize,
}

impl<'a, const N: usize> Sorter<'a, N> {
    pub fn new(context: &'a BuildContext<'a>) -> Self {
        let buffer = || SpillBuffer::new(&context.disk);
        Self { context, rows: Vec::new(), runs: buffer(), bounds: buffer(), run_count: 0 }
    }

    #[inline]
    pub fn push(&mut self, row: [u64; N]) -> Result<()> {
        if self.rows.len() == self.context.rows {
            self.spill()?;
        }
        if self.rows.len() == self.rows.capacity() {
            self.rows.reserve_exact(self.rows.len().max(64).min(self.context.rows - self.rows.len()));
        }
        self.rows.push(row);
        Ok(())
    }

    /// Makes a run of the rows in memory.
    pub fn spill(&mut self) -> Result<()> {
        let start = self.runs.position();
        self.rows.sort_unstable();
        self.rows.drain(..).try_for_each(|row| self.runs.put(row))?;
        self.end_run(start)
    }

    fn end_run(&mut self, start: u64) -> Result<()> {
        self.run_count += 1;
        Ok(self.bounds.put([start, self.runs.position()])?)
    }

    /// Merges until the runs are few enough to be read side by side, and gives the rows in order.
    pub fn sorted(&mut self) -> Result<Sorted<'_, N>> {
        let context = self.context;
        if self.run_count == 0 {
            self.rows.sort_unstable();
            return Ok(Sorted { context, rows: self.rows.iter(), runs: Vec::new(), heads: BinaryHeap::new() });
        }
        self.spill()?;
        self.rows = Vec::new();
        let width = (32 * context.rows / READ_BYTES).clamp(4, 256);
        while self.run_count > width {
            let mut longer = Self::new(context);
            let mut bounds = self.bounds.read();
            for _ in 0..self.run_count.div_ceil(width) {
                let start = longer.runs.position();
                let mut merged = self.merge(&mut bounds, width)?;
                while let Some(row) = merged.next()? {
                    longer.runs.put(row)?;
                }
                longer.end_run(start)?;
            }
            *self = longer;
        }
        self.merge(&mut self.bounds.read(), width)
    }

    fn merge(&self, bounds: &mut SpillReader, width: usize) -> Result<Sorted<'_, N>> {
        let mut runs = Vec::new();
        let mut heads = BinaryHeap::new();
        while runs.len() < width {
            let Some([start, end]) = bounds.next()? else { break };
            let mut run = self.runs.read_part(start..end.min(self.runs.position()));
            heads.extend(run.next()?.map(|row| Reverse((row, runs.len()))));
            runs.push(run);
        }
        Ok(Sorted { context: self.context, rows: [].iter(), runs, heads })
    }
}

pub(super) struct Sorted<'a, const N: usize> {
    context: &'a BuildContext<'a>,
    rows: std::slice::Iter<'a, [u64; N]>,
    runs: Vec<SpillReader<'a>>,
    heads: BinaryHeap<Reverse<([u64; N], usize)>>,
}

impl<const N: usize> Sorted<'_, N> {
    #[inline]
    pub fn next(&mut self) -> Result<Option<[u64; N]>> {
        self.context.advance(1)?;
        let Some(mut head) = self.heads.peek_mut() else { return Ok(self.rows.next().copied()) };
        let Reverse((row, run)) = *head;
        match self.runs[run].next()? {
            Some(next) => head.0.0 = next,
            None => _ = PeekMut::pop(head),
        }
        Ok(Some(row))
    }
}
