//! Carry-less multiplication with PCLMULQDQ. The comments here hold for every instruction set.

use super::common::end_words;
use core::arch::x86_64::*;

pub type Vector = __m128i;
pub const BYTES: usize = 16;

#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn zero() -> Vector {
    _mm_setzero_si128()
}

#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn load(bytes: &[u8], at: usize) -> Vector {
    // SAFETY: the slice is one vector long, and every bit pattern is a vector.
    unsafe { core::mem::transmute::<[u8; BYTES], Vector>(*bytes[at..][..BYTES].as_ptr().cast()) }
}

/// What follows the last whole vector of `bytes`, extended with zeros.
#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn load_end(bytes: &[u8]) -> Vector {
    let [low, high] = end_words(bytes);
    _mm_set_epi64x(high.cast_signed(), low.cast_signed())
}

/// Like `load` with zeros past the end, if `at` is whole vectors and `end` is `load_end(bytes)`.
#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn load_or(bytes: &[u8], at: usize, end: Vector) -> Vector {
    if at + BYTES <= bytes.len() {
        load(bytes, at)
    } else if at < bytes.len() {
        end
    } else {
        zero()
    }
}

#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn store(bytes: &mut [u8], at: usize, value: Vector) {
    // SAFETY: the slice is one vector long, and a vector has no padding.
    unsafe {
        *bytes[at..][..BYTES].as_mut_ptr().cast() =
            core::mem::transmute::<Vector, [u8; BYTES]>(value)
    }
}

/// Stops the optimiser from regrouping a long sum, which would spill its terms.
#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn pin(mut value: Vector) -> Vector {
    // SAFETY: the assembly is a comment.
    unsafe {
        core::arch::asm!("/* {0} */", inout(xmm_reg) value, options(nomem, nostack, preserves_flags))
    };
    value
}

#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn xor(a: Vector, b: Vector) -> Vector {
    _mm_xor_si128(a, b)
}

#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn xor3(a: Vector, b: Vector, c: Vector) -> Vector {
    xor(xor(a, b), c)
}

/// In each 16-byte lane, the carry-less product of its two words.
#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn multiply(value: Vector) -> Vector {
    _mm_clmulepi64_si128::<0x01>(value, value)
}

/// `sum`, XOR the product in each lane of `a`.
#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn add_one(sum: Vector, a: Vector) -> Vector {
    xor(sum, multiply(a))
}

/// `add_one` for both `a` and `b`.
#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn add_two(sum: Vector, a: Vector, b: Vector) -> Vector {
    pin(xor3(multiply(a), multiply(b), sum))
}

/// Each word times x^`count`, for a `count` below 64: the bits that stay in the word.
#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn shift(value: Vector, count: u32) -> Vector {
    _mm_sll_epi64(value, _mm_cvtsi32_si128(count.cast_signed()))
}

/// The bits that `shift` drops, at the bottom of the same word.
#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn carry(value: Vector, count: u32) -> Vector {
    // In two steps, since Bochs 2.7 gets a shift by exactly 64 wrong.
    _mm_srl_epi64(_mm_srli_epi64::<1>(value), _mm_cvtsi32_si128((63 - count).cast_signed()))
}

/// The XOR of the lanes.
#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn fold(value: Vector) -> [u8; 16] {
    // SAFETY: both types are 16 bytes, and every bit pattern is valid.
    unsafe { core::mem::transmute::<Vector, [u8; 16]>(value) }
}

/// The XOR over the lanes of `low` + x^64·`high`, in GF(2^128).
#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn fold_reduced(low: Vector, high: Vector) -> [u8; 16] {
    // x^128 = x^7 + x^2 + x + 1.
    let wrapped = _mm_clmulepi64_si128::<0x01>(high, _mm_set_epi64x(0, 0x87));
    fold(xor(xor(low, _mm_slli_si128::<8>(high)), wrapped))
}

/// The product of the low words, XOR that of the high words. Only one-lane vectors have it.
#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn dot(a: Vector, b: Vector) -> Vector {
    xor(_mm_clmulepi64_si128::<0x00>(a, b), _mm_clmulepi64_si128::<0x11>(a, b))
}

/// The product of the low words. Only one-lane vectors have it.
#[inline]
#[target_feature(enable = "sse2,pclmulqdq")]
pub fn multiply_low(a: Vector, b: Vector) -> Vector {
    _mm_clmulepi64_si128::<0x00>(a, b)
}
