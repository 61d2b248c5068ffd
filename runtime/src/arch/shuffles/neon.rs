//! NEON's byte shuffle.

use core::arch::aarch64::{uint8x16_t, vandq_u8, veorq_u8, vqtbl1q_u8, vshrq_n_u8};

pub(super) type Vector = uint8x16_t;

/// Proof that the CPU has the shuffle.
#[derive(Clone, Copy)]
pub(crate) struct Shuffles(());

impl Shuffles {
    pub(crate) fn detect() -> Option<Self> {
        Some(Self(()))
    }

    /// The table's byte at each index below 16, and 0 for one of 128 or more.
    #[inline(always)]
    pub(super) fn look_up(self, table: Vector, indices: Vector) -> Vector {
        // SAFETY: this module is compiled only with NEON.
        unsafe { vqtbl1q_u8(table, indices) }
    }
}

#[inline(always)]
pub(super) fn xor(a: Vector, b: Vector) -> Vector {
    // SAFETY: this module is compiled only with NEON.
    unsafe { veorq_u8(a, b) }
}

/// The low and the high nibble of each byte, given a mask of the low ones.
#[inline(always)]
pub(super) fn nibbles(bytes: Vector, mask: Vector) -> [Vector; 2] {
    // SAFETY: this module is compiled only with NEON.
    unsafe { [vandq_u8(bytes, mask), vshrq_n_u8::<4>(bytes)] }
}
