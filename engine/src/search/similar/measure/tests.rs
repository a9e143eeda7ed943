//! The measure against a search of everything that operations can reach.

use std::collections::HashSet;

use fastrand::Rng;

use super::blocks::{Blocks, Move, StepBudget};
use super::greedy::greedy;
use super::levenshtein::Levenshtein;
use super::meet::meet;
use super::rearrange::StringPair;
use super::{Bounds, Measure};
use crate::Alphabet;
use crate::alphabet::{Equality, Pattern, Symbols};
use crate::control::Control;
use crate::testing::{mutated, random_bytes};

/// A copy after so many random operations, of which about half are moves.
pub fn shuffled<T: Clone>(random: &mut Rng, symbols: &[T], operations: usize, letters: &[T]) -> Vec<T> {
    (0..operations).fold(symbols.to_vec(), |mut copy, _| {
        let mut cuts = [0; 3].map(|_| random.usize(..=copy.len()));
        cuts.sort_unstable();
        if random.bool() {
            return mutated(random, &copy, 1, letters);
        }
        copy[cuts[0]..cuts[2]].rotate_left(cuts[1] - cuts[0]);
        copy
    })
}

fn pattern(string: &[u8], alphabet: Alphabet) -> Pattern {
    Pattern::new(string, Equality::new(alphabet, false, &[]))
}

fn ids(pattern: &Pattern, text: &[u8]) -> Vec<u16> {
    let mut symbols = Symbols::default();
    pattern.translate(text, &mut symbols);
    symbols.ids
}

fn bounds(string: &[u8], text: &[u8], k: u32) -> Option<Bounds> {
    Measure::new(pattern(string, Alphabet::Bytes), true).bounds(text, k, &Control::default()).unwrap()
}

/// Everything within so many operations, taken from the definition.
fn ball(string: &[u8], operations: usize, letters: &[u8]) -> HashSet<Vec<u8>> {
    (0..operations).fold(HashSet::from([string.to_vec()]), |inner, _| {
        let mut outer = inner.clone();
        for old in &inner {
            for (start, end) in (0..=old.len()).flat_map(|start| (start..=old.len()).map(move |end| (start, end))) {
                let (block, rest) = (&old[start..end], [&old[..start], &old[end..]].concat());
                outer.extend((0..=rest.len()).map(|to| [&rest[..to], block, &rest[to..]].concat()));
                if block.len() <= 1 {
                    outer.extend(letters.iter().map(|&letter| [&rest[..start], &[letter], &rest[start..]].concat()));
                    outer.insert(rest);
                }
            }
        }
        outer
    })
}

fn plain_levenshtein(own: &[u8], text: &[u8]) -> u32 {
    let mut row: Vec<u32> = (0..=text.len() as u32).collect();
    for (taken, own) in (1..).zip(own) {
        let mut diagonal = std::mem::replace(&mut row[0], taken);
        for (column, other) in text.iter().enumerate() {
            let best = (diagonal + u32::from(own != other)).min(row[column] + 1).min(row[column + 1] + 1);
            diagonal = std::mem::replace(&mut row[column + 1], best);
        }
    }
    row[text.len()]
}

fn cost_of(string: &[u8], text: &[u8], moves: &[Move]) -> u32 {
    let mut moved = string.to_vec();
    moves.iter().for_each(|step| step.apply(&mut moved));
    moves.len() as u32 + plain_levenshtein(&moved, text)
}

#[test]
fn costs_equal_an_exhaustive_search() {
    let mut seen = [0; 5];
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let (letters, length) = (&b"abcdefg"[..[2, 3, 7][seed as usize % 3]], random.usize(1..=9));
        let string = random_bytes(random, letters, length);
        let (balls, pattern) =
            ([0, 1, 2].map(|radius| ball(&string, radius, letters)), pattern(&string, Alphabet::Bytes));
        for _ in 0..150 {
            let operations = random.usize(..7);
            let text = shuffled(random, &string, operations, letters);
            let distance = balls.iter().position(|ball| ball.contains(&text)).map(|distance| distance as u32);
            let distance = distance.unwrap_or_else(|| 3 + u32::from(ball(&text, 1, letters).is_disjoint(&balls[2])));
            seen[distance as usize] += 1;
            for k in 0..=2 {
                let found = bounds(&string, &text, k).map(|found| (found.lower, found.upper));
                assert_eq!(found, (distance <= k).then_some((distance, distance)), "{string:?} {text:?}");
            }
            let far = bounds(&string, &text, 20).unwrap();
            assert!(far.lower.min(4) <= distance && distance <= far.upper, "{string:?} {text:?}");
            assert_eq!(cost_of(&string, &text, &far.moves), far.upper);
            if distance > 0 && plain_levenshtein(&string, &text) > distance.min(2) {
                let text_ids = ids(&pattern, &text);
                let mut counts = super::counts::CountBounds::new(&pattern);
                let pair = StringPair { pattern: &pattern, own: &pattern.ids, text: &text_ids };
                let met = (counts.least_edits(&text_ids) < 2).then(|| meet(pair, distance.min(2), &counts.balance));
                assert_eq!(
                    met.flatten().map(|moves| cost_of(&string, &text, &moves)),
                    Some(distance).filter(|&d| d <= 2)
                );
            }
        }
    }
    assert!(seen.iter().all(|&pairs| pairs > 100), "{seen:?}");
}

