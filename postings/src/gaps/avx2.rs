//! Eight gaps at a time, one in each 32-bit lane. Each is below 2^28, so their sums are below 2^31.

use std::arch::x86_64::*;

use crate::varint::{Decoded, Linear, PADDING, Taken, decode_gaps_with};

/// Tables by *layout*: the lengths of four gaps, each less one and in two bits.
struct Layouts {
    /// The byte that goes to each byte of the four lanes, or 0x80 for none.
    shuffles: [[u8; 16]; 256],
    /// The four gaps' bytes in all.
    lengths: [u8; 256],
}

static LAYOUTS: Layouts = {
    let mut layouts = Layouts { shuffles: [[0x80; 16]; 256], lengths: [0; 256] };
    let mut index = 0;
    while index < 256 * 16 {
        let layout = index / 16;
        let byte = index % 16;
        let last_of_lane = layout >> (byte / 4 * 2) & 3;
        if byte % 4 <= last_of_lane {
            layouts.shuffles[layout][byte] = layouts.lengths[layout];
            layouts.lengths[layout] += 1;
        }
        index += 1;
    }
    layouts
};

/// The map must multiply by less than 2^32.
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub fn decode_gaps(padded: &[u8], length: usize, last: u64, limit: u64, map: Linear, out: &mut [u64]) -> Decoded {
    let short = |window: &_, ends, last, slots: &mut _| decode_short_gaps(window, ends, last, limit, map, slots);
    decode_gaps_with(short, padded, length, last, limit, map, out)
}

#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn decode_short_gaps(
    window: &[u8; PADDING],
    ends: u64,
    mut last: u64,
    limit: u64,
    map: Linear,
    slots: &mut [u64],
) -> Taken {
    // A gap's length less one is its end less its start. Only two bits matter, so all are subtracted at once.
    let low_bits = |marks: u64| [0xaaaa_aaaa_aaaa_aaaa, 0xcccc_cccc_cccc_cccc].map(|bit| _pext_u64(bit, marks));
    let end = low_bits(ends);
    let start = low_bits(ends << 1 | 1);
    let ones = end[0] ^ start[0];
    let twos = end[1] ^ start[1] ^ (!end[0] & start[0]);
    let splat = |word: u32| _mm256_set1_epi32(word as i32);
    let lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    let times = _mm256_set1_epi64x(map.times as i64);
    let mut at = 0;
    let mut count = 0;
    for slots in slots.chunks_mut(8) {
        let layouts = (_pdep_u64(ones >> count, 0x5555) | _pdep_u64(twos >> count, 0xaaaa)) as u16;
        let [low, high] = layouts.to_le_bytes().map(|layout| {
            let bytes = &window[at % 64..][..16];
            let shuffle = &LAYOUTS.shuffles[usize::from(layout)];
            at += usize::from(LAYOUTS.lengths[usize::from(layout)]);
            // SAFETY: both unaligned loads read the 16 bytes of their slice.
            unsafe { [_mm_loadu_si128(bytes.as_ptr().cast()), _mm_loadu_si128(shuffle.as_ptr().cast())] }
        });
        let words = _mm256_shuffle_epi8(_mm256_setr_m128i(low[0], high[0]), _mm256_setr_m128i(low[1], high[1]));
        // Join the digits of 7 bits in pairs, and then the pairs.
        let halves = _mm256_maddubs_epi16(splat(0x8001_8001), _mm256_and_si256(words, splat(0x7f7f_7f7f)));
        let mut sums = _mm256_madd_epi16(halves, splat(0x4000_0001));
        // A prefix sum over the lanes.
        sums = _mm256_add_epi32(sums, _mm256_slli_si256::<4>(sums));
        sums = _mm256_add_epi32(sums, _mm256_slli_si256::<8>(sums));
        let fourth = _mm256_shuffle_epi32::<0xff>(sums);
        sums = _mm256_add_epi32(sums, _mm256_permute2x128_si256::<0x08>(fourth, fourth));
        let base = _mm256_set1_epi64x(last.wrapping_mul(map.times).wrapping_add(map.plus) as i64);
        let mapped = [_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums)]
            .map(|four| _mm256_add_epi64(_mm256_mul_epu32(_mm256_cvtepu32_epi64(four), times), base));
        let target = slots.as_mut_ptr();
        let eighth = last + _mm256_extract_epi32::<7>(sums) as u64;
        if slots.len() == 8 && eighth < limit {
            // SAFETY: the two unaligned stores fill the eight slots.
            unsafe { target.cast::<[__m256i; 2]>().write_unaligned(mapped) };
            last = eighth;
            count += 8;
            continue;
        }
        // The slots or the values below the limit end here, so only some lanes are stored.
        let are_below = _mm256_cmpgt_epi32(splat(limit.saturating_sub(last).min(i32::MAX as u64) as u32), sums);
        let wanted = _mm256_and_si256(are_below, _mm256_cmpgt_epi32(splat(slots.len() as u32), lanes));
        for (half, mask) in [_mm256_castsi256_si128(wanted), _mm256_extracti128_si256::<1>(wanted)].iter().enumerate() {
            let target = target.wrapping_add(4 * half).cast();
            let mask = _mm256_cvtepi32_epi64(*mask);
            // SAFETY: the mask has only lanes whose slots exist, and the others touch no memory.
            unsafe { _mm256_maskstore_epi64(target, mask, mapped[half]) };
        }
        let taken = _mm256_movemask_ps(_mm256_castsi256_ps(wanted)).count_ones();
        let sum = _mm256_permutevar8x32_epi32(_mm256_and_si256(sums, wanted), splat(taken.wrapping_sub(1)));
        last += _mm256_cvtsi256_si32(sum) as u64;
        count += taken;
        break;
    }
    Taken { ends: _pdep_u64(_bzhi_u64(u64::MAX, count), ends), last }
}
