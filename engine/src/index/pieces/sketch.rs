//! How common each short gram is, in a few pages, so that pieces can be chosen before anything is looked up.
//!
//! Codes are folded into classes, and a gram of up to fifteen bits of them is the index of one byte: eight times
//! minus the logarithm of its share of a sample of the text. It affects only speed.

use gramstore_pagefile::{PAYLOAD, Reader, Region};
use once_cell::race::OnceBox;

use super::table::PieceTable;
use crate::alphabet::{Alphabet, Coded, Coding, Pattern};
use crate::error::Result;
use crate::index::plan::PlanRequest;
use crate::segment::{Draft, Owner, PageClass, Segment};

/// Its section, among those of the index that has it.
const SKETCH_PART: u8 = 2;
const KEY_BITS: u32 = 15;
/// The last few grams are left out, to make it whole pages.
const BYTES: usize = 8 * PAYLOAD;
/// Those are taken to have a share of 2^-20.
const UNSTORED_RARITY: u8 = 160;
const SAMPLE_PIECES: u64 = 512;
/// A smaller segment has no sketch: the shares of single symbols serve.
const SMALLEST_TEXT: u64 = 256 << 10;

/// The share that each stored byte stands for.
fn shares_by_byte() -> &'static [f32; 256] {
    static SHARES: OnceBox<[f32; 256]> = OnceBox::new();
    SHARES.get_or_init(|| Box::new(std::array::from_fn(|byte| (byte as f32 / -8.0).exp2())))
}

fn class_bits(coding: &Coding) -> u32 {
    coding.bits.min(5)
}

/// Never 0, so that a shorter gram has an index of its own.
fn class(coding: &Coding, code: u8) -> usize {
    usize::from(match code {
        _ if matches!(coding.alphabet, Alphabet::Dna | Alphabet::Protein) => code,
        b'a'..=b'z' => code & 31,
        b' ' => 27,
        b'0'..=b'9' => 28,
        b'_' | b'\t' => 29,
        ..0x80 => 30 + code % 2,
        _ => 1 + code % 31,
    })
}

/// Adds a sketch to an index, unless the segment is small.
pub(in crate::index) fn add(draft: &mut Draft, owner: Owner) -> Result<()> {
    if draft.segment.text.bytes() >= SMALLEST_TEXT {
        draft.out.write(&build(&draft.segment)?)?;
        let extent = draft.out.end_extent()?;
        draft.add_section(owner, SKETCH_PART, extent, [0; 4]);
    }
    Ok(())
}

/// An index's sketch, if it has one.
pub(in crate::index) fn open(segment: &Segment, owner: Owner) -> Result<Option<Region>> {
    if segment.section(owner, SKETCH_PART).is_none() {
        return Ok(None);
    }
    Ok(Some(segment.region(owner, SKETCH_PART, PageClass::Dictionary)?.favoured()))
}

fn build(segment: &Segment) -> Result<Vec<u8>> {
    let coding = &segment.coding;
    let bits = class_bits(&segment.coding);
    let mut coded = Coded::default();
    let mut counts = vec![0_u32; 1 << KEY_BITS];
    let mut total = 0;
    segment.text.sample(&mut segment.reader(), SAMPLE_PIECES, |piece| {
        coding.encode(piece, &mut coded);
        let mut key = 0;
        for &code in &coded.codes {
            key = (key << bits | class(coding, code)) % counts.len();
            counts[key] += 1;
        }
        total += coded.codes.len();
    })?;
    // Each gram also counts for its suffixes.
    for key in (1 << bits..counts.len()).rev() {
        let without_first = key & ((1 << (key.ilog2() / bits * bits)) - 1);
        counts[without_first] += counts[key];
    }
    let rarity = |&count: &u32| (-8.0 * ((f64::from(count) + 0.5) / total as f64).log2()).round() as u8;
    Ok(counts[..BYTES].iter().map(rarity).collect())
}

