//! Sets of CPU features.

/// A set of CPU features. Each piece of vector code names the set that it needs.
///
/// Stored kernels hold these bits, so they never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Features(u32);

impl Features {
    /// Plain integers.
    pub const NONE: Self = Self(0);
    /// SSE2, on x86-64.
    pub const SSE2: Self = Self(1);
    /// AVX2.
    pub const AVX2: Self = Self(1 << 1);
    /// AVX-512 F, BW and VL.
    pub const AVX512: Self = Self(1 << 2);
    /// AVX-512 VNNI.
    pub const VNNI: Self = Self(1 << 3);
    /// NEON, on little-endian AArch64.
    pub const NEON: Self = Self(1 << 4);
    /// Carry-less multiplication of 128-bit x86 vectors.
    pub const PCLMUL: Self = Self(1 << 5);
    /// Carry-less multiplication of wider x86 vectors.
    pub const VPCLMUL: Self = Self(1 << 6);
    /// Carry-less multiplication on Arm.
    pub const PMULL: Self = Self(1 << 7);
    /// WebAssembly's 128-bit vectors.
    pub const SIMD128: Self = Self(1 << 8);

    /// The features that are independent of the vector width. Every back end except the portable
    /// one uses those of them that the CPU has.
    pub const EXTENSIONS: Self = Self::PCLMUL.with(Self::VPCLMUL).with(Self::PMULL);

    /// The union.
    #[inline]
    #[must_use]
    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// The union if `present`, or else `self`.
    #[inline]
    #[must_use]
    pub const fn with_if(self, other: Self, present: bool) -> Self {
        if present { self.with(other) } else { self }
    }

    /// The difference.
    #[inline]
    #[must_use]
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Whether `other` is a subset.
    #[inline]
    #[must_use]
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// The set as a number, which is how generated code writes it.
    #[inline]
    #[must_use]
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// The inverse of [`Self::bits`]. A bit that this version does not know is never detected.
    #[inline]
    #[must_use]
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }
}
