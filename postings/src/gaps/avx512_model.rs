//! Scalar models of the AVX-512 intrinsics that the gap decoder uses, so that any processor can test its logic.
//!
//! A vector is its bytes. Each model is compared with the real instruction on processors that have it.

use std::array::from_fn;

use zerocopy::{FromBytes, Immutable, IntoBytes, transmute};

type Vector = [u8; 64];

/// Lane `index` of a vector of `T`.
fn lane<T: FromBytes>(vector: &[u8], index: usize) -> T {
    T::read_from_prefix(&vector[index * size_of::<T>()..]).unwrap().0
}

fn from_lanes<T: IntoBytes + Immutable>(lane: impl Fn(usize) -> T) -> Vector {
    let lanes: Vec<T> = (0..64 / size_of::<T>()).map(lane).collect();
    lanes.as_bytes().try_into().unwrap()
}

fn lanewise<T: FromBytes + IntoBytes + Immutable>(a: Vector, b: Vector, combine: impl Fn(T, T) -> T) -> Vector {
    from_lanes(|index| combine(lane(&a, index), lane(&b, index)))
}

/// # Safety
/// The 64 bytes must be readable.
pub unsafe fn _mm512_loadu_si512(source: *const Vector) -> Vector {
    // SAFETY: the caller's promise.
    unsafe { source.read() }
}

/// # Safety
/// The lanes in the mask must be writable.
pub unsafe fn _mm512_mask_storeu_epi64(target: *mut i64, mask: u8, a: Vector) {
    for index in (0..8).filter(|index| mask >> index & 1 == 1) {
        // SAFETY: the caller's promise.
        unsafe { target.add(index).write_unaligned(lane(&a, index)) };
    }
}

pub fn _mm512_setzero_si512() -> Vector {
    [0; 64]
}

pub fn _mm512_set1_epi32(word: i32) -> Vector {
    transmute!([word; 16])
}

pub fn _mm512_set1_epi64(word: i64) -> Vector {
    transmute!([word; 8])
}

#[allow(clippy::too_many_arguments)]
#[rustfmt::skip]
pub fn _mm512_setr_epi32(
    a: i32, b: i32, c: i32, d: i32, e: i32, f: i32, g: i32, h: i32,
    i: i32, j: i32, k: i32, l: i32, m: i32, n: i32, o: i32, p: i32,
) -> Vector {
    transmute!([a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p])
}

/// Models of instructions that combine each lane of one vector with the same lane of another.
macro_rules! lanewise_models {
    ($($name:ident: $combine:expr,)+) => {
        $(pub fn $name(a: Vector, b: Vector) -> Vector {
            lanewise(a, b, $combine)
        })+
    };
}

lanewise_models! {
    _mm512_add_epi8: u8::wrapping_add,
    _mm512_add_epi32: u32::wrapping_add,
    _mm512_add_epi64: u64::wrapping_add,
    _mm512_sub_epi32: u32::wrapping_sub,
    _mm512_mullo_epi32: u32::wrapping_mul,
    _mm512_mullo_epi64: u64::wrapping_mul,
    _mm512_and_si512: |a: u64, b| a & b,
    _mm512_andnot_si512: |a: u64, b| !a & b,
    _mm512_xor_si512: |a: u64, b| a ^ b,
}

pub fn _mm512_slli_epi32<const BITS: u32>(a: Vector) -> Vector {
    from_lanes(|index| lane::<u32>(&a, index) << BITS)
}

/// Unsigned bytes of `a` times signed bytes of `b`, added in pairs with saturation.
pub fn _mm512_maddubs_epi16(a: Vector, b: Vector) -> Vector {
    let product = |index: usize| i16::from(a[index]) * i16::from(b[index] as i8);
    from_lanes(|index| product(2 * index).saturating_add(product(2 * index + 1)))
}

/// Signed 16-bit products, added in pairs.
pub fn _mm512_maskz_madd_epi16(mask: u16, a: Vector, b: Vector) -> Vector {
    let product = |index| i32::from(lane::<i16>(&a, index)) * i32::from(lane::<i16>(&b, index));
    from_lanes(|index| if mask >> index & 1 == 1 { product(2 * index).wrapping_add(product(2 * index + 1)) } else { 0 })
}

pub fn _mm512_alignr_epi32<const LANES: usize>(high: Vector, low: Vector) -> Vector {
    let both = [low, high].concat();
    from_lanes(|index| lane::<u32>(&both, index + LANES))
}

