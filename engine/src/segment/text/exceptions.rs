//! What one page's planes cannot say: runs of other bytes, and then runs of lower case.

use std::ops::Range;

use zerocopy::little_endian::U16;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

const LOWER_CASE_BIT: u8 = 0x20;

/// Symbols of a page.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct Run {
    start: U16,
    end: U16,
}

/// Symbols that are all this byte, once in upper case.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct ByteRun {
    run: Run,
    byte: u8,
}

impl Run {
    fn new(symbols: Range<usize>) -> Self {
        Self { start: (symbols.start as u16).into(), end: (symbols.end as u16).into() }
    }

    #[inline]
    fn symbols(self) -> Range<usize> {
        self.start.get().into()..self.end.get().into()
    }
}

/// A page's exceptions as they are found, from its first symbol to its last.
#[derive(Default)]
pub(super) struct ExceptionList {
    pub byte_runs: Vec<ByteRun>,
    pub case_runs: Vec<Run>,
}

impl ExceptionList {
    pub fn clear(&mut self) {
        self.byte_runs.clear();
        self.case_runs.clear();
    }

    #[inline]
    pub fn add_byte(&mut self, symbol: usize, byte: u8) {
        match self.byte_runs.last_mut() {
            Some(last) if last.run.symbols().end == symbol && last.byte == byte => last.run.end += 1,
            _ => self.byte_runs.push(ByteRun { run: Run::new(symbol..symbol + 1), byte }),
        }
    }

    #[inline]
    pub fn add_lower_case(&mut self, symbols: Range<usize>) {
        match self.case_runs.last_mut() {
            Some(last) if last.symbols().end == symbols.start => *last = Run::new(last.symbols().start..symbols.end),
            _ => self.case_runs.push(Run::new(symbols)),
        }
    }
}

/// The bytes that so many runs of each kind take.
#[inline]
pub(super) fn stored_bytes(byte_runs: usize, case_runs: usize) -> usize {
    byte_runs * size_of::<ByteRun>() + case_runs * size_of::<Run>()
}

/// Corrects `text`, which is a page's symbols from number `first` on. `None` if `stored` is no such list.
#[inline]
pub(super) fn apply(stored: &[u8], byte_runs: usize, first: usize, text: &mut [u8]) -> Option<()> {
    let (byte_runs, rest) = <[ByteRun]>::ref_from_prefix_with_elems(stored, byte_runs).ok()?;
    let case_runs = <[Run]>::ref_from_bytes(rest).ok()?;
    for_each_within(byte_runs, |run| run.run, first, text, |run, part| part.fill(run.byte));
    let lower = |_: &Run, part: &mut [u8]| part.iter_mut().for_each(|byte| *byte |= LOWER_CASE_BIT);
    for_each_within(case_runs, |run| *run, first, text, lower);
    Some(())
}

/// Visits each run that touches the text, with the part that it covers.
#[inline]
fn for_each_within<R>(
    runs: &[R],
    run_of: impl Fn(&R) -> Run,
    first: usize,
    text: &mut [u8],
    visit: impl Fn(&R, &mut [u8]),
) {
    let end = first + text.len();
    let passed = runs.partition_point(|run| run_of(run).symbols().end <= first);
    for run in runs[passed..].iter().take_while(|run| run_of(run).symbols().start < end) {
        let symbols = run_of(run).symbols();
        let [start, end] = [symbols.start, symbols.end].map(|edge| edge.clamp(first, end) - first);
        visit(run, text.get_mut(start..end).unwrap_or_default());
    }
}
