//! SSSE3's byte shuffle.

use core::arch::x86_64::{__m128i, _mm_and_si128, _mm_shuffle_epi8, _mm_srli_epi16, _mm_xor_si128};

pub(super) type Vector = __m128i;

cpufeatures::new!(has_ssse3, "ssse3");

/// Proof that the CPU has the shuffle.
#[derive(Clone, Copy)]
pub(crate) struct Shuffles(());

impl Shuffles {
    pub(crate) fn detect() -> Option<Self> {
        has_ssse3::get().then_some(Self(()))
    }

    /// The table's byte at each index below 16, and 0 for one of 128 or more.
    #[inline(always)]
    pub(super) fn look_up(self, table: Vector, indices: Vector) -> Vector {
        // SAFETY: `self` proves the instruction.
        unsafe { _mm_shuffle_epi8(table, indices) }
    }
}

#[inline(always)]
pub(super) fn xor(a: Vector, b: Vector) -> Vector {
    // SAFETY: this module is compiled only with SSE2.
    unsafe { _mm_xor_si128(a, b) }
}

/// The low and the high nibble of each byte, given a mask of the low ones.
#[inline(always)]
pub(super) fn nibbles(bytes: Vector, mask: Vector) -> [Vector; 2] {
    // SAFETY: this module is compiled only with SSE2.
    unsafe { [_mm_and_si128(bytes, mask), _mm_and_si128(_mm_srli_epi16::<4>(bytes), mask)] }
}
