//! The deleted records of a segment.

use std::collections::BTreeMap;
use std::ops::Range;

use gramstore_postings::varint;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tombstones {
    /// The start and end of each run of deleted records. Runs do not touch.
    runs: BTreeMap<u64, u64>,
    records: u64,
    bytes: u64,
}

impl Tombstones {
    /// About how much memory a run takes.
    pub const RUN_BYTES: usize = 40;

    pub fn records(&self) -> u64 {
        self.records
    }

    /// Their text, with its separators.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    pub fn runs(&self) -> usize {
        self.runs.len()
    }

    /// If the record is deleted, the next one that is not.
    #[inline]
    pub fn run_end(&self, record: u64) -> Option<u64> {
        self.runs.range(..=record).next_back().map(|(_, &end)| end).filter(|&end| record < end)
    }

    /// The runs of `records` that are not deleted.
    pub fn alive(&self, mut records: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        std::iter::from_fn(move || {
            let start = self.run_end(records.start).unwrap_or(records.start);
            records.start = self.runs.range(start..).next().map_or(u64::MAX, |(&start, _)| start).min(records.end);
            (start < records.start).then_some(start..records.start)
        })
    }

    /// Deletes records that are all alive and take `bytes`.
    pub fn insert(&mut self, records: Range<u64>, bytes: u64) {
        self.records += records.end - records.start;
        self.bytes += bytes;
        let end = self.runs.remove(&records.end).unwrap_or(records.end);
        match self.runs.range_mut(..records.start).next_back() {
            Some((_, before)) if *before == records.start => *before = end,
            _ => _ = self.runs.insert(records.start, end),
        }
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        varint::put(out, self.bytes);
        varint::put(out, self.runs.len() as u64);
        let mut last_end = 0;
        for (&start, &end) in &self.runs {
            varint::put(out, start - last_end);
            varint::put(out, end - start);
            last_end = end;
        }
    }

    pub fn decode(bytes: &mut &[u8]) -> Option<Self> {
        let text = varint::take(bytes)?;
        let mut runs = Vec::new();
        let mut records = 0;
        for _ in 0..varint::take(bytes)? {
            let gap = varint::take(bytes).filter(|&gap| gap > 0 || runs.is_empty())?;
            let start = runs.last().map_or(0_u64, |&(_, end)| end).checked_add(gap)?;
            let end = start.checked_add(varint::take(bytes)?).filter(|&end| end > start)?;
            records += end - start;
            runs.push((start, end));
        }
        Some(Self { runs: runs.into_iter().collect(), records, bytes: text })
    }

    /// Whether they could belong to a segment of this size.
    pub fn fit(&self, records: u64, bytes: u64) -> bool {
        let within = self.runs.last_key_value().is_none_or(|(_, &end)| end <= records);
        within && self.bytes <= bytes && records - self.records <= bytes - self.bytes
    }
}
