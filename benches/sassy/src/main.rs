//! Times sassy on a text in memory, for gramstore-bench.
//!
//! Arguments: a file of records that each end in a NUL, and `ascii` or `dna`. Each line of input is a request:
//!
//! - `each K FORWARD [REVERSE]` searches for one pattern, given as it reads on each strand, in hexadecimal;
//! - `lanes K PATTERN...` and `tiles K PATTERN...` search for many, in sassy's two batched modes, which
//!   only its IUPAC profile has.
//!
//! Each is answered by a line `NANOSECONDS ROWS DIGEST`.

mod answer;

use std::collections::BTreeSet;
use std::error::Error;
use std::ops::Range;
use std::time::{Duration, Instant};

use answer::Answer;
use sassy::profiles::{Ascii, Dna, Iupac, Profile};
use sassy::{Match, Searcher};

struct Text {
    bytes: Vec<u8>,
    /// Where each record ends.
    ends: Vec<usize>,
    /// What is timed. Records are searched as one text, which is sassy's fastest way. Its DNA profile knows four
    /// bases alone, so it gets the stretches between runs of N, and never pays for those.
    stretches: Vec<Range<usize>>,
}

impl Text {
    fn new(bytes: Vec<u8>, dna: bool) -> Self {
        let ends = (0..bytes.len()).filter(|&at| bytes[at] == 0).collect();
        let (mut stretches, mut start) = (Vec::new(), 0);
        for stretch in bytes.split(|byte| dna && !matches!(byte, b'A' | b'C' | b'G' | b'T')) {
            stretches.extend((!stretch.is_empty()).then_some(start..start + stretch.len()));
            start += stretch.len() + 1;
        }
        Self { bytes, ends, stretches }
    }

    fn record_at(&self, position: usize) -> usize {
        self.ends.partition_point(|&end| end < position).min(self.ends.len() - 1)
    }

    fn record(&self, record: usize) -> Range<usize> {
        record.checked_sub(1).map_or(0, |before| self.ends[before] + 1)..self.ends[record]
    }

    /// Runs `search` on every stretch, against the clock.
    fn time(&self, mut search: impl FnMut(&[u8]) -> Vec<Match>) -> (Duration, Vec<Vec<Match>>) {
        let start = Instant::now();
        let found = self.stretches.iter().map(|stretch| search(&self.bytes[stretch.clone()])).collect();
        (start.elapsed(), found)
    }

    /// Turns what was found into rows, off the clock. A match near the edge of a record or a stretch may cross it, so
    /// the records around it are searched again, each alone.
    fn add_rows(&self, pattern: &[u8], k: usize, reverse: bool, found: &[Vec<Match>], answer: &mut Answer) {
        let reach = 4 * (pattern.len() + k);
        let hits = || self.stretches.iter().zip(found).flat_map(|(at, hits)| hits.iter().map(move |hit| (at, hit)));
        let mut add = |record: &[u8], end: usize, hit: &Match| {
            // Of a run of exact ends, sassy gives the last and gramstore each.
            let earlier = (0..end).rev().take_while(|&end| hit.cost == 0 && record[..end].ends_with(pattern));
            for end in std::iter::once(end).chain(earlier) {
                answer.add(record.len() as u64, end as u64, hit.cost as u64, reverse);
            }
        };
        let mut again = BTreeSet::new();
        for (stretch, hit) in hits() {
            let end = stretch.start + hit.text_end;
            let (first, last) = (self.record_at(end.saturating_sub(reach)), self.record_at(end + reach));
            if first != last || hit.text_end < reach || end + reach >= stretch.end {
                again.extend(first..=last);
            }
        }
        for (stretch, hit) in hits() {
            let record = self.record_at(stretch.start + hit.text_end);
            if !again.contains(&record) {
                let place = self.record(record);
                let end = stretch.start + hit.text_end - place.start;
                add(&self.bytes[place], end, hit);
            }
        }
        let mut searcher = Searcher::<Ascii>::new_fwd().without_trace();
        for text in again.into_iter().map(|record| &self.bytes[self.record(record)]).filter(|text| !text.is_empty()) {
            for hit in searcher.search(pattern, text, k) {
                add(text, hit.text_end, &hit);
            }
        }
    }
}

fn serve<P: Profile>(text: &Text) -> Result<(), Box<dyn Error>> {
    let (mut searcher, mut batcher) = (Searcher::<P>::new_fwd(), Searcher::<Iupac>::new_fwd());
    for line in std::io::stdin().lines() {
        let line = line?;
        let mut words = line.split(' ');
        let (mode, k) = (words.next().unwrap_or_default(), words.next().ok_or("a request lacks k")?.parse()?);
        let patterns = words.map(from_hex).collect::<Option<Vec<_>>>().ok_or("a pattern is not hexadecimal")?;
        let (mut total, mut answer) = (Duration::ZERO, Answer::default());
        if mode == "each" {
            for (strand, pattern) in patterns.iter().enumerate() {
                let (time, found) = text.time(|stretch| searcher.search(pattern, stretch, k));
                total += time;
                text.add_rows(pattern, k, strand == 1, &found, &mut answer);
            }
        } else {
            let tiles = (mode == "tiles").then(|| batcher.encode_patterns(&patterns));
            let (time, found) = text.time(|stretch| match &tiles {
                Some(tiles) => batcher.search_encoded_patterns(tiles, stretch, k).to_vec(),
                None => batcher.search_patterns(&patterns, stretch, k),
            });
            (total, answer.rows) = (time, found.iter().map(|hits| hits.len() as u64).sum());
        }
        println!("{} {} {}", total.as_nanos(), answer.rows, answer.digest);
    }
    Ok(())
}

fn from_hex(word: &str) -> Option<Vec<u8>> {
    (0..word.len()).step_by(2).map(|at| u8::from_str_radix(word.get(at..at + 2)?, 16).ok()).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [path, profile] = &arguments[..] else { return Err("expected a file, and ascii or dna".into()) };
    let text = Text::new(std::fs::read(path)?, profile == "dna");
    if profile == "dna" { serve::<Dna>(&text) } else { serve::<Ascii>(&text) }
}
