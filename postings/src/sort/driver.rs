//! Choosing buckets within the memory budget, and writing their lists out in order.

use std::io;
use std::sync::Arc;

use gramstore_pagefile::{Disk, Error, Extent, PageWriter, Result, Spool};

use super::cut::{Digit, Node, cut};
use super::memory::{Lists, Workspace};
use super::pairs::Pairs;
use super::spill::{Deal, Spill};
use crate::dictionary::DictionaryWriter;
use crate::list::ListWriter;
use crate::parallel::in_order;
use crate::shape::Shape;

/// Two arrays of pairs, and up to three results with a list for each pair.
const BYTES_A_PAIR: usize = 96;
/// Buckets of this size are sorted within the processor's caches.
const BEST_BUCKET: u64 = 1 << 19;
const SMALLEST_BLOCK: usize = 8 << 10;
const LARGEST_BLOCK: usize = 64 << 10;
/// Larger inputs are dealt in a few waves, each reading the input again, so that temporary files stay small.
const WAVE_PAIRS: u64 = 200 << 20;
const MAX_WAVES: u64 = 8;

/// What a sort may use.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    /// Bytes, for all threads together.
    pub memory: usize,
    /// Threads, with the caller's.
    pub threads: usize,
    /// Told of each few pairs that are finished. Returning false stops the sort with an `Interrupted` error.
    pub progress: &'a (dyn Fn(u64) -> bool + Sync),
}

/// What [`build_lists`] wrote.
#[derive(Clone, Copy, Debug)]
pub struct Built {
    /// The lists.
    pub lists: Extent,
    /// Their dictionary.
    pub dictionary: Extent,
    /// How many lists there are.
    pub list_count: u64,
}

/// Sorts about `estimate` pairs into lists, and writes these and then their dictionary as two streams of `out`.
pub fn build_lists(
    disk: &Arc<dyn Disk>,
    out: &mut PageWriter,
    source: &dyn Pairs,
    estimate: u64,
    shape: Shape,
    budget: Budget,
) -> Result<Built> {
    let threads = budget.threads.clamp(1, (budget.memory >> 22).max(1));
    let dictionary = DictionaryWriter::new(Spool::new(disk.clone()));
    let mut sort = Sort { disk: &**disk, shape, budget: Budget { threads, ..budget }, out, dictionary };
    sort.split(source, 0, 0, estimate)?;
    let (lists, list_count) = (sort.out.end_extent()?, sort.dictionary.lists());
    sort.dictionary.finish()?.copy_to(out)?;
    Ok(Built { lists, dictionary: out.end_extent()?, list_count })
}

struct Sort<'a> {
    disk: &'a dyn Disk,
    shape: Shape,
    budget: Budget<'a>,
    out: &'a mut PageWriter,
    dictionary: DictionaryWriter<Spool>,
}

fn pairs_in(nodes: &[Node]) -> u64 {
    nodes.iter().map(|node| node.pairs).sum()
}

/// Cuts `items` into runs that weigh at most `most`, or are one item.
fn runs<T>(mut items: &[T], most: u64, longest: usize, weight: impl Fn(&T) -> u64) -> Vec<&[T]> {
    let mut runs = Vec::new();
    while !items.is_empty() {
        let mut total = 0;
        let fitting = items.iter().take(longest).take_while(|item| {
            total += weight(item);
            total <= most
        });
        let run;
        (run, items) = items.split_at(fitting.count().max(1));
        runs.push(run);
    }
    runs
}

