//! AES-128 from byte shuffles, for CPUs that have those but no AES instructions.
//!
//! The method is Hamburg's ("Accelerating AES with Vector Permute Instructions", CHES 2009). A
//! shuffle looks up 16 nibbles at once in a table that is held in a register, so no address depends
//! on a secret. `tables` shows how such lookups invert a byte.

#[cfg_attr(target_arch = "x86_64", path = "ssse3.rs")]
#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
#[cfg_attr(target_arch = "wasm32", path = "simd128.rs")]
mod host;
mod tables;
#[cfg(test)]
mod tests;

use core::mem::transmute;
pub(crate) use host::Shuffles;
use host::{Vector, nibbles, xor};
use tables::{AFFINE_CONSTANT, TABLES, Tables};

type Block = [u8; 16];

#[inline(always)]
fn from_bytes(bytes: Block) -> Vector {
    // SAFETY: both types are 16 bytes, and every bit pattern is valid.
    unsafe { transmute(bytes) }
}

#[inline(always)]
fn to_bytes(vector: Vector) -> Block {
    // SAFETY: both types are 16 bytes, and every bit pattern is valid.
    unsafe { transmute(vector) }
}

impl Shuffles {
    /// ShiftRows and SubBytes.
    pub(crate) fn substitute(self, block: Block) -> Block {
        // SAFETY: `self` proves the instructions.
        unsafe { substitute(self, block) }
    }

    /// Turns the round keys of FIPS 197 into those that `encrypt` takes.
    pub(crate) fn adapt(self, round_keys: &mut [u8; 176]) {
        // SAFETY: `self` proves the instructions.
        unsafe { adapt(self, round_keys) }
    }

    #[inline]
    pub(crate) fn encrypt(self, round_keys: &[u8; 176], block: Block) -> Block {
        // SAFETY: `self` proves the instructions.
        to_bytes(unsafe { encrypt(self, round_keys, from_bytes(block)) })
    }

    /// The XOR of a lookup in each of two tables.
    #[inline(always)]
    fn combine(self, [first, second]: &[Block; 2], [a, b]: [Vector; 2]) -> Vector {
        xor(self.look_up(from_bytes(*first), a), self.look_up(from_bytes(*second), b))
    }

    /// For each byte, the two nibbles that determine its inverse.
    #[inline(always)]
    fn invert(self, tables: &Tables, state: Vector) -> [Vector; 2] {
        let reciprocal = |nibbles| self.look_up(from_bytes(tables.reciprocals), nibbles);
        let [k, i] = nibbles(state, from_bytes(tables.nibble_mask));
        let (j, a_over_k) = (xor(i, k), self.look_up(from_bytes(tables.a_over), k));
        let (by_i, by_j) = (xor(reciprocal(i), a_over_k), xor(reciprocal(j), a_over_k));
        [xor(reciprocal(by_i), j), xor(reciprocal(by_j), i)]
    }

    #[inline(always)]
    fn enter_tower(self, tables: &Tables, bytes: Vector) -> Vector {
        self.combine(&tables.into_tower, nibbles(bytes, from_bytes(tables.nibble_mask)))
    }

    /// All of a round but its key and the S-box's constant.
    #[inline(always)]
    fn round(self, tables: &Tables, state: Vector) -> Vector {
        let inverse = self.invert(tables, state);
        let (once, twice) =
            (self.combine(&tables.once, inverse), self.combine(&tables.twice, inverse));
        let row = |below: usize, bytes| self.look_up(bytes, from_bytes(tables.rows[below]));
        xor(xor(xor(row(2, once), row(3, once)), row(0, twice)), row(1, xor(once, twice)))
    }

    /// Likewise the last, which leaves the tower.
    #[inline(always)]
    fn last_round(self, tables: &Tables, state: Vector) -> Vector {
        let bytes = self.combine(&tables.last, self.invert(tables, state));
        self.look_up(bytes, from_bytes(tables.rows[0]))
    }
}

/// # Safety
/// The CPU must have the instructions.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "ssse3"))]
unsafe fn substitute(cpu: Shuffles, block: Block) -> Block {
    let bytes = cpu.last_round(&TABLES, cpu.enter_tower(&TABLES, from_bytes(block)));
    to_bytes(xor(bytes, from_bytes([AFFINE_CONSTANT; 16])))
}

/// MixColumns leaves a column of equal bytes alone, so each key can add the S-box's constant.
///
/// # Safety
/// The CPU must have the instructions.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "ssse3"))]
unsafe fn adapt(cpu: Shuffles, round_keys: &mut [u8; 176]) {
    for (round, key) in round_keys.as_chunks_mut().0.iter_mut().enumerate().skip(1) {
        let sum = xor(from_bytes(*key), from_bytes([AFFINE_CONSTANT; 16]));
        *key = to_bytes(if round < 10 { cpu.enter_tower(&TABLES, sum) } else { sum });
    }
}

/// # Safety
/// The CPU must have the instructions.
#[inline(never)]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "ssse3"))]
unsafe fn encrypt(cpu: Shuffles, round_keys: &[u8; 176], block: Vector) -> Vector {
    // V8 builds a constant vector from pieces at each use, but loads any other whole.
    let tables = core::hint::black_box(&TABLES);
    let keys = round_keys.as_chunks().0;
    let mut state = cpu.enter_tower(tables, xor(block, from_bytes(keys[0])));
    for &key in &keys[1..10] {
        state = xor(cpu.round(tables, state), from_bytes(key));
    }
    xor(cpu.last_round(tables, state), from_bytes(keys[10]))
}
