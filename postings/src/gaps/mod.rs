//! Decoding gaps as fast as this processor can.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(all(test, target_arch = "x86_64"))]
mod avx512_model;

#[cfg(target_arch = "x86_64")]
use crate::cpu::Features;
use crate::cpu::accelerated;
use crate::varint::{Decoded, Linear, all_or_none, decode_gaps_with, decode_short_gaps};

/// See [`decode_gaps_with`].
#[inline]
pub(crate) fn decode_gaps(
    padded: &[u8],
    length: usize,
    last: u64,
    limit: u64,
    map: Linear,
    out: &mut [u64],
) -> Decoded {
    #[cfg(target_arch = "x86_64")]
    if Features::get().has(Features::AVX512_VBMI) {
        // SAFETY: the processor has every feature that the function enables.
        return unsafe { avx512::decode_gaps(padded, length, last, limit, map, out) };
    }
    #[cfg(target_arch = "x86_64")]
    if Features::get().has(Features::FAST_PEXT) && map.times >> 32 == 0 {
        // SAFETY: the processor has every feature that the function enables.
        return unsafe { avx2::decode_gaps(padded, length, last, limit, map, out) };
    }
    accelerated(
        #[inline(always)]
        || decode_gaps_with(all_or_none(decode_short_gaps, limit, map), padded, length, last, limit, map, out),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::varint::{PADDING, Taken, encode_gaps};

    #[test]
    fn each_processors_decoder_agrees_with_one_that_takes_a_gap_at_a_time() {
        let mut random = fastrand::Rng::with_seed(1);
        #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
        for round in 0..20_000 {
            let (bits, spread, mut bytes, mut sum) = (random.u32(1..=30), random.u32(1..30), Vec::new(), 0);
            let gaps = (0..random.usize(..200)).map(|_| random.u64(..1 << bits) >> random.u32(..spread));
            let values: Vec<u64> = gaps.map(|gap| (sum += gap, sum).1).collect();
            encode_gaps(&values, 0, &mut bytes);
            let (length, last) = (random.usize(..=bytes.len()), random.u64(..1 << 40));
            bytes.extend((0..PADDING).map(|_| random.u8(..)));
            let limit = [last + random.u64(..=2 * sum), last + random.choice(&values).unwrap_or(&0)][random.usize(..2)];
            let map = Linear { times: random.u64(..) >> random.u32(..64), plus: random.u64(..) };
            let room = random.usize(..250);
            let run = |decode: &dyn Fn(&mut [u64]) -> Decoded| {
                let mut out = vec![0; room];
                let done = decode(&mut out);
                (out[..done.values].to_vec(), done)
            };
            let none = |_: &_, _, last, _: &mut _| Taken { ends: 0, last };
            let plain = run(&|out| decode_gaps_with(none, &bytes, length, last, limit, map, out));
            assert_eq!(run(&|out| decode_gaps(&bytes, length, last, limit, map, out)), plain);
            #[cfg(target_arch = "x86_64")]
            if round % 8 == 0 {
                let modelled = || all_or_none(avx512::modelled::decode_short_gaps, limit, map);
                assert_eq!(run(&|out| decode_gaps_with(modelled(), &bytes, length, last, limit, map, out)), plain);
            }
            #[cfg(target_arch = "x86_64")]
            if Features::get().has(Features::FAST_PEXT) && map.times >> 32 == 0 {
                // SAFETY: the processor has every feature that the function enables.
                assert_eq!(run(&|out| unsafe { avx2::decode_gaps(&bytes, length, last, limit, map, out) }), plain);
            }
        }
    }
}
