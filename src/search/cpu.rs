//! Runs hot loops with the processor's bit instructions, where it has them.
//!
//! A rank query is mostly one population count, which portable x86-64 code lacks.
#![allow(unsafe_code)]

/// Calls `work`. Whatever is inlined into it may use POPCNT, BMI and AVX2, so the closure and the
/// functions that it calls should be `#[inline(always)]`.
#[inline(always)]
pub(super) fn accelerated<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "popcnt,bmi1,bmi2,avx2")]
        fn with_features<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        if is_x86_feature_detected!("popcnt")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("avx2")
        {
            // SAFETY: the processor has every feature that the function was compiled for.
            return unsafe { with_features(work) };
        }
    }
    work()
}
