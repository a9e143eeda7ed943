//! Answering many patterns on several threads, with their rows in order and in bounded memory.

use std::io::{self, IsTerminal};

use anyhow::{Result, bail};
use gramstore::for_each_in_order;

use crate::args::{Pattern, Patterns};

/// A thread hands its rows over once they fill this many bytes.
const CHUNK_BYTES: usize = 2 << 10;
/// Room for a few rows, and small enough that the allocator has such a block at hand.
const FIRST_CAPACITY: usize = 1000;
const UNWANTED: &str = "no more rows are wanted";

pub enum Output<T> {
    /// Whole rows, as they are to be printed.
    Rows(Vec<u8>),
    /// What the work on a pattern returned. It follows the pattern's rows.
    Done(T),
}

/// Takes the rows of one pattern.
pub struct RowSink<'a> {
    pending: Vec<u8>,
    chunk_bytes: usize,
    send: &'a mut dyn FnMut(Vec<u8>) -> bool,
}

impl RowSink<'_> {
    /// Lets `write` append a row. It fails once no more are wanted: pass that on.
    pub fn push(&mut self, write: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Result<()> {
        let before = self.pending.len();
        if before == 0 {
            // Growing by steps costs as much as writing the rows does.
            self.pending.reserve(FIRST_CAPACITY);
        }
        write(&mut self.pending).inspect_err(|_| self.pending.truncate(before))?;
        if self.pending.len() >= self.chunk_bytes { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        if !self.pending.is_empty() && !(self.send)(std::mem::take(&mut self.pending)) {
            bail!(UNWANTED);
        }
        Ok(())
    }
}

/// Runs `work` for each pattern, and gives `take` the outputs in order. The first error ends it all.
///
/// A thread takes up to `group_size` patterns at once. `start` sees them together, and gives `work` something for each.
pub fn for_each_in_groups<S: Iterator, T: Send>(
    patterns: Patterns,
    threads: usize,
    group_size: usize,
    start: impl Fn(&[Pattern]) -> S + Sync,
    work: impl Fn(&Pattern, S::Item, &mut RowSink) -> Result<T> + Sync,
    mut take: impl FnMut(Output<T>) -> Result<()>,
) -> Result<()> {
    let chunk_bytes = if io::stdout().is_terminal() { 0 } else { CHUNK_BYTES };
    let answer = |group: Result<Vec<Pattern>>, emit: &mut dyn FnMut(Result<Output<T>>) -> bool| {
        let outcome = group.and_then(|group| {
            group.iter().zip(start(&group)).try_for_each(|(pattern, started)| {
                let mut sink =
                    RowSink { pending: Vec::new(), chunk_bytes, send: &mut |bytes| emit(Ok(Output::Rows(bytes))) };
                let done = work(pattern, started, &mut sink).map_err(|error| pattern.locate(error));
                let done = sink.flush().and(done)?;
                if emit(Ok(Output::Done(done))) { Ok(()) } else { bail!(UNWANTED) }
            })
        });
        outcome.unwrap_or_else(|error| _ = emit(Err(error)));
    };
    for_each_in_order(groups(patterns, threads, group_size), threads, answer, |output| take(output?))
}

/// The patterns in groups. An error in reading them follows the patterns before it.
fn groups(mut patterns: Patterns, threads: usize, group_size: usize) -> impl Iterator<Item = Result<Vec<Pattern>>> {
    let rounds = std::iter::repeat_with(move || read_round(&mut patterns, threads, group_size));
    rounds.take_while(|groups| !groups.is_empty()).flatten()
}

/// Reads a group for each thread. They are of even size, so that a short file still keeps every thread busy.
fn read_round(patterns: &mut Patterns, threads: usize, group_size: usize) -> Vec<Result<Vec<Pattern>>> {
    let mut round = Vec::new();
    let outcome = patterns.take(threads * group_size).try_for_each(|read| read.map(|pattern| round.push(pattern)));
    let even_size = round.len().div_ceil(threads);
    let mut round = round.into_iter();
    let mut groups = Vec::new();
    while round.len() > 0 {
        groups.push(Ok(round.by_ref().take(even_size).collect()));
    }
    groups.extend(outcome.err().map(Err));
    groups
}
