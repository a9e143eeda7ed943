//! Settling a distance of 1 or 2 in cubic time, for strings so repetitive that the exhaustive search drowns.
//!
//! Every move of the string is hashed, and looked up among the hashes of all that is one operation from the text.
//! Equal strings have equal hashes, so nothing is missed, and each hit is checked. Symbols must match only themselves.

use super::blocks::{Move, StepBudget};
use super::levenshtein::Levenshtein;
use super::rearrange::StringPair;

const MODULUS: u64 = (1 << 61) - 1;
const BASE: u64 = 0x1234_5678_9abc_def1;

fn times(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    plus(product as u64 & MODULUS, (product >> 61) as u64)
}

fn plus(a: u64, b: u64) -> u64 {
    if a + b >= MODULUS { a + b - MODULUS } else { a + b }
}

/// The hash of a string is the sum of each id times the base to the power of its position.
struct Hashes {
    /// For each start and end, that of the substring.
    parts: Vec<Vec<u64>>,
    powers: Vec<u64>,
}

impl Hashes {
    fn new(ids: &[u16]) -> Self {
        let powers: Vec<u64> =
            std::iter::successors(Some(1), |&last| Some(times(last, BASE))).take(ids.len() + 2).collect();
        let from = |start: usize| {
            let mut row = vec![0; start + 1];
            ids[start..]
                .iter()
                .zip(&powers)
                .for_each(|(&id, &power)| row.push(plus(row[row.len() - 1], times(id.into(), power))));
            row
        };
        Self { parts: (0..=ids.len()).map(from).collect(), powers }
    }

    /// That of `start..end`, put at `position`.
    fn shifted(&self, start: usize, end: usize, position: usize) -> u64 {
        times(self.parts[start][end], self.powers[position])
    }

    /// That of the string with `start..end` replaced by `length` symbols whose own hash is `inner`.
    fn replaced(&self, start: usize, end: usize, inner: u64, length: usize) -> u64 {
        let rest = self.shifted(end, self.parts.len() - 1, start + length);
        plus(plus(self.parts[0][start], times(inner, self.powers[start])), rest)
    }

    fn moved(&self, Move { start, middle, end }: Move) -> u64 {
        self.replaced(start, end, plus(self.parts[middle][end], self.shifted(start, middle, end - middle)), end - start)
    }
}

/// The moves of a script of at most `cost` operations, which is 1 or 2, that starts with a move.
pub(super) fn meet(pair: StringPair, cost: u32, balance: &[i32]) -> Option<Vec<Move>> {
    let own = Hashes::new(pair.own);
    let text = Hashes::new(pair.text);
    let length = pair.text.len();
    let mut near = vec![text.parts[0][length]];
    if cost == 2 && balance.iter().all(|&excess| excess == 0) {
        near.extend(Move::all(length).map(|step| text.moved(step)));
    } else if cost == 2 {
        // A move keeps the frequencies, so the edit must bring in the symbol that the string has in excess.
        let id = balance.iter().position(|&excess| excess > 0).unwrap_or(0) as u64;
        near.extend((0..=length).map(|at| text.replaced(at, at, id, 1)));
        near.extend((0..length).flat_map(|at| [text.replaced(at, at + 1, id, 1), text.replaced(at, at + 1, 0, 0)]));
    }
    near.sort_unstable();
    near.dedup();
    Move::all(pair.own.len()).filter(|&step| near.binary_search(&own.moved(step)).is_ok()).find_map(|step| {
        let mut moved = pair.own.to_vec();
        step.apply(&mut moved);
        if Levenshtein::new(pair.pattern, &moved).within(pair.text, cost - 1).is_some() {
            return Some(vec![step]);
        }
        let pair = Some(StringPair { own: &moved, ..pair }).filter(|_| cost == 2 && moved.len() == length)?;
        Some([vec![step], pair.rearrange(1, &mut StepBudget(usize::MAX)).ok()??].concat())
    })
}
