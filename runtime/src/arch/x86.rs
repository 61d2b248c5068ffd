//! AES-NI.

use crate::Backend::{self, Sse2};
use core::arch::asm;
use core::arch::x86_64::{__m128i, _mm_xor_si128};
use core::mem::transmute;

cpufeatures::new!(has_aes, "aes");
cpufeatures::new!(has_avx2, "avx2");

/// Sixteen bytes that stay in a vector register between encryptions.
#[derive(Clone, Copy)]
pub(crate) struct AesBlock(__m128i);

impl AesBlock {
    #[inline]
    pub(crate) fn new(bytes: [u8; 16]) -> Self {
        // SAFETY: both types are 16 bytes, and every bit pattern is valid.
        Self(unsafe { transmute::<[u8; 16], __m128i>(bytes) })
    }

    #[inline]
    pub(crate) fn to_bytes(self) -> [u8; 16] {
        // SAFETY: both types are 16 bytes, and every bit pattern is valid.
        unsafe { transmute::<__m128i, [u8; 16]>(self.0) }
    }

    #[inline]
    pub(crate) fn xor(self, other: Self) -> Self {
        // SAFETY: this module is compiled only with SSE2.
        Self(unsafe { _mm_xor_si128(self.0, other.0) })
    }
}

/// Proof that the CPU has AES-NI. We use assembly, because intrinsics can be inlined only into
/// functions that enable the same target features.
#[derive(Clone, Copy)]
pub(crate) struct AesInstructions {
    /// Whether to use the VEX encoding. Intel's CPUs stall on legacy SSE code between AVX code.
    vex: bool,
}

/// Encrypts `$block`. `$prefix` and `$operands` select the legacy or the VEX encoding.
macro_rules! rounds {
    ($prefix:literal, $operands:literal, $block:ident, $round_keys:ident) => {
        rounds!($prefix, $operands, $block, $round_keys, 1 2 3 4 5 6 7 8 9)
    };
    ($prefix:literal, $operands:literal, $block:ident, $round_keys:ident, $($round:literal)*) => {
        asm!(
            concat!($prefix, "pxor ", $operands, ", [{1}]"),
            $(concat!($prefix, "aesenc ", $operands, ", [{1} + 16 * ", $round, "]"),)*
            concat!($prefix, "aesenclast ", $operands, ", [{1} + 160]"),
            inout(xmm_reg) $block,
            in(reg) $round_keys.as_ptr(),
            options(readonly, nostack, preserves_flags),
        )
    };
}

impl AesInstructions {
    pub(crate) fn detect(backend: Backend) -> Option<Self> {
        has_aes::get().then(|| Self { vex: backend != Sse2 && has_avx2::get() })
    }

    /// ShiftRows and SubBytes.
    #[inline]
    pub(crate) fn substitute(self, AesBlock(mut block): AesBlock) -> AesBlock {
        let zero = AesBlock::new([0; 16]).0;
        // SAFETY: `self` proves the instruction, which touches only these registers.
        unsafe {
            asm!("aesenclast {0}, {1}", inout(xmm_reg) block, in(xmm_reg) zero, options(nomem, nostack, preserves_flags));
        }
        AesBlock(block)
    }

    #[inline(always)]
    pub(crate) fn encrypt(
        self,
        round_keys: &crate::Inline<176>,
        AesBlock(mut block): AesBlock,
    ) -> AesBlock {
        // SAFETY: `self` proves the instructions, and `Inline` aligns the 11 keys that they read.
        unsafe {
            if self.vex {
                rounds!("v", "{0}, {0}", block, round_keys);
            } else {
                rounds!("", "{0}", block, round_keys);
            }
        }
        AesBlock(block)
    }
}
