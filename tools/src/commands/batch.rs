//! Answering many patterns on several threads, with their rows in order and in bounded memory.

use std::io::{self, IsTerminal};

use anyhow::{Result, bail};
use gramstore::for_each_in_order;

use crate::args::{Pattern, Patterns};

/// A thread hands its rows over once they fill this many bytes.
const CHUNK: usize = 2 << 10;
const UNWANTED: &str = "no more rows are wanted";

pub enum Output<T> {
    /// Whole rows, as they are to be printed.
    Rows(Vec<u8>),
    /// What the work on a pattern returned. It follows the pattern's rows.
    Done(T),
}

/// Takes the rows of one pattern.
pub struct Rows<'a> {
    pending: Vec<u8>,
    chunk: usize,
    send: &'a mut dyn FnMut(Vec<u8>) -> bool,
}

impl Rows<'_> {
    /// Lets `write` append a row. It fails once no more are wanted: pass that on.
    pub fn push(&mut self, write: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Result<()> {
        let before = self.pending.len();
        write(&mut self.pending).inspect_err(|_| self.pending.truncate(before))?;
        if self.pending.len() >= self.chunk { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        if !self.pending.is_empty() && !(self.send)(std::mem::take(&mut self.pending)) {
            bail!(UNWANTED);
        }
        Ok(())
    }
}

/// Runs `work` for each pattern, and gives `take` the outputs in order. The first error ends it all.
pub fn for_each_pattern<T: Send>(
    patterns: Patterns,
    threads: usize,
    work: impl Fn(&Pattern, &mut Rows) -> Result<T> + Sync,
    take: impl FnMut(Output<T>) -> Result<()>,
) -> Result<()> {
    for_each_in_groups(patterns, threads, 1, |_| std::iter::repeat(()), |pattern, (), rows| work(pattern, rows), take)
}

/// As [`for_each_pattern`], but a thread takes up to `most` patterns at once. `start` sees them together, and gives
/// `work` something for each.
pub fn for_each_in_groups<S: Iterator, T: Send>(
    patterns: Patterns,
    threads: usize,
    most: usize,
    start: impl Fn(&[Pattern]) -> S + Sync,
    work: impl Fn(&Pattern, S::Item, &mut Rows) -> Result<T> + Sync,
    mut take: impl FnMut(Output<T>) -> Result<()>,
) -> Result<()> {
    let chunk = if io::stdout().is_terminal() { 0 } else { CHUNK };
    let answer = |group: Result<Vec<Pattern>>, emit: &mut dyn FnMut(Result<Output<T>>) -> bool| {
        let outcome = group.and_then(|group| {
            group.iter().zip(start(&group)).try_for_each(|(pattern, started)| {
                let mut rows = Rows { pending: Vec::new(), chunk, send: &mut |bytes| emit(Ok(Output::Rows(bytes))) };
                let done = work(pattern, started, &mut rows).map_err(|error| pattern.locate(error));
                let done = rows.flush().and(done)?;
                if emit(Ok(Output::Done(done))) { Ok(()) } else { bail!(UNWANTED) }
            })
        });
        outcome.unwrap_or_else(|error| _ = emit(Err(error)));
    };
    for_each_in_order(groups(patterns, threads, most), threads, answer, |output| take(output?))
}

/// Deals a round of patterns at a time, evenly, so that a short file still keeps every thread busy.
fn groups(mut patterns: Patterns, threads: usize, most: usize) -> impl Iterator<Item = Result<Vec<Pattern>>> {
    let deal = move || {
        let mut failure = None;
        let round = patterns.by_ref().take(threads * most);
        let round: Vec<Pattern> = round.map_while(|read| read.map_err(|error| failure = Some(error)).ok()).collect();
        let (size, mut round) = (round.len().div_ceil(threads), round.into_iter());
        let hands = (0..threads).map(|_| round.by_ref().take(size).collect::<Vec<_>>());
        let hands: Vec<_> = hands.filter(|hand| !hand.is_empty()).map(Ok).chain(failure.map(Err)).collect();
        (!hands.is_empty()).then_some(hands)
    };
    std::iter::from_fn(deal).flatten()
}
