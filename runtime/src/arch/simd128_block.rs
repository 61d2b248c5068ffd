//! An AES block in a WebAssembly vector. If it were stored as two integers and loaded as one
//! vector, the CPU would stall on the load.

use core::arch::wasm32::{u64x2, v128, v128_xor};

#[derive(Clone, Copy)]
pub(crate) struct AesBlock(v128);

impl AesBlock {
    #[inline]
    pub(crate) fn new(bytes: [u8; 16]) -> Self {
        let number = u128::from_le_bytes(bytes);
        Self(u64x2(number as u64, (number >> 64) as u64))
    }

    #[inline]
    pub(crate) fn to_bytes(self) -> [u8; 16] {
        // SAFETY: both types are 16 bytes, and every bit pattern is valid.
        unsafe { core::mem::transmute(self.0) }
    }

    #[inline]
    pub(crate) fn xor(self, other: Self) -> Self {
        Self(v128_xor(self.0, other.0))
    }
}
