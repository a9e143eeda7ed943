//! Gathering one bit from each of 64 bytes, on each kind of processor.
#![allow(unsafe_code)]

/// Bit `BIT` of each byte, the first byte's lowest.
pub(super) trait Gather: Copy {
    fn plane<const BIT: i32>(self, block: &[u8; 64]) -> u64;
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Gather for Portable {
    #[inline(always)]
    fn plane<const BIT: i32>(self, block: &[u8; 64]) -> u64 {
        block.as_chunks::<8>().0.iter().rev().fold(0, |plane, bytes| {
            plane << 8
                | (u64::from_le_bytes(*bytes) >> BIT & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56
        })
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) use x86::{Avx2, Avx512};

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::Gather;

    /// Proof that the processor has AVX2.
    #[derive(Clone, Copy)]
    pub struct Avx2(());

    impl Avx2 {
        pub fn detect() -> Option<Self> {
            (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")).then_some(Self(()))
        }
    }

    impl Gather for Avx2 {
        #[inline(always)]
        fn plane<const BIT: i32>(self, block: &[u8; 64]) -> u64 {
            // SAFETY: `self` proves AVX2, and the two unaligned loads read exactly the block.
            unsafe {
                let count = _mm_cvtsi32_si128(7 - BIT);
                let low = block.as_ptr().cast::<__m256i>();
                let first = _mm256_movemask_epi8(_mm256_sll_epi16(_mm256_loadu_si256(low), count));
                let second = _mm256_movemask_epi8(_mm256_sll_epi16(_mm256_loadu_si256(low.add(1)), count));
                u64::from(first as u32) | u64::from(second as u32) << 32
            }
        }
    }

    /// Proof that the processor has AVX-512 F and BW.
    #[derive(Clone, Copy)]
    pub struct Avx512(());

    impl Avx512 {
        pub fn detect() -> Option<Self> {
            (is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw")).then_some(Self(()))
        }
    }

    /// Implements [`Gather`] over whichever intrinsics are in scope, so that tests can run it over scalar models of them.
    macro_rules! gather_with_avx512 {
        ($proof:ty) => {
            impl Gather for $proof {
                #[inline(always)]
                fn plane<const BIT: i32>(self, block: &[u8; 64]) -> u64 {
                    // SAFETY: `self` proves that the intrinsics can run, and the unaligned load reads exactly the block.
                    unsafe {
                        _mm512_test_epi8_mask(_mm512_loadu_si512(block.as_ptr().cast()), _mm512_set1_epi8(1 << BIT))
                    }
                }
            }
        };
    }

    gather_with_avx512!(Avx512);

    #[cfg(test)]
    mod tests {
        use super::super::{Gather, Portable};
        use crate::avx512_model::*;

        #[derive(Clone, Copy)]
        struct Modelled;

        gather_with_avx512!(Modelled);

        fn planes(gather: impl Gather, block: &[u8; 64]) -> [u64; 5] {
            [Gather::plane::<0>, Gather::plane::<1>, Gather::plane::<2>, Gather::plane::<3>, Gather::plane::<4>]
                .map(|plane| plane(gather, block))
        }

        #[test]
        fn the_avx512_gather_agrees_with_the_portable_one_over_models() {
            let mut random = fastrand::Rng::with_seed(1);
            for _ in 0..200 {
                let block = std::array::from_fn(|_| random.u8(..));
                assert_eq!(planes(Modelled, &block), planes(Portable, &block));
            }
        }
    }
}
