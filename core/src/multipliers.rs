//! The carry-less multipliers of this target, for the table-driven loop and for `Clnh128`.

/// Calls a macro with one row for each multiplier, fastest first. A row gives the multiplier's name,
/// its module of primitives, the module to use for a single 128-bit lane, the target features to
/// compile it with, and the `Features` that must be detected before it runs.
#[cfg(all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_multipliers {
    ($declare:ident) => {
        $declare! {
            avx512_vpclmul: clmul512, clmul128, "avx512bw,avx512vl,vpclmulqdq", AVX512 PCLMUL VPCLMUL;
            avx2_vpclmul: clmul256, clmul128, "avx2,vpclmulqdq", AVX2 PCLMUL VPCLMUL;
            avx512_pclmul: clmul128, clmul128, "avx512bw,avx512vl,pclmulqdq", AVX512 PCLMUL;
            avx2_pclmul: clmul128, clmul128, "avx2,pclmulqdq", AVX2 PCLMUL;
            sse2_pclmul: clmul128, clmul128, "sse2,pclmulqdq", SSE2 PCLMUL;
        }
    };
}

/// As for x86-64.
#[cfg(all(
    target_arch = "aarch64",
    target_pointer_width = "64",
    target_feature = "neon",
    target_endian = "little"
))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_multipliers {
    ($declare:ident) => {
        $declare! {
            neon_pmull: pmull, pmull, "neon,aes", NEON PMULL;
        }
    };
}

/// As for x86-64.
#[cfg(not(any(
    all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2"),
    all(
        target_arch = "aarch64",
        target_pointer_width = "64",
        target_feature = "neon",
        target_endian = "little"
    ),
)))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_multipliers {
    ($declare:ident) => {
        $declare! {}
    };
}
