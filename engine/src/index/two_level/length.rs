//! Estimating the length of subsequence that makes the index smallest.

use crate::error::Result;
use crate::segment::{Segment, for_each_chunk};

const SHORTEST: usize = 3;
const REGISTER_BITS: u32 = 12;

/// Counts distinct values to within a few percent (HyperLogLog; Flajolet and others, 2007).
struct HyperLogLog(Vec<u8>);

impl HyperLogLog {
    #[inline]
    fn add(&mut self, value: u64) {
        let mix = |value: u64| (value ^ value >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = mix(mix(mix(value)));
        let register = &mut self.0[(hash >> (64 - REGISTER_BITS)) as usize];
        *register = (*register).max((hash << REGISTER_BITS).leading_zeros() as u8 + 1);
    }

    fn count(&self) -> f64 {
        let size = self.0.len() as f64;
        let empty = self.0.iter().filter(|&&rank| rank == 0).count() as f64;
        let raw = 0.7213 * size * size / self.0.iter().map(|&rank| 0.5_f64.powi(rank.into())).sum::<f64>();
        if raw < 2.5 * size && empty > 0.0 { size * (size / empty).ln() } else { raw }
    }
}

/// The m with the fewest postings: one for each subsequence, and one for each gram of each distinct subsequence.
pub(super) fn smallest(segment: &Segment, gram_length: impl Fn(usize) -> usize) -> Result<usize> {
    let longest = segment.coding.depth as usize;
    let bits = segment.coding.bits as usize;
    let mut sketches: Vec<_> = (SHORTEST..=longest).map(|m| (m, HyperLogLog(vec![0; 1 << REGISTER_BITS]))).collect();
    let mut keys = Vec::new();
    let mut symbols = 0.0;
    for_each_chunk(segment, segment.coding, 0..segment.text.bytes(), 0, |chunk| {
        let mut rolling = 0;
        keys.clear();
        keys.extend(chunk.codes.iter().map(|&code| {
            rolling = rolling << bits | u64::from(code);
            rolling
        }));
        for (m, sketch) in &mut sketches {
            keys.iter().skip(*m - 1).step_by(*m).for_each(|key| sketch.add(key << (64 - *m * bits)));
        }
        symbols += keys.len() as f64;
        Ok(())
    })?;
    let postings = |(m, sketch): &(usize, HyperLogLog)| {
        symbols / *m as f64 + sketch.count() * (m + 1).saturating_sub(gram_length(*m)) as f64
    };
    Ok(sketches.iter().min_by(|a, b| postings(a).total_cmp(&postings(b))).map_or(SHORTEST, |best| best.0))
}