impl Sort<'_> {
    fn thread_memory(&self) -> usize {
        self.budget.memory / self.budget.threads
    }

    /// The most pairs that a thread may sort in memory.
    fn capacity(&self) -> u64 {
        (self.thread_memory() / BYTES_A_PAIR).clamp(16, 1 << 26) as u64
    }

    /// Sorts pairs whose keys share the first `depth` symbols, which are `prefix`.
    fn split(&mut self, source: &dyn Pairs, prefix: u64, depth: u32, pairs: u64) -> Result<()> {
        let digit = Digit::after(&self.shape, depth, pairs);
        let mut counts = vec![0; digit.cells()];
        let count_part = |_: &mut (), part| {
            let mut counts = vec![0; digit.cells()];
            source.scan(part, &mut |keys, _| {
                keys.iter().for_each(|&key| counts[digit.cell(key)] += 1);
                Ok(())
            })?;
            Ok::<Vec<u64>, Error>(counts)
        };
        in_order(source.parts(), self.budget.threads, count_part, |part| {
            counts.iter_mut().zip(part).for_each(|(sum, count)| *sum += count);
            Ok(())
        })?;
        let nodes = cut(&self.shape, digit, prefix, &mut counts);
        self.finish(source, digit, &nodes)
    }

    /// Sorts a source that holds exactly the pairs of `nodes`.
    fn finish(&mut self, source: &dyn Pairs, digit: Digit, nodes: &[Node]) -> Result<()> {
        let pairs = pairs_in(nodes);
        match nodes {
            _ if pairs <= self.capacity().min(BEST_BUCKET) => self.finish_in_memory(digit, &[(source, nodes)]),
            [node] if node.is_list => self.stream_list(source, node),
            [node] => self.split(source, node.key, digit.depth, pairs),
            _ => {
                let most_buckets = (self.thread_memory() / 2 / SMALLEST_BLOCK).clamp(2, 4096);
                let wave = WAVE_PAIRS.max(pairs / MAX_WAVES);
                let size = self.capacity().min(BEST_BUCKET).max(pairs.min(wave) / most_buckets as u64);
                let buckets = runs(nodes, size, usize::MAX, |node| node.pairs);
                let waves = runs(&buckets, wave, most_buckets, |nodes| pairs_in(nodes));
                waves.into_iter().try_for_each(|buckets| self.deal(source, digit, buckets))
            }
        }
    }

    fn deal(&mut self, source: &dyn Pairs, digit: Digit, buckets: &[&[Node]]) -> Result<()> {
        let room = (self.thread_memory() / 2 / buckets.len()).clamp(SMALLEST_BLOCK, LARGEST_BLOCK);
        let deal = Deal { shape: &self.shape, digit, buckets, block_bytes: 1 << room.ilog2() };
        let spill = Spill::new(self.disk, &deal, source, self.budget.threads)?;
        let stored: Vec<_> = (0..buckets.len()).map(|index| spill.bucket(index)).collect();
        let jobs: Vec<(&dyn Pairs, &[Node])> = stored.iter().zip(buckets).map(|(b, &nodes)| (b as _, nodes)).collect();
        let capacity = self.capacity();
        let fits = |job: &(_, &[Node])| pairs_in(job.1) <= capacity;
        jobs.chunk_by(|a, b| fits(a) && fits(b)).try_for_each(|run| match run {
            [job] if !fits(job) => self.finish(job.0, digit, job.1),
            _ => self.finish_in_memory(digit, run),
        })
    }

    fn finish_in_memory(&mut self, digit: Digit, jobs: &[(&dyn Pairs, &[Node])]) -> Result<()> {
        let (shape, disk) = (self.shape, self.disk);
        let sort = |space: &mut Workspace, job: usize| {
            let changed = || Error::io("sort the index in", disk.root())(io::ErrorKind::InvalidData.into());
            space.finish(&shape, digit, jobs[job].1, jobs[job].0)?.ok_or_else(changed)
        };
        in_order(jobs.len(), self.budget.threads, sort, |lists: Lists| {
            self.out.write(&lists.bytes)?;
            for &(key, values, bytes) in &lists.entries {
                self.dictionary.push(key, values.into(), bytes.into())?;
            }
            self.report(lists.entries.iter().map(|entry| u64::from(entry.1)).sum())
        })
    }

    fn stream_list(&mut self, source: &dyn Pairs, node: &Node) -> Result<()> {
        let (start, mut writer, mut bytes) = (self.out.position(), ListWriter::new(node.pairs), Vec::new());
        for part in 0..source.parts() {
            source.scan(part, &mut |_, values| {
                bytes.clear();
                writer.push(values, &mut bytes);
                self.out.write(&bytes)?;
                self.report(values.len() as u64)
            })?;
        }
        self.dictionary.push(node.key, node.pairs, self.out.position() - start)
    }

    fn report(&self, pairs: u64) -> Result<()> {
        let stopped = || Error::io("sort the index in", self.disk.root())(io::ErrorKind::Interrupted.into());
        (self.budget.progress)(pairs).then_some(()).ok_or_else(stopped)
    }
}