/// How often each substring of a pattern is expected.
pub(in crate::index) struct Occurrences {
    pub table: PieceTable,
    /// The sketch has the frequency of substrings up to this long.
    pub sketch_depth: usize,
}

/// Estimates substrings up to `longest` with a Markov model: each symbol depends only on the few before it.
pub(in crate::index) fn occurrences(
    request: &mut PlanRequest,
    sketch: Option<&Region>,
    longest: usize,
) -> Result<Occurrences> {
    let shares = shares(request.segment, sketch, request.reader, request.pattern)?;
    let sketch_depth = shares.len();
    // For each of the sketch's longest grams, the chance of its last symbol given the others.
    let transitions: Vec<f32> = match &shares[..] {
        [.., shorter, longer] => longer.iter().zip(shorter).map(|(long, short)| (long / short).min(1.0)).collect(),
        _ => shares[0].clone(),
    };
    let pattern_length = request.pattern.len();
    let text_bytes = request.segment.text.bytes() as f32;
    let mut table = PieceTable::new(pattern_length, longest, 1);
    // Of the substrings of the current length, by start.
    let mut expected = vec![0.0; pattern_length];
    for length in 1..=longest {
        expected.truncate(pattern_length + 1 - length);
        if let Some(shares) = shares.get(length - 1) {
            for (expected, share) in expected.iter_mut().zip(shares) {
                *expected = (text_bytes * share).min(text_bytes);
            }
        } else {
            for (expected, transition) in expected.iter_mut().zip(&transitions[length - sketch_depth..]) {
                *expected *= transition;
            }
        }
        table.row_mut(0, length).copy_from_slice(&expected);
    }
    Ok(Occurrences { table, sketch_depth })
}

/// A gram of the pattern: its index in the sketch, and the product of its symbols' scales.
struct Gram {
    key: usize,
    scale: f32,
}

/// For each length up to the sketch's longest, the share of the gram at each offset of the pattern.
fn shares(segment: &Segment, sketch: Option<&Region>, reader: &mut Reader, pattern: &Pattern) -> Result<Vec<Vec<f32>>> {
    let share_of = |index: usize| match pattern.only_code(index) {
        Some(code) => segment.code_shares()[usize::from(code)],
        None => pattern.codes(index).iter().map(|code| segment.code_shares()[usize::from(code)]).sum(),
    };
    let mut shares = vec![(0..pattern.len()).map(share_of).collect::<Vec<f32>>()];
    let Some(sketch) = sketch else { return Ok(shares) };
    let coding = &segment.coding;
    let bits = class_bits(&segment.coding);
    let pages = reader.pages(sketch, &std::array::from_fn::<u64, { BYTES / PAYLOAD }, _>(|index| index as u64))?;
    let table = shares_by_byte();
    let mut keys = Vec::with_capacity(pattern.len());
    let stored =
        |key: usize| table[usize::from(pages.get(key / PAYLOAD).map_or(UNSTORED_RARITY, |page| page[key % PAYLOAD]))];
    // One code stands in for each symbol, and is scaled by how much more or less common the symbol is than its class.
    keys.extend((0..pattern.len()).map(|index| class(coding, pattern.codes(index).iter().next().unwrap_or(1))));
    let scales: Vec<f32> = keys.iter().zip(&shares[0]).map(|(&key, share)| (share / stored(key)).sqrt()).collect();
    let mut grams: Vec<Gram> = keys.iter().zip(&scales).map(|(&key, &scale)| Gram { key, scale }).collect();
    for length in 2..=(KEY_BITS / bits) as usize {
        grams.pop();
        for (gram, (key, scale)) in grams.iter_mut().zip(keys.iter().zip(&scales).skip(length - 1)) {
            *gram = Gram { key: gram.key << bits | key, scale: gram.scale * scale };
        }
        shares.push(grams.iter().map(|gram| stored(gram.key) * gram.scale).collect());
    }
    Ok(shares)
}
