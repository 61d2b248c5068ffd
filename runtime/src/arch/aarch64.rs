//! The AES instructions of little-endian AArch64.

#[path = "plain_block.rs"]
mod plain_block;

pub(crate) use plain_block::AesBlock;

use crate::backend::{Features, Supported};
use core::arch::aarch64::{uint8x16_t, vaeseq_u8, vaesmcq_u8, vdupq_n_u8, veorq_u8};
use core::mem::transmute;

/// Proof that the CPU has the AES instructions.
#[derive(Clone, Copy)]
pub(crate) struct AesInstructions(());

impl AesInstructions {
    /// The core sets `PMULL` if it detects the target feature `aes`, which covers both.
    pub(crate) fn detect(_: crate::Backend) -> Option<Self> {
        Supported::detect().has(Features::PMULL).then_some(Self(()))
    }

    /// ShiftRows and SubBytes.
    pub(crate) fn substitute(self, block: AesBlock) -> AesBlock {
        // SAFETY: `self` proves the instructions.
        unsafe { substitute(block) }
    }

    #[inline]
    pub(crate) fn encrypt(self, round_keys: &crate::Inline<176>, block: AesBlock) -> AesBlock {
        // SAFETY: `self` proves the instructions.
        unsafe { encrypt(round_keys.as_array(), block) }
    }
}

#[target_feature(enable = "aes")]
fn substitute(block: AesBlock) -> AesBlock {
    to_block(vaeseq_u8(to_vector(block.to_bytes()), vdupq_n_u8(0)))
}

#[inline]
#[target_feature(enable = "aes")]
fn encrypt(round_keys: &[u8; 176], block: AesBlock) -> AesBlock {
    let keys = round_keys.as_chunks::<16>().0;
    let mut state = to_vector(block.to_bytes());
    for &key in &keys[..9] {
        state = vaesmcq_u8(vaeseq_u8(state, to_vector(key)));
    }
    to_block(veorq_u8(vaeseq_u8(state, to_vector(keys[9])), to_vector(keys[10])))
}

#[inline]
fn to_vector(bytes: [u8; 16]) -> uint8x16_t {
    // SAFETY: both types are 16 bytes, and every bit pattern is valid.
    unsafe { transmute(bytes) }
}

#[inline]
fn to_block(vector: uint8x16_t) -> AesBlock {
    // SAFETY: both types are 16 bytes, and every bit pattern is valid.
    AesBlock::new(unsafe { transmute::<uint8x16_t, [u8; 16]>(vector) })
}
