//! Letting the compiler use newer instructions for a hot loop, where the processor has them.
#![allow(unsafe_code)]

/// Runs `work`, which must be inlined with all that it calls to gain anything.
#[inline(always)]
pub fn accelerated<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn newer<T>(work: impl FnOnce() -> T) -> T {
            work()
        }

        if *IS_NEWER {
            // SAFETY: the processor has every feature that the function enables.
            return unsafe { newer(work) };
        }
    }
    work()
}

#[cfg(target_arch = "x86_64")]
static IS_NEWER: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
    use std::is_x86_feature_detected as has;
    let has_all = has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt");
    has_all && std::env::var_os("GRAMSTORE_PORTABLE").is_none()
});

/// AMD's processors, which alone have SSE4a, took hundreds of cycles for `pext` until they gained VAES.
#[cfg(target_arch = "x86_64")]
pub(crate) static HAS_FAST_BIT_GATHERS: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
    use std::is_x86_feature_detected as has;
    *IS_NEWER && (!has!("sse4a") || has!("vaes"))
});

#[cfg(target_arch = "x86_64")]
pub(crate) static HAS_BYTE_SHUFFLES: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
    use std::is_x86_feature_detected as has;
    *IS_NEWER && has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vbmi") && has!("avx512vbmi2")
});
