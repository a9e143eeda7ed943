//! Rearranging passages, and searching for them with no threshold.

use anyhow::Result;
use fastrand::Rng;
use gramstore::{Passage, PassageQuery};

use super::args::Args;
use super::subject::Subject;
use crate::measure::median_count;
use crate::report::{Bound, Report, Table, Verdict, row};

const TOP: u64 = 10;
const SHORTEST: u32 = 500;
/// Each unrelated pattern costs a scan.
const UNRELATED_PATTERNS: usize = 3;

pub const METHOD: &str = "A move swaps the two blocks between three random cuts of a passage. The passage is found \
    if one of the top 10 rows covers at least half of it, or of an identical copy of it. The scores are those of that \
    row. An unrelated pattern is a passage written backwards, and its score is that of the best window in the corpus.";

fn rearranged(random: &mut Rng, passage: &[u8], moves: u32) -> Vec<u8> {
    let mut copy = passage.to_vec();
    let mut made = 0;
    while made < moves {
        let mut cuts = [0; 3].map(|_| random.usize(..=copy.len()));
        cuts.sort_unstable();
        if cuts[0] < cuts[1] && cuts[1] < cuts[2] {
            copy[cuts[0]..cuts[2]].rotate_left(cuts[1] - cuts[0]);
            made += 1;
        }
    }
    copy
}

fn covers(row: &Passage, passage: &[u8]) -> Result<bool> {
    let half = passage.len() as u64 / 2;
    let around = row.record().read(row.start().saturating_sub(half)..row.end() + half)?;
    Ok(memchr::memmem::find(&around, passage).is_some())
}

/// The rank, from 0, and the score of the first row that covers the passage.
fn find(subject: &Subject, pattern: &[u8], passage: &[u8]) -> Result<Option<(usize, u32)>> {
    // The best row starts the top 10 too, and is much cheaper to find alone.
    for top in [1, TOP] {
        for (rank, row) in subject.snapshot.passages(&PassageQuery::new(pattern).top(top))?.enumerate() {
            let row = row?;
            if covers(&row, passage)? {
                return Ok(Some((rank, row.score())));
            }
        }
    }
    Ok(None)
}

fn spread(scores: &[u32]) -> [Option<u32>; 3] {
    let middle = median_count(scores.iter().map(|&score| score.into())).map(|score| score as u32);
    [scores.iter().copied().min(), middle, scores.iter().copied().max()]
}

pub fn measure(subject: &Subject, args: &Args, report: &mut Report) -> Result<()> {
    let columns = ["length", "pattern", "patterns", "first", "in top 10", "least score", "median", "greatest"];
    let mut table = Table::new(
        format!("Planted moves in {}", subject.label),
        "How many rearranged passages were found first or in the top 10, and their scores.",
        &columns,
    );
    for &length in args.lengths.iter().filter(|&&length| length >= SHORTEST) {
        let random = &mut subject.random(1 << 20 | u64::from(length));
        let count = args.pattern_count();
        let mut found = 0;
        for (moves, name) in (0..).zip(["exact copy", "1 move", "2 moves", "3 moves"]) {
            let mut rows = Vec::new();
            for _ in 0..count {
                let passage = subject.passage(random, length)?;
                rows.extend(find(subject, &rearranged(random, &passage, moves), &passage)?);
            }
            let [least, middle, most] = spread(&rows.iter().map(|row| row.1).collect::<Vec<_>>());
            let first = rows.iter().filter(|row| row.0 == 0).count();
            table.push(row![length, name, count, first, rows.len(), least, middle, most]);
            found += if moves > 0 { rows.len() } else { 0 };
        }
        let mut scores = Vec::new();
        for _ in 0..UNRELATED_PATTERNS {
            let backwards: Vec<u8> = subject.passage(random, length)?.into_iter().rev().collect();
            let best = subject.snapshot.passages(&PassageQuery::new(backwards).top(1))?.next().transpose()?;
            scores.extend(best.map(|row| row.score()));
        }
        let [least, middle, most] = spread(&scores);
        table.push(row![length, "unrelated", scores.len(), None::<u32>, None::<u32>, least, middle, most]);
        let basis = format!("{}, length {length}", subject.label);
        let share = 100.0 * found as f64 / (3 * count) as f64;
        report.verdicts.push(Verdict::new("% of 1 to 3 moves in the top 10", basis, share, Bound::AtLeast(95.0)));
    }
    if !table.rows.is_empty() {
        report.tables.push(table);
    }
    Ok(())
}
