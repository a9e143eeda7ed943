//! Choosing the part of the pattern to look for, and adjusting its length to the text.

use std::ops::Range;

use super::kernel::{Kernel, Program};
use crate::alphabet::{Alphabet, Coded, Pattern, unicode};

/// Verifying a byte costs about as much as taking this many down one row.
const VERIFY_COST: usize = 500;

pub(crate) struct Sieve {
    kernel: Kernel,
    is_dna: bool,
    k: u32,
    substitutions_only: bool,
    /// For each symbol of the pattern, the kinds of byte that it matches.
    kinds: Vec<u32>,
    /// Running totals of how common those kinds are.
    commonness: Vec<u64>,
    expected: usize,
    part: Range<usize>,
    program: Program,
    coded: Coded,
    found: Vec<(usize, u64)>,
}

impl Sieve {
    /// `shares` says how common each byte is. It affects only speed.
    pub fn new(pattern: &Pattern, k: u32, substitutions_only: bool, shares: &[u16; 256]) -> Self {
        let (alphabet, is_dna) = (pattern.coding.alphabet, pattern.coding.alphabet == Alphabet::Dna);
        let kinds_at = |index| {
            // Characters that are not ASCII are sieved by their codes.
            let codes = pattern.codes(index).iter().filter(|_| alphabet == Alphabet::Text);
            pattern
                .narrow_matches(index)
                .iter()
                .chain(codes)
                .fold(0, |set, byte| set | 1 << Program::kind(is_dna, byte))
        };
        let kinds: Vec<u32> = (0..pattern.len()).map(kinds_at).collect();
        let mut kind_shares = [0; 32];
        (0..=255)
            .zip(shares)
            .for_each(|(byte, &share)| kind_shares[Program::kind(is_dna, byte) as usize] += u64::from(share));
        let mut commonness = vec![0];
        for (index, set) in kinds.iter().enumerate() {
            let share: u64 = (0..32).filter(|kind| set >> kind & 1 == 1).map(|kind| kind_shares[kind]).sum();
            commonness.push(commonness[index] + share);
        }
        let (part, program, coded, found) = Default::default();
        let (kernel, expected) = (Kernel::fastest(), Self::expected_rows(alphabet, k));
        let mut sieve =
            Self { kernel, is_dna, k, substitutions_only, kinds, commonness, expected, part, program, coded, found };
        sieve.choose(expected);
        sieve
    }

    /// About how long a part must be to be rare in ordinary text.
    pub fn expected_rows(alphabet: Alphabet, k: u32) -> usize {
        match alphabet {
            Alphabet::Dna => 2 * k as usize + 9,
            _ => 3 * k as usize / 2 + 4,
        }
    }

    fn choose(&mut self, rows: usize) {
        let rows = rows.clamp(self.k as usize + 1, 4 * self.k as usize + 32).min(self.kinds.len());
        let starts = (0..=self.kinds.len() - rows).rev();
        let start = starts.min_by_key(|&start| self.commonness[start + rows] - self.commonness[start]).unwrap_or(0);
        self.part = start..start + rows;
        self.program = Program::new(self.is_dna, self.k, self.substitutions_only, &self.kinds[self.part.clone()]);
    }

    /// Visits, in order, ranges of offsets in `text` that hold every place where the pattern would end, were there no
    /// edits after the part. Ranges less than `reach` apart are joined. Text that `is_cut` may start inside a
    /// character, and has a margin to spare for that.
    pub fn run(
        &mut self,
        pattern: &Pattern,
        text: &[u8],
        is_cut: bool,
        reach: usize,
        mut visit: impl FnMut(Range<usize>),
    ) {
        let is_narrow = pattern.coding.is_narrow(text);
        let skipped = if is_narrow || !is_cut { 0 } else { unicode::misalignment(text) };
        if !is_narrow {
            pattern.coding.encode_wide(&text[skipped..], &mut self.coded);
        }
        self.kernel.run(&self.program, if is_narrow { text } else { &self.coded.codes }, &mut self.found);
        let tail = skipped + pattern.bytes_from(self.part.end) as usize;
        let place = |end: usize| tail + if is_narrow { end } else { self.coded.offset(end) };
        let (mut open, mut passed): (Option<Range<usize>>, usize) = (None, 0);
        let mut close = |range: Range<usize>| {
            passed += range.len() + reach;
            visit(range);
        };
        for &(at, ends) in &self.found {
            let next = place(at + 1 + ends.trailing_zeros() as usize)..place(at + 1 + ends.ilog2() as usize) + 1;
            match &mut open {
                Some(open) if next.start <= open.end + reach => open.end = next.end,
                _ => open.replace(next).into_iter().for_each(&mut close),
            }
        }
        open.into_iter().for_each(close);
        let rows = self.part.len();
        match passed * VERIFY_COST / text.len().max(1) {
            // Text in which nothing passed, such as a run of Ns, has made the part far too short.
            50.. if rows < self.expected.min(self.kinds.len()) => self.choose(self.expected),
            3.. if rows < self.kinds.len() => self.choose(rows + 1 + rows / 16),
            0 if passed == 0 && text.len() > 1 << 16 => self.choose(rows - 1),
            _ => {}
        }
    }
}