pub fn _mm512_maskz_compress_epi8(mask: u64, a: Vector) -> Vector {
    let mut chosen = (0..64).filter(|index| mask >> index & 1 == 1).map(|index| a[index]);
    from_fn(|_| chosen.next().unwrap_or(0))
}

pub fn _mm512_permutexvar_epi8(indexes: Vector, a: Vector) -> Vector {
    indexes.map(|index| a[usize::from(index % 64)])
}

pub fn _mm512_permutexvar_epi64(indexes: Vector, a: Vector) -> Vector {
    from_lanes(|index| lane::<u64>(&a, (lane::<u64>(&indexes, index) % 8) as usize))
}

pub fn _mm512_cvtepu32_epi64(a: [u8; 32]) -> Vector {
    from_lanes(|index| u64::from(lane::<u32>(&a, index)))
}

pub fn _mm512_extracti64x4_epi64<const HALF: usize>(a: Vector) -> [u8; 32] {
    lane(&a, HALF)
}

pub fn _mm512_castsi512_si256(a: Vector) -> [u8; 32] {
    lane(&a, 0)
}

pub fn _mm512_castsi512_si128(a: Vector) -> [u8; 16] {
    lane(&a, 0)
}

pub fn _mm_cvtsi128_si64(a: [u8; 16]) -> i64 {
    lane(&a, 0)
}

mod tests {
    use std::arch::x86_64::__m512i;
    use std::is_x86_feature_detected as has;

    use super::*;

    /// Evaluates each expression over the models and over the real intrinsics, with random vectors and a random mask.
    macro_rules! assert_models_agree {
        (|$a:ident, $b:ident, $mask:ident| $($expression:expr),+ $(,)?) => {
            let mut random = fastrand::Rng::with_seed(1);
            for _ in 0..200 {
                let [$a, $b]: [Vector; 2] = from_fn(|_| from_fn(|_| random.u8(..)));
                let $mask = random.u64(..);
                $({
                    // SAFETY: the test has checked the processor's features, and each pointer is to a whole vector.
                    #[allow(unused_unsafe)]
                    let (modelled, real) = unsafe {
                        let modelled = $expression;
                        #[allow(unused_variables)]
                        let [$a, $b]: [__m512i; 2] = std::mem::transmute([$a, $b]);
                        let real = {
                            use std::arch::x86_64::*;
                            $expression
                        };
                        (modelled, std::mem::transmute::<__m512i, Vector>(real))
                    };
                    assert_eq!(modelled, real, "{}", stringify!($expression));
                })+
            }
        };
    }

    #[test]
    fn the_models_agree_with_the_instructions_that_this_processor_has() {
        if has!("avx512f") && has!("avx512bw") && has!("avx512dq") {
            assert_models_agree! { |a, b, mask|
                _mm512_loadu_si512(&raw const a),
                { let mut stored = a; _mm512_mask_storeu_epi64((&raw mut stored).cast(), mask as u8, b); stored },
                _mm512_setzero_si512(),
                _mm512_set1_epi32(mask as i32),
                _mm512_set1_epi64(_mm_cvtsi128_si64(_mm512_castsi512_si128(a))),
                _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
                _mm512_add_epi8(a, b),
                _mm512_add_epi32(a, b),
                _mm512_add_epi64(a, b),
                _mm512_sub_epi32(a, b),
                _mm512_mullo_epi32(a, b),
                _mm512_mullo_epi64(a, b),
                _mm512_and_si512(a, b),
                _mm512_andnot_si512(a, b),
                _mm512_xor_si512(a, b),
                _mm512_slli_epi32::<2>(a),
                _mm512_maddubs_epi16(a, b),
                _mm512_maskz_madd_epi16(mask as u16, a, b),
                _mm512_alignr_epi32::<15>(a, b),
                _mm512_alignr_epi32::<8>(a, b),
                _mm512_permutexvar_epi64(a, b),
                _mm512_cvtepu32_epi64(_mm512_castsi512_si256(a)),
                _mm512_cvtepu32_epi64(_mm512_extracti64x4_epi64::<1>(a)),
            }
        }
        if has!("avx512vbmi") && has!("avx512vbmi2") {
            assert_models_agree! { |a, b, mask| _mm512_maskz_compress_epi8(mask, a), _mm512_permutexvar_epi8(a, b) }
        }
    }
}
