//! Instruction sets, and the choice between them.

use crate::features::Features;
use crate::{Error, arch};
use core::fmt;

/// An instruction set that kernels run on. Every back end gives the same results.
///
/// A back end sets the widest vectors that may be used. Every one but `Portable` also uses the
/// CPU's carry-less multiplication and AES instructions, where it has them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Plain Rust.
    Portable,
    /// x86-64 with 128-bit vectors.
    Sse2,
    /// x86-64 with 256-bit vectors.
    Avx2,
    /// x86-64 with AVX-512 F, BW and VL.
    Avx512,
    /// AVX-512 with VNNI, which speeds up signed 16-bit NH.
    Avx512Vnni,
    /// Little-endian AArch64.
    Neon,
    /// WebAssembly, when it is built with `-Ctarget-feature=+simd128`.
    Simd128,
}

impl Backend {
    /// Every back end, slowest first within each architecture.
    pub const ALL: &'static [Self] = &[
        Self::Portable,
        Self::Sse2,
        Self::Avx2,
        Self::Avx512,
        Self::Avx512Vnni,
        Self::Neon,
        Self::Simd128,
    ];

    /// The fastest back end that this machine runs.
    #[inline]
    #[must_use]
    pub fn detect() -> Self {
        Self::best(arch::vector_features())
    }

    /// The back ends that this machine runs, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|backend| backend.is_available())
    }

    /// Whether this machine runs this back end.
    #[must_use]
    pub fn is_available(self) -> bool {
        arch::vector_features().contains(needs(self))
    }

    /// The lower-case name that the program uses, such as `avx2`.
    #[must_use]
    pub const fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Sse2 => "sse2",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Avx512Vnni => "avx512vnni",
            Self::Neon => "neon",
            Self::Simd128 => "simd128",
        }
    }

    #[inline]
    fn best(features: Features) -> Self {
        let best = Self::ALL.iter().copied().rfind(|&backend| features.contains(needs(backend)));
        best.unwrap_or(Self::Portable)
    }
}

/// The CPU features that `backend` needs. They include those of narrower vectors, because a kernel
/// may fall back on those.
#[inline]
#[must_use]
pub const fn needs(backend: Backend) -> Features {
    const AVX2: Features = Features::SSE2.with(Features::AVX2);
    match backend {
        Backend::Portable => Features::NONE,
        Backend::Sse2 => Features::SSE2,
        Backend::Avx2 => AVX2,
        Backend::Avx512 => AVX2.with(Features::AVX512),
        Backend::Avx512Vnni => AVX2.with(Features::AVX512).with(Features::VNNI),
        Backend::Neon => Features::NEON,
        Backend::Simd128 => Features::SIMD128,
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Proof that this machine runs a back end. The private field makes it unforgeable.
#[derive(Clone, Copy, Debug)]
pub struct Supported(Backend);

impl Supported {
    /// The fastest back end that this machine runs.
    #[inline]
    #[must_use]
    pub fn detect() -> Self {
        Self(Backend::detect())
    }

    /// The given back end, if this machine runs it.
    pub fn new(backend: Backend) -> Result<Self, Error> {
        if backend.is_available() {
            Ok(Self(backend))
        } else {
            Err(Error::UnsupportedBackend(backend))
        }
    }

    /// The back end.
    #[inline]
    #[must_use]
    pub const fn get(self) -> Backend {
        self.0
    }

    /// The features that the CPU has and that this back end allows.
    #[inline]
    #[must_use]
    pub fn features(self) -> Features {
        needs(self.0).with_if(arch::extensions(), self.0 != Backend::Portable)
    }

    /// Whether code that needs `wanted` may run. The back end already proves its vector features, so
    /// the CPU is queried only if `wanted` includes one of [`Features::EXTENSIONS`].
    #[inline]
    #[must_use]
    pub fn has(self, wanted: Features) -> bool {
        let vectors = wanted.without(Features::EXTENSIONS);
        needs(self.0).contains(vectors) && (vectors == wanted || self.features().contains(wanted))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_set_of_features_selects_its_back_end() {
        let select = |names: &str| {
            let has = |name| names.split(' ').any(|given| given == name);
            let features = Features::NONE
                .with_if(Features::SSE2, has("sse2"))
                .with_if(Features::AVX2, has("avx2"))
                .with_if(Features::AVX512, has("avx512"))
                .with_if(Features::VNNI, has("vnni"))
                .with_if(Features::NEON, has("neon"))
                .with_if(Features::SIMD128, has("simd128"));
            assert_eq!(Backend::best(features), Backend::best(features.with(Features::EXTENSIONS)));
            Backend::best(features)
        };
        assert_eq!(select(""), Backend::Portable);
        assert_eq!(select("sse2"), Backend::Sse2);
        assert_eq!(select("sse2 avx2"), Backend::Avx2);
        assert_eq!(select("sse2 avx2 vnni"), Backend::Avx2);
        assert_eq!(select("sse2 avx512 vnni"), Backend::Sse2);
        assert_eq!(select("sse2 avx2 avx512"), Backend::Avx512);
        assert_eq!(select("sse2 avx2 avx512 vnni"), Backend::Avx512Vnni);
        assert_eq!(select("avx2 avx512 vnni"), Backend::Portable);
        assert_eq!(select("neon"), Backend::Neon);
        assert_eq!(select("simd128"), Backend::Simd128);
    }

    #[test]
    fn standalone_kernels_find_the_same_features() {
        use crate::primitives::detect::{arm_extensions, cpu_features};
        let found = Features::from_bits(cpu_features() | arm_extensions());
        assert_eq!(found, arch::vector_features().with(arch::extensions()));
    }

    #[test]
    fn a_back_end_allows_no_wider_vectors_and_no_unknown_feature() {
        for backend in Backend::available() {
            let supported = Supported::new(backend).unwrap();
            for bit in 0..32 {
                let feature = Features::from_bits(1 << bit);
                let allowed = needs(backend).contains(feature)
                    || backend != Backend::Portable && arch::extensions().contains(feature);
                assert_eq!(supported.has(feature), allowed, "{backend}, bit {bit}");
            }
        }
    }
}
