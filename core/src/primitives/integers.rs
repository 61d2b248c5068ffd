// Plain integers, as vectors of one lane that holds a double word. Whatever reads a word ignores
// what lies above it. Each `wordsN.rs` includes this; `sse2.rs` says what the operations do.

use super::common::{piece, window};

#[inline]
pub fn zero() -> Vector {
    0
}

#[inline]
pub fn load(bytes: &[u8], at: usize) -> Vector {
    load_partial(piece(bytes, at, size_of::<Word>()), 0)
}

#[inline]
pub fn load_partial(bytes: &[u8], at: usize) -> Vector {
    Vector::from(Word::from_le_bytes(window(bytes, at)))
}

#[inline]
pub fn swap(value: Vector) -> Vector {
    Vector::from((value as Word).swap_bytes())
}

#[inline]
pub fn low(value: Vector) -> Vector {
    Vector::from(value as Word)
}

#[inline]
pub fn high(value: Vector) -> Vector {
    let top = value >> Word::BITS;
    // Where this is known to be a carry, a product with it becomes a branch on small CPUs.
    if core::cfg!(any(target_arch = "arm", target_arch = "riscv32")) {
        core::hint::black_box(top)
    } else {
        top
    }
}

#[inline]
pub fn totals([sum]: [Vector; 1]) -> [u8; size_of::<Vector>()] {
    sum.to_le_bytes()
}
