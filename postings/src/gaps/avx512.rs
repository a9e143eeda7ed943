//! Sixteen gaps at a time, one in each 32-bit lane. Each is below 2^28, so their sums fit too.

use std::arch::x86_64::*;

use crate::varint::{Decoded, Linear, PADDING, all_or_none, decode_gaps_with};

#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vbmi,avx512vbmi2,bmi1,bmi2,lzcnt,popcnt")]
pub fn decode_gaps(padded: &[u8], length: usize, last: u64, limit: u64, map: Linear, out: &mut [u64]) -> Decoded {
    let short = |window: &_, ends, last, map, slots: &mut _| decode_short_gaps(window, ends, last, map, slots);
    decode_gaps_with(all_or_none(short, limit, map), padded, length, last, limit, map, out)
}

/// Defines the twin of [`crate::varint::decode_short_gaps`] over whichever intrinsics are in scope, so that tests can
/// run it over scalar models of them.
macro_rules! define_kernel {
    ($(#[$attribute:meta])*) => {
        $(#[$attribute])*
        pub fn decode_short_gaps(window: &[u8; PADDING], ends: u64, last: u64, map: Linear, slots: &mut [u64]) -> u64 {
            // SAFETY: the window is longer than the 64 bytes that the unaligned load reads.
            let bytes = unsafe { _mm512_loadu_si512(window.as_ptr().cast()) };
            let zero = _mm512_setzero_si512();
            let splat = |word: u32| _mm512_set1_epi32(word as i32);
            let lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
            // Each byte of a lane has the number of the lane's gap, and its own number in the lane.
            let mut gap_numbers = _mm512_mullo_epi32(lanes, splat(0x0101_0101));
            let byte_numbers = splat(0x0302_0100);
            // Byte `i` of `starts` is the offset of gap `i` in the window.
            let offsets = _mm512_add_epi8(_mm512_slli_epi32::<2>(gap_numbers), byte_numbers);
            let starts = _mm512_maskz_compress_epi8(ends << 1 | 1, offsets);
            let [mut base, times, plus] = [last, map.times, map.plus].map(|word| _mm512_set1_epi64(word as i64));
            for slots in slots.chunks_mut(16) {
                let wanted = ((1_u32 << slots.len()) - 1) as u16;
                // Gather four bytes from each gap's start, and clear those after its end.
                let sources = _mm512_add_epi8(_mm512_permutexvar_epi8(gap_numbers, starts), byte_numbers);
                let words = _mm512_permutexvar_epi8(sources, bytes);
                let stops = _mm512_andnot_si512(words, splat(0x8080_8080));
                let own_bytes = _mm512_xor_si512(stops, _mm512_sub_epi32(stops, splat(1)));
                let digits = _mm512_and_si512(_mm512_and_si512(words, own_bytes), splat(0x7f7f_7f7f));
                // Join the digits of 7 bits in pairs, and then the pairs.
                let halves = _mm512_maddubs_epi16(splat(0x8001_8001), digits);
                let mut sums = _mm512_maskz_madd_epi16(wanted, halves, splat(0x4000_0001));
                // A prefix sum over the lanes.
                sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<15>(sums, zero));
                sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<14>(sums, zero));
                sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<12>(sums, zero));
                sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<8>(sums, zero));
                let low = _mm512_add_epi64(base, _mm512_cvtepu32_epi64(_mm512_castsi512_si256(sums)));
                let high = _mm512_add_epi64(base, _mm512_cvtepu32_epi64(_mm512_extracti64x4_epi64::<1>(sums)));
                for (values, first) in [(low, 0), (high, 8)] {
                    let mapped = _mm512_add_epi64(_mm512_mullo_epi64(values, times), plus);
                    let target = slots.as_mut_ptr().wrapping_add(first);
                    // SAFETY: the mask has a bit for each slot that exists, and the other lanes touch no memory.
                    unsafe { _mm512_mask_storeu_epi64(target.cast(), (wanted >> first) as u8, mapped) };
                }
                base = _mm512_permutexvar_epi64(_mm512_set1_epi64(7), high);
                gap_numbers = _mm512_add_epi8(gap_numbers, splat(0x1010_1010));
            }
            _mm_cvtsi128_si64(_mm512_castsi512_si128(base)) as u64
        }
    };
}

define_kernel! {
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vbmi,avx512vbmi2,bmi1,bmi2,lzcnt,popcnt")]
}

/// The same kernel, for any processor.
#[cfg(test)]
pub mod modelled {
    use super::{Linear, PADDING};
    use crate::gaps::avx512_model::*;

    define_kernel! {}
}
