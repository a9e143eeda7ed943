use gramstore_postings::Join;

use super::planner::offer;
use super::*;
use crate::alphabet::{Equality, Pattern};
use crate::index::{PlanRequest, Tolerance};
use crate::segment::PageClass;
use crate::testing::{mutated, random_bytes, segment_of};
use crate::{Alphabet, Index, IndexKind, Parameter};

#[test]
fn looking_for_exact_samples_asks_for_the_corrected_theorem_2() {
    for (m, length, k) in (2..9).flat_map(|m| (1..60).flat_map(move |length| (0..length).map(move |k| (m, length, k))))
    {
        let grid = Grid { length: m, stride: m };
        let scheme = Scheme { grid, reach: Reach::None, has_indels: true, tails: 0, part: 0..length };
        assert_eq!(scheme.threshold(k as u32) as usize, ((length - k + 1) / m).saturating_sub(1 + k));
    }
}

/// The planner picks few schemes, so this tries them all, each with k as great as it can be.
#[test]
fn every_scheme_marks_every_planted_match() {
    let mut tried = 0;
    for seed in 0..1500 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let letters: Vec<char> =
            ["abcdefghijklmnopqrstuvwxyz", "abcd", "abcdefghé図"][seed as usize % 3].chars().collect();
        let (length, has_indels) = (random.usize(3..=8), random.u8(..5) > 0);
        let grid = Grid { length, stride: length + random.usize(..4).saturating_sub(1) };
        let reach = [Reach::None, Reach::OneEdit, Reach::Deletions][random.usize(..2 + usize::from(has_indels))];
        let (size, tails) = (random.usize(8..50), if reach == Reach::OneEdit { 0 } else { random.usize(..length) });
        let part = random.usize(..3)..size - random.usize(..3);
        let scheme = Scheme { grid, reach, has_indels, tails, part };
        let Some(k) = (0..size as u32).rfind(|&k| scheme.threshold(k) > 0) else { continue };
        let (own, k) = (random_bytes(random, &letters, size), k.saturating_sub(random.u32(..3) / 2));

        let (mut text, mut ends) = (String::new(), Vec::new());
        for _ in 0..60 {
            let (mut copy, gap) = (own.clone(), random.usize(..9));
            // Edits do most harm when they are a sample apart.
            let (first, step) = (random.usize(..=grid.stride), grid.stride + random.usize(..2));
            for at in (0..k as usize).map(|edit| first + edit * step).rev().filter(|&at| at < size) {
                if has_indels && step > grid.stride { _ = copy.remove(at) } else { copy[at] = '!' }
            }
            if has_indels && random.bool() {
                copy = mutated(random, &own, k as usize, &letters);
            }
            text.extend(random_bytes(random, &letters, gap).into_iter().chain(copy));
            ends.push(text.len() as u64);
        }
        let index =
            Index::new(IndexKind::Qsample).with(Parameter::Q, length as u64).with(Parameter::H, grid.stride as u64);
        let segment = segment_of(Alphabet::Text, index, &[text]);
        let pattern = Pattern::new(String::from_iter(own).as_bytes(), Equality::new(Alphabet::Text, false, &[]));
        let (tolerance, reader) = (Tolerance::new(&pattern, k, !has_indels, segment.widest()), &mut segment.reader());
        let stored = SampleIndex::open(IndexKind::Qsample, &segment, PageClass::Lists).unwrap();
        let mut request = PlanRequest::for_test(&segment, reader, &pattern, tolerance);
        offer(&stored, &Enumeration(&stored), &mut request, scheme.clone()).unwrap();
        let Some(crate::index::IndexPlan::Join(mut filter)) = request.best else { continue };
        let mut join = Join::new(filter.lists, filter.inputs, filter.rule);
        let mut mark = |group: &[gramstore_postings::Hit]| {
            if filter.refine.passes(group) {
                ends.retain(|end| end.abs_diff(group[0].diagonal()) > tolerance.band());
            }
        };
        while join.round(reader, &mut mark).unwrap() {}
        assert_eq!(ends, [0_u64; 0], "seed {seed}, k {k}, {scheme:?}");
        tried += 1;
    }
    assert!(tried > 1000, "{tried}");
}
