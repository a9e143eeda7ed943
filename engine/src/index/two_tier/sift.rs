//! Comparing a string's signature with those of a page of members.

use std::ops::Range;

use super::bounds::Allowance;
use super::layout::Columns;
use super::signature::Signature;

/// A bound on the edits between a member and the string, or `None` if it is surely too far.
#[inline(always)]
pub(super) fn least_edits(member: Signature, string: Signature, allowance: &Allowance) -> Option<u32> {
    let excess = |own: u64, other: u64| allowance.excess((own & !other).count_ones(), (other & !own).count_ones());
    let edits = excess(member.frequencies, string.frequencies);
    (edits <= allowance.k && excess(member.grams, string.grams) <= allowance.loss.most(allowance.k, edits))
        .then_some(edits)
}

/// Starts bringing the slots' signatures into the processor's cache. Waiting for them is most of a search's time.
#[inline]
pub(super) fn prefetch(page: Columns, slots: Range<usize>) {
    let words =
        (slots.start / 8..slots.end.div_ceil(8)).flat_map(|at| [&page.frequencies[8 * at], &page.grams[8 * at]]);
    words.for_each(gramstore_pagefile::prefetch);
}

/// Visits each of the slots that passes [`least_edits`], with that bound.
#[inline]
#[allow(unsafe_code)]
pub(super) fn sift(
    page: Columns,
    slots: Range<usize>,
    string: Signature,
    allowance: &Allowance,
    visit: impl FnMut(usize, u32),
) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512vpopcntdq") && is_x86_feature_detected!("avx512f") {
        // SAFETY: the processor has the features that the function is compiled for, and they imply POPCNT.
        return unsafe { x86::sift_eights(page, slots, string, allowance, visit) };
    } else if is_x86_feature_detected!("popcnt") {
        // SAFETY: the processor has the feature that the function is compiled for.
        return unsafe { x86::sift_counting(page, slots, string, allowance, visit) };
    }
    sift_plainly(page, slots, string, allowance, visit);
}

#[inline(always)]
pub(super) fn sift_plainly(
    page: Columns,
    slots: Range<usize>,
    string: Signature,
    allowance: &Allowance,
    mut visit: impl FnMut(usize, u32),
) {
    for slot in slots {
        if let Some(edits) = least_edits(page.signature(slot), string, allowance) {
            visit(slot, edits);
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86 {
    use std::arch::x86_64::*;

    use super::*;

    #[target_feature(enable = "popcnt")]
    pub fn sift_counting(
        page: Columns,
        slots: Range<usize>,
        string: Signature,
        allowance: &Allowance,
        visit: impl FnMut(usize, u32),
    ) {
        sift_plainly(page, slots, string, allowance, visit);
    }

    #[target_feature(enable = "avx512f,avx512vpopcntdq,popcnt")]
    pub fn sift_eights(
        page: Columns,
        slots: Range<usize>,
        string: Signature,
        allowance: &Allowance,
        mut visit: impl FnMut(usize, u32),
    ) {
        let all = |value: u32| _mm512_set1_epi64(value.into());
        let Allowance { k, longer, shorter, loss } = *allowance;
        let excess = |words: &[[u8; 8]; 8], other: u64| {
            // SAFETY: the reference is to 64 bytes, and the load needs no alignment.
            let (own, other) = (unsafe { _mm512_loadu_si512(words.as_ptr().cast()) }, _mm512_set1_epi64(other as i64));
            let extra = _mm512_add_epi64(_mm512_popcnt_epi64(_mm512_andnot_si512(other, own)), all(shorter));
            _mm512_max_epu64(extra, _mm512_add_epi64(_mm512_popcnt_epi64(_mm512_andnot_si512(own, other)), all(longer)))
        };
        let eights = slots.start / 8..slots.end.div_ceil(8);
        let (frequencies, grams) = (page.frequencies.as_chunks().0, page.grams.as_chunks().0);
        for ((eight, frequencies), grams) in eights.clone().zip(&frequencies[eights.clone()]).zip(&grams[eights]) {
            let edits = excess(frequencies, string.frequencies);
            let lost =
                _mm512_add_epi64(excess(grams, string.grams), _mm512_mul_epu32(edits, all(loss.any - loss.edit)));
            let mut passed =
                _mm512_mask_cmple_epu64_mask(_mm512_cmple_epu64_mask(edits, all(k)), lost, all(k * loss.any));
            while passed != 0 {
                let slot = 8 * eight + passed.trailing_zeros() as usize;
                passed &= passed - 1;
                if slots.contains(&slot) {
                    sift_plainly(page, slot..slot + 1, string, allowance, &mut visit);
                }
            }
        }
    }
}
