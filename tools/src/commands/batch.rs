//! Answering many patterns on several threads, with their rows in order and in bounded memory.

use std::io::{self, IsTerminal};

use anyhow::{Result, bail};
use gramstore::for_each_in_order;

use crate::args::{Pattern, Patterns};

/// A thread hands its rows over once they fill this many bytes.
const CHUNK: usize = 2 << 10;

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
            bail!("no more rows are wanted");
        }
        Ok(())
    }
}

/// Runs `work` for each pattern, and gives `take` the outputs in order. The first error ends it all.
pub fn for_each_pattern<T: Send>(
    patterns: Patterns,
    threads: usize,
    work: impl Fn(&Pattern, &mut Rows) -> Result<T> + Sync,
    mut take: impl FnMut(Output<T>) -> Result<()>,
) -> Result<()> {
    let chunk = if io::stdout().is_terminal() { 0 } else { CHUNK };
    let answer = |pattern: Result<Pattern>, emit: &mut dyn FnMut(Result<Output<T>>) -> bool| {
        let outcome = pattern.and_then(|pattern| {
            let mut rows = Rows { pending: Vec::new(), chunk, send: &mut |bytes| emit(Ok(Output::Rows(bytes))) };
            let done = work(&pattern, &mut rows).map_err(|error| pattern.locate(error));
            rows.flush().and(done)
        });
        emit(outcome.map(Output::Done));
    };
    for_each_in_order(patterns, threads, answer, |output| take(output?))
}
