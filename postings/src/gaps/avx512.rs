//! Sixteen gaps at a time, one in each 32-bit lane. Each is below 2^28, so their sums fit too.

use std::arch::x86_64::*;

use crate::varint::{Decoded, Linear, PADDING, all_or_none, decode_gaps_with};

#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vbmi,avx512vbmi2,bmi1,bmi2,lzcnt,popcnt")]
pub fn decode_gaps(padded: &[u8], length: usize, last: u64, limit: u64, map: Linear, out: &mut [u64]) -> Decoded {
    let short = |window: &_, ends, last, map, slots: &mut _| decode_short_gaps(window, ends, last, map, slots);
    decode_gaps_with(all_or_none(short, limit, map), padded, length, last, limit, map, out)
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vbmi,avx512vbmi2,bmi1,bmi2,lzcnt,popcnt")]
fn decode_short_gaps(window: &[u8; PADDING], ends: u64, last: u64, map: Linear, slots: &mut [u64]) -> u64 {
    // SAFETY: the window is longer than the 64 bytes that the unaligned load reads.
    let bytes = unsafe { _mm512_loadu_si512(window.as_ptr().cast()) };
    let (zero, all) = (_mm512_setzero_si512(), |word: u32| _mm512_set1_epi32(word as i32));
    let lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    let (mut own_gap, next_bytes) = (_mm512_mullo_epi32(lanes, all(0x0101_0101)), all(0x0302_0100));
    let offsets = _mm512_add_epi8(_mm512_slli_epi32::<2>(own_gap), next_bytes);
    let starts = _mm512_maskz_compress_epi8(ends << 1 | 1, offsets);
    let [mut base, times, plus] = [last, map.times, map.plus].map(|word| _mm512_set1_epi64(word as i64));
    for slots in slots.chunks_mut(16) {
        let wanted = ((1_u32 << slots.len()) - 1) as u16;
        let places = _mm512_add_epi8(_mm512_permutexvar_epi8(own_gap, starts), next_bytes);
        let words = _mm512_permutexvar_epi8(places, bytes);
        let stops = _mm512_andnot_si512(words, all(0x8080_8080));
        let own_bytes = _mm512_xor_si512(stops, _mm512_sub_epi32(stops, all(1)));
        let digits = _mm512_and_si512(_mm512_and_si512(words, own_bytes), all(0x7f7f_7f7f));
        let halves = _mm512_maddubs_epi16(all(0x8001_8001), digits);
        let mut sums = _mm512_maskz_madd_epi16(wanted, halves, all(0x4000_0001));
        sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<15>(sums, zero));
        sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<14>(sums, zero));
        sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<12>(sums, zero));
        sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<8>(sums, zero));
        let low = _mm512_add_epi64(base, _mm512_cvtepu32_epi64(_mm512_castsi512_si256(sums)));
        let high = _mm512_add_epi64(base, _mm512_cvtepu32_epi64(_mm512_extracti64x4_epi64::<1>(sums)));
        for (values, first) in [(low, 0), (high, 8)] {
            let mapped = _mm512_add_epi64(_mm512_mullo_epi64(values, times), plus);
            let place = slots.as_mut_ptr().wrapping_add(first);
            // SAFETY: the mask has a bit for each slot that exists, and the other lanes touch no memory.
            unsafe { _mm512_mask_storeu_epi64(place.cast(), (wanted >> first) as u8, mapped) };
        }
        base = _mm512_permutexvar_epi64(_mm512_set1_epi64(7), high);
        own_gap = _mm512_add_epi8(own_gap, all(0x1010_1010));
    }
    _mm_cvtsi128_si64(_mm512_castsi512_si128(base)) as u64
}
