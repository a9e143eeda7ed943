//! Scalar models of the AVX-512 intrinsics that the kernels use, so that any processor can test their logic.
//!
//! A vector is eight words. Each model is compared with the real instruction on processors that have it.
#![allow(unsafe_code)]

use std::array::from_fn;

use zerocopy::IntoBytes;

type Vector = [u64; 8];

/// # Safety
/// The 64 bytes must be readable.
pub unsafe fn _mm512_loadu_si512(source: *const Vector) -> Vector {
    // SAFETY: the caller's promise.
    unsafe { source.read_unaligned() }
}

pub fn _mm512_set1_epi8(byte: i8) -> Vector {
    [u64::from_le_bytes([byte as u8; 8]); 8]
}

pub fn _mm512_set1_epi64(word: i64) -> Vector {
    [word as u64; 8]
}

pub fn _mm512_add_epi64(a: Vector, b: Vector) -> Vector {
    from_fn(|lane| a[lane].wrapping_add(b[lane]))
}

/// Multiplies the low halves of the words.
pub fn _mm512_mul_epu32(a: Vector, b: Vector) -> Vector {
    from_fn(|lane| u64::from(a[lane] as u32) * u64::from(b[lane] as u32))
}

pub fn _mm512_max_epu64(a: Vector, b: Vector) -> Vector {
    from_fn(|lane| a[lane].max(b[lane]))
}

pub fn _mm512_andnot_si512(a: Vector, b: Vector) -> Vector {
    from_fn(|lane| !a[lane] & b[lane])
}

pub fn _mm512_popcnt_epi64(a: Vector) -> Vector {
    a.map(|word| word.count_ones().into())
}

pub fn _mm512_cmple_epu64_mask(a: Vector, b: Vector) -> u8 {
    (0..8).map(|lane| u8::from(a[lane] <= b[lane]) << lane).sum()
}

pub fn _mm512_mask_cmple_epu64_mask(mask: u8, a: Vector, b: Vector) -> u8 {
    mask & _mm512_cmple_epu64_mask(a, b)
}

/// Which bytes have a set bit in common.
pub fn _mm512_test_epi8_mask(a: Vector, b: Vector) -> u64 {
    (0..64).map(|byte| u64::from(a.as_bytes()[byte] & b.as_bytes()[byte] != 0) << byte).sum()
}

mod tests {
    use std::arch::x86_64::__m512i;

    use super::*;

    /// # Safety
    /// Both types must be plain bytes.
    unsafe fn as_type_of<M, R>(_modelled: &M, real: R) -> M {
        assert_eq!(size_of::<M>(), size_of::<R>());
        // SAFETY: the caller's promise, and the sizes are equal.
        unsafe { std::mem::transmute_copy(&real) }
    }

    /// Asserts that each expression gives the same bytes over the models and over the real intrinsics.
    macro_rules! assert_same {
        ($a:ident, $b:ident: $($expression:expr),+) => {$(
            // SAFETY: the features were checked, pointers are to whole vectors, and results are plain bytes.
            #[allow(unused_unsafe, unused_variables)]
            unsafe {
                let modelled = $expression;
                let [$a, $b]: [__m512i; 2] = std::mem::transmute([$a, $b]);
                let real = {
                    use std::arch::x86_64::*;
                    $expression
                };
                assert_eq!(modelled, as_type_of(&modelled, real), "{}", stringify!($expression));
            }
        )+};
    }

    #[test]
    fn the_models_agree_with_the_instructions_that_this_processor_has() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            // Words of all sizes, so that some are equal.
            let [a, b]: [Vector; 2] = from_fn(|_| from_fn(|_| random.u64(..) >> random.u32(..64)));
            let word = random.i64(..);
            if is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw") {
                assert_same!(a, b:
                    _mm512_loadu_si512(&raw const a),
                    _mm512_set1_epi8(word as i8),
                    _mm512_set1_epi64(word),
                    _mm512_add_epi64(a, b),
                    _mm512_mul_epu32(a, b),
                    _mm512_max_epu64(a, b),
                    _mm512_andnot_si512(a, b),
                    _mm512_cmple_epu64_mask(a, b),
                    _mm512_mask_cmple_epu64_mask(word as u8, a, b),
                    _mm512_test_epi8_mask(a, b)
                );
            }
            if is_x86_feature_detected!("avx512vpopcntdq") {
                assert_same!(a, b: _mm512_popcnt_epi64(a));
            }
        }
    }
}
