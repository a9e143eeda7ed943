//! A histogram of how often each code occurs in each of some records.

use std::cmp::Reverse;

use super::layout::FrequencyRange;
use super::run::Run;
use super::signature::Features;

pub(super) struct Histogram {
    records: u32,
    /// For each code, how many records have it more than 0 times, more than once, and so on.
    above: Vec<Vec<u32>>,
}

impl Histogram {
    pub fn new() -> Self {
        Self { records: 0, above: vec![Vec::new(); 256] }
    }

    /// Counts about `most` of the members, evenly spread, in place of what was counted before.
    pub fn count(&mut self, run: &Run, members: &[u32], most: usize) {
        self.above.iter_mut().for_each(Vec::clear);
        self.records = 0;
        let mut seen = [0_u8; 256];
        for &member in members.iter().step_by(members.len().div_ceil(most).max(1)) {
            for &code in run.codes(member) {
                let seen = &mut seen[usize::from(code)];
                let above = &mut self.above[usize::from(code)];
                if *seen < u8::MAX {
                    match above.get_mut(usize::from(*seen)) {
                        Some(records) => *records += 1,
                        None => above.push(1),
                    }
                    *seen += 1;
                }
            }
            seen.fill(0);
            self.records += 1;
        }
    }

    fn counts(&self, code: u8) -> &[u32] {
        &self.above[usize::from(code)]
    }

    /// The codes that occur.
    pub fn codes(&self) -> impl Iterator<Item = u8> {
        (1..u8::MAX).filter(|&code| !self.counts(code).is_empty())
    }

    /// The range of a code's frequencies.
    pub fn range(&self, code: u8) -> FrequencyRange {
        let counts = self.counts(code);
        let least = counts.iter().take_while(|&&records| records == self.records).count();
        FrequencyRange { code, least: least as u8, most: counts.len() as u8 }
    }

    /// How many different frequencies a code has.
    pub fn distinct_frequencies(&self, code: u8) -> usize {
        let falls = self.counts(code).iter().scan(self.records, |last, &now| Some(std::mem::replace(last, now) != now));
        1 + falls.filter(|&falls| falls).count()
    }

    /// How many records have the code.
    pub fn records_with(&self, code: u8) -> u32 {
        self.counts(code).first().copied().unwrap_or(0)
    }

    /// The sum, over all pairs of records, of how far their frequencies of the code are apart.
    pub fn spread(&self, code: u8) -> u64 {
        self.counts(code).iter().map(|&records| u64::from(records) * u64::from(self.records - records)).sum()
    }

    /// The sum, over the records, of how far their frequencies lie outside the range.
    pub fn outside(&self, range: FrequencyRange) -> u64 {
        let lacking =
            (0..usize::from(range.least)).map(|at| self.records - self.counts(range.code).get(at).unwrap_or(&0));
        lacking.chain(self.counts(range.code).iter().copied().skip(range.most.into())).map(u64::from).sum()
    }

    /// The 64 questions that divide the records most evenly.
    pub fn features(&self) -> Features {
        let evenness = |records: u32| u64::from(records) * u64::from(self.records + 1 - records);
        let questions = |code| (0..).zip(self.counts(code)).map(move |(above, &n)| (Reverse(evenness(n)), code, above));
        let mut ranked: Vec<(_, u8, u16)> = self.codes().flat_map(questions).collect();
        ranked.sort_unstable();
        Features(std::array::from_fn(|bit| ranked.get(bit).map_or([0; 2], |&(_, code, above)| [code, above as u8])))
    }
}
