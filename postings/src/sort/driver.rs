//! Choosing buckets within the memory budget, and writing their lists out in order.

use std::io;
use std::sync::Arc;

use gramstore_pagefile::{Disk, Error, Extent, PageWriter, Result, Spool};

use super::cut::{Digit, Node, Run};
use super::memory::{Lists, Workspace};
use super::pairs::Pairs;
use super::scatter::{BATCH, for_each_place};
use super::spill::{Deal, Files, Spill};
use super::tree::{Siblings, Tree};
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
/// So many sampled keys stand for a bucket's worth of pairs.
const SAMPLED_A_BUCKET: u64 = 64;
/// A cell's counts and its node, with room to spare.
const BYTES_A_CELL: usize = 256;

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
    let (budget, files) = (Budget { threads, ..budget }, Files::default());
    let mut sort = Sort { disk: &**disk, shape, budget, out, dictionary, files };
    sort.split(source, 0, 0, estimate)?;
    drop(sort.files);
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
    files: Files,
}

/// Cuts `items` into portions that weigh at most `most`, or are one item.
fn portions<T>(mut items: &[T], most: u64, longest: usize, weight: impl Fn(&T) -> u64) -> Vec<&[T]> {
    let mut portions = Vec::new();
    while !items.is_empty() {
        let mut total = 0;
        let fitting = items.iter().take(longest).take_while(|item| {
            total += weight(item);
            total <= most
        });
        let portion;
        (portion, items) = items.split_at(fitting.count().max(1));
        portions.push(portion);
    }
    portions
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
        let tree = self.tree(source, Digit::after(&self.shape, depth, pairs), pairs)?;
        let mut counts = vec![0; tree.cells()];
        let count_part = |_: &mut (), part| {
            let (mut counts, mut cells) = (vec![0; tree.cells()], [0; BATCH]);
            source.scan(part, &mut |keys, _| {
                for keys in keys.chunks(BATCH) {
                    let counts = &mut counts[..];
                    for_each_place(tree.place(keys, &mut cells), |_, cell| counts[cell] += 1);
                }
                Ok(())
            })?;
            Ok::<Vec<u64>, Error>(counts)
        };
        in_order(source.parts(), self.budget.threads, count_part, |part| {
            counts.iter_mut().zip(part).for_each(|(sum, count)| *sum += count);
            Ok(())
        })?;
        let siblings = tree.cut(&self.shape, prefix, counts);
        match &siblings.iter().map(Siblings::run).collect::<Vec<_>>()[..] {
            [] => Ok(()),
            [run] => self.finish(source, *run),
            runs => self.distribute(source, &tree, runs),
        }
    }

    /// Branches wherever a cell looks too large to be sorted in memory, allowing for the sample's error.
    fn tree(&self, source: &dyn Pairs, digit: Digit, pairs: u64) -> Result<Tree> {
        let common = (self.capacity() * 2 / 3).min(2 * BEST_BUCKET);
        if pairs <= self.capacity() || digit.depth == self.shape.depth {
            return Ok(Tree::flat(digit));
        }
        let most_cells = (self.thread_memory() / BYTES_A_CELL).clamp(1 << 12, 1 << 20);
        let mut sample = source.sample((pairs / common * SAMPLED_A_BUCKET).min(most_cells as u64) as usize)?;
        sample.sort_unstable();
        let common = (sample.len() as u64 * common / pairs) as usize;
        Ok(Tree::grown(&self.shape, digit, &sample, common, most_cells))
    }

    /// Sorts a source that holds exactly the pairs of `run`.
    fn finish(&mut self, source: &dyn Pairs, run: Run) -> Result<()> {
        match run.nodes {
            _ if run.pairs() <= self.capacity().min(BEST_BUCKET) => self.finish_in_memory(&[(source, run)]),
            [node] if node.is_list => self.stream_list(source, node),
            [node] => self.split(source, node.key, run.digit.depth, node.pairs),
            _ => self.distribute(source, &Tree::flat(run.digit), &[Run { base: 0, ..run }]),
        }
    }

    /// Sorts a source that holds exactly the pairs of `runs`, through buckets on disk.
    fn distribute(&mut self, source: &dyn Pairs, tree: &Tree, runs: &[Run]) -> Result<()> {
        let pairs: u64 = runs.iter().map(Run::pairs).sum();
        let most_buckets = (self.thread_memory() / 2 / SMALLEST_BLOCK).clamp(2, 4096);
        let wave = WAVE_PAIRS.max(pairs / MAX_WAVES);
        let size = self.capacity().min(BEST_BUCKET).max(pairs.min(wave) / most_buckets as u64);
        let mut buckets = Vec::new();
        for &run in runs {
            let own = portions(run.nodes, size, usize::MAX, |node| node.pairs);
            buckets.extend(own.into_iter().map(|nodes| Run { nodes, ..run }));
        }
        let waves = portions(&buckets, wave, most_buckets, Run::pairs);
        waves.iter().try_for_each(|buckets| self.deal(source, tree, buckets, waves.len() == 1))
    }

    fn deal(&mut self, source: &dyn Pairs, tree: &Tree, buckets: &[Run], is_whole: bool) -> Result<()> {
        let room = (self.thread_memory() / 2 / buckets.len()).clamp(SMALLEST_BLOCK, LARGEST_BLOCK);
        let deal = Deal { shape: &self.shape, tree, buckets, is_whole, block_bytes: 1 << room.ilog2() };
        let spill = Spill::new(self.disk, &mut self.files, &deal, source, self.budget.threads)?;
        let stored: Vec<_> = (0..buckets.len()).map(|index| spill.bucket(index)).collect();
        let jobs: Vec<(&dyn Pairs, Run)> = stored.iter().zip(buckets).map(|(pairs, &run)| (pairs as _, run)).collect();
        let capacity = self.capacity();
        let fits = |job: &(_, Run)| job.1.pairs() <= capacity;
        jobs.chunk_by(|a, b| fits(a) && fits(b)).try_for_each(|jobs| match jobs {
            [job] if !fits(job) => self.finish(job.0, job.1),
            _ => self.finish_in_memory(jobs),
        })?;
        self.files.take_back(spill);
        Ok(())
    }

    fn finish_in_memory(&mut self, jobs: &[(&dyn Pairs, Run)]) -> Result<()> {
        let (shape, disk) = (self.shape, self.disk);
        let sort = |space: &mut Workspace, job: usize| {
            let changed = || Error::io("sort the index in", disk.root())(io::ErrorKind::InvalidData.into());
            space.finish(&shape, jobs[job].1, jobs[job].0)?.ok_or_else(changed)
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
