//! Letting the compiler use newer instructions for a hot loop, where the processor has them.
#![allow(unsafe_code)]

/// Runs `work` with AVX2 and BMI2 enabled, if it can. To gain anything, `work` must be inlined with all that it calls.
#[inline(always)]
pub fn accelerated<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }

        if Features::get().has(Features::AVX2) {
            // SAFETY: the processor has every feature that the function enables.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

/// The sets of instructions that may be used, as bits. `GRAMSTORE_PORTABLE` in the environment turns them all off.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub(crate) struct Features(u8);

#[cfg(target_arch = "x86_64")]
impl Features {
    const DETECTED: u8 = 1;
    /// AVX2, BMI1, BMI2, LZCNT and POPCNT. The others include these.
    pub const AVX2: u8 = 2;
    /// `pext` and `pdep` take a few cycles.
    pub const FAST_PEXT: u8 = 4;
    /// AVX-512 F, BW, DQ, VBMI and VBMI2.
    pub const AVX512_VBMI: u8 = 8;

    #[inline]
    pub fn get() -> Self {
        use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
        // Threads may race to fill this. A `LazyLock` makes them wait instead, which can hang a forked child.
        static BITS: AtomicU8 = AtomicU8::new(0);
        let mut bits = BITS.load(Relaxed);
        if bits == 0 {
            bits = Self::detect();
            BITS.store(bits, Relaxed);
        }
        Self(bits)
    }

    #[inline]
    pub fn has(self, feature: u8) -> bool {
        self.0 & feature != 0
    }

    #[cold]
    fn detect() -> u8 {
        use std::is_x86_feature_detected as has;
        let has_avx2 = has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt");
        if !has_avx2 || std::env::var_os("GRAMSTORE_PORTABLE").is_some() {
            return Self::DETECTED;
        }
        let mut bits = Self::DETECTED | Self::AVX2;
        // AMD's processors, which alone have SSE4a, took hundreds of cycles for `pext` until they gained VAES.
        if !has!("sse4a") || has!("vaes") {
            bits |= Self::FAST_PEXT;
        }
        if has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vbmi") && has!("avx512vbmi2") {
            bits |= Self::AVX512_VBMI;
        }
        bits
    }
}