#[test]
fn an_ambiguous_string_is_as_near_as_its_nearest_reading() {
    for seed in 0..1500 {
        let random = &mut Rng::with_seed(seed);
        let mut string = random_bytes(random, b"ACGT", 8);
        let (text, at) = (shuffled(random, &string, 3, b"ACGT"), random.usize(..8));
        let readings = b"AG".map(|base| {
            string[at] = base;
            bounds(&string, &text, 2).map(|found| found.upper)
        });
        string[at] = b'R';
        let found = Measure::new(pattern(&string, Alphabet::Dna), true).bounds(&text, 2, &Control::default()).unwrap();
        let nearest = readings.into_iter().flatten().min();
        assert_eq!(found.map(|found| (found.lower, found.upper)), nearest.map(|cost| (cost, cost)), "{seed}");
    }
}

#[test]
fn two_operations_are_always_decided_in_200_repetitive_symbols() {
    for seed in 0..24 {
        let random = &mut Rng::with_seed(seed);
        let unit = random_bytes(random, b"ab", 1 + seed as usize % 3);
        let mut string: Vec<u8> = unit.into_iter().cycle().take(200).collect();
        (0..seed / 3).for_each(|_| string[random.usize(..200)] = b'c');
        let near = shuffled(random, &string, 2, b"abc");
        let found = bounds(&string, &near, 2).unwrap();
        assert_eq!((found.lower, found.upper), (cost_of(&string, &near, &found.moves), found.lower));
        let far = shuffled(random, &near, 3, b"abc");
        assert!(bounds(&string, &far, 2).is_none_or(|found| found.lower == found.upper));
    }
}

#[test]
fn bounds_hold_and_do_not_depend_on_k() {
    let (mut operations_made, mut operations_found) = (0, 0);
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let (letters, length) = (&b"abcdefghijklmnop"[..[2, 4, 16][seed as usize % 3]], random.usize(20..400));
        let (string, operations) = (random_bytes(random, letters, length), random.u32(..12));
        let text = shuffled(random, &string, operations as usize, letters);
        let found = bounds(&string, &text, 1000).unwrap();
        assert!(found.lower <= operations.min(found.upper), "{seed}");
        assert_eq!(cost_of(&string, &text, &found.moves), found.upper);
        assert_eq!(bounds(&string, &text, found.lower).as_ref(), Some(&found), "{seed}");
        assert!(found.lower == 0 || bounds(&string, &text, found.lower - 1).is_none());
        (operations_made, operations_found) = (operations_made + operations, operations_found + found.upper);
    }
    assert!(operations_found < operations_made * 13 / 10, "{operations_found} for {operations_made}");
}

#[test]
fn greedy_moves_a_block_with_an_edit_in_it_as_one() {
    let pattern = pattern(b"the quick brown fox; jumps over a lazy dog; ", Alphabet::Bytes);
    let text = ids(&pattern, b"jumps ovXr a lazy dog; the quick brXwn fox; ");
    let found = greedy(StringPair { pattern: &pattern, own: &pattern.ids, text: &text }, 40, 0, &Control::default());
    assert_eq!(found.unwrap().map(|(cost, moves)| (cost, moves.len())), Some((3, 1)));
}

#[test]
fn blocks_are_sorted_by_the_moves_that_are_returned() {
    let random = &mut Rng::with_seed(1);
    for count in (1..=6).cycle().take(300) {
        let mut wanted: Vec<_> = (0..count).map(|block| 2 * block..2 * block + 2).collect();
        random.shuffle(&mut wanted);
        let fewest = Blocks::new(&wanted).sort_within(4, &mut StepBudget(usize::MAX)).unwrap().unwrap();
        for moves in [fewest, Blocks::new(&wanted).sort_greedily()] {
            let mut symbols: Vec<usize> = (0..2 * count).collect();
            moves.iter().for_each(|step| step.apply(&mut symbols));
            assert!(symbols.into_iter().eq(wanted.iter().cloned().flatten()));
        }
    }
}

#[test]
fn bit_vectors_agree_with_the_plain_table() {
    for seed in 0..1500 {
        let random = &mut Rng::with_seed(seed);
        let (length, edits) = (random.usize(1..300), [3, 30, 300][seed as usize % 3]);
        let (string, edits) = (random_bytes(random, b"abc", length), random.usize(..edits));
        let (text, pattern) = (mutated(random, &string, edits, b"abcd"), pattern(&string, Alphabet::Bytes));
        let distance = plain_levenshtein(&string, &text);
        for k in [distance.saturating_sub(1), distance, random.u32(..400)] {
            let found = Levenshtein::new(&pattern, &pattern.ids).within(&ids(&pattern, &text), k);
            assert_eq!(found, (distance <= k).then_some(distance), "{seed}");
        }
    }
}
