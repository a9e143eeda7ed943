//! The signature filter: comparing a string's signature with those of a page of members.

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Instructions {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Popcnt,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Instructions {
    #[inline]
    pub fn fastest() -> Self {
        if crate::cpu::is_portable() {
            return Self::Portable;
        }
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx512vpopcntdq") && is_x86_feature_detected!("avx512f") {
            return Self::Avx512;
        } else if is_x86_feature_detected!("popcnt") {
            return Self::Popcnt;
        }
        Self::Portable
    }
}

/// Visits each of the slots that passes [`least_edits`], with that bound.
#[inline]
#[allow(unsafe_code)]
pub(super) fn filter_signatures(
    page: Columns,
    slots: Range<usize>,
    string: Signature,
    allowance: &Allowance,
    visit: impl FnMut(usize, u32),
) {
    match Instructions::fastest() {
        Instructions::Portable => filter_one_by_one(page, slots, string, allowance, visit),
        // SAFETY: `fastest` saw that the processor has the feature that the function is compiled for.
        #[cfg(target_arch = "x86_64")]
        Instructions::Popcnt => unsafe { x86::filter_with_popcnt(page, slots, string, allowance, visit) },
        // SAFETY: as above. Those features imply POPCNT.
        #[cfg(target_arch = "x86_64")]
        Instructions::Avx512 => unsafe { x86::filter_eight_at_once(page, slots, string, allowance, visit) },
    }
}

#[inline(always)]
pub(super) fn filter_one_by_one(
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
pub(super) mod x86 {
    use std::arch::x86_64::*;

    use super::*;

    #[target_feature(enable = "popcnt")]
    pub fn filter_with_popcnt(
        page: Columns,
        slots: Range<usize>,
        string: Signature,
        allowance: &Allowance,
        visit: impl FnMut(usize, u32),
    ) {
        filter_one_by_one(page, slots, string, allowance, visit);
    }

    /// Defines the kernel over whichever intrinsics are in scope, so that tests can run it over scalar models of them.
    macro_rules! define_eight_at_once {
        ($(#[$attribute:meta])*) => {
            $(#[$attribute])*
            pub fn filter_eight_at_once(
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
                    let own = unsafe { _mm512_loadu_si512(words.as_ptr().cast()) };
                    let other = _mm512_set1_epi64(other as i64);
                    let extra = _mm512_add_epi64(_mm512_popcnt_epi64(_mm512_andnot_si512(other, own)), all(shorter));
                    let lacking = _mm512_add_epi64(_mm512_popcnt_epi64(_mm512_andnot_si512(own, other)), all(longer));
                    _mm512_max_epu64(extra, lacking)
                };
                let eights = slots.start / 8..slots.end.div_ceil(8);
                let frequencies = &page.frequencies.as_chunks().0[eights.clone()];
                let grams = &page.grams.as_chunks().0[eights.clone()];
                for ((eight, frequencies), grams) in eights.zip(frequencies).zip(grams) {
                    let edits = excess(frequencies, string.frequencies);
                    let unused_loss = _mm512_mul_epu32(edits, all(loss.any - loss.edit));
                    let lost = _mm512_add_epi64(excess(grams, string.grams), unused_loss);
                    let mut passed =
                        _mm512_mask_cmple_epu64_mask(_mm512_cmple_epu64_mask(edits, all(k)), lost, all(k * loss.any));
                    while passed != 0 {
                        let slot = 8 * eight + passed.trailing_zeros() as usize;
                        passed &= passed - 1;
                        if slots.contains(&slot) {
                            filter_one_by_one(page, slot..slot + 1, string, allowance, &mut visit);
                        }
                    }
                }
            }
        };
    }

    define_eight_at_once! {
        #[target_feature(enable = "avx512f,avx512vpopcntdq,popcnt")]
    }

    /// The same kernel, for any processor.
    #[cfg(test)]
    pub mod modelled {
        use super::super::*;
        use crate::avx512_model::*;

        define_eight_at_once! {}
    }
}
