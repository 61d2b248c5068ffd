//! The source text of the modules in `primitives`, from which the generator copies the items that
//! a kernel uses.
#![allow(missing_docs)]

/// One module of `primitives`.
#[derive(Clone, Copy)]
pub struct File {
    /// The module's name.
    pub module: &'static str,
    /// Its text, followed by that of the files that it includes.
    pub text: &'static str,
}

macro_rules! files {
    ($($name:ident = $module:literal $(+ $included:literal)*),* $(,)?) => {$(
        pub const $name: File = File {
            module: $module,
            text: concat!(
                include_str!(concat!("primitives/", $module, ".rs")),
                $(include_str!(concat!("primitives/", $included, ".rs")),)*
            ),
        };
    )*};
}

files! {
    COMMON = "common",
    DETECT = "detect",
    KNOWN_ANSWERS = "known_answers",
    MODULAR = "modular",
    WORDS16 = "words16" + "integers" + "narrow",
    WORDS32 = "words32" + "integers" + "narrow",
    WORDS64 = "words64" + "integers",
    SSE2 = "sse2",
    AVX2 = "avx2",
    AVX512 = "avx512",
    NEON = "neon",
    SIMD128 = "simd128",
    CLMUL_PORTABLE = "clmul_portable",
    CLMUL128 = "clmul128",
    CLMUL256 = "clmul256",
    CLMUL512 = "clmul512",
    PMULL = "pmull",
}
