//! WebAssembly's byte shuffle.

use core::arch::wasm32::{u8x16_swizzle, u16x8_shr, v128, v128_and, v128_xor};

pub(super) type Vector = v128;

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
        u8x16_swizzle(table, indices)
    }
}

#[inline(always)]
pub(super) fn xor(a: Vector, b: Vector) -> Vector {
    v128_xor(a, b)
}

/// The low and the high nibble of each byte, given a mask of the low ones.
#[inline(always)]
pub(super) fn nibbles(bytes: Vector, mask: Vector) -> [Vector; 2] {
    [v128_and(bytes, mask), v128_and(u16x8_shr(bytes, 4), mask)]
}
