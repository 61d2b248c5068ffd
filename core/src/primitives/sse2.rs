//! 128-bit x86 vectors. The comments here hold for every instruction set.

use super::common::{after, end_words, prefix_mask};
use core::arch::x86_64::*;

pub type Vector = __m128i;
pub const BYTES: usize = 16;

#[inline]
#[target_feature(enable = "sse2")]
pub fn zero() -> Vector {
    _mm_setzero_si128()
}

#[inline]
#[target_feature(enable = "sse2")]
pub fn load(bytes: &[u8], at: usize) -> Vector {
    // SAFETY: the slice is one vector long, and every bit pattern is a vector.
    unsafe { core::mem::transmute::<[u8; BYTES], Vector>(*bytes[at..][..BYTES].as_ptr().cast()) }
}

/// A load that is never merged with another, and so ties up no register. Only the instruction sets
/// with 16 registers have it.
#[inline]
#[target_feature(enable = "sse2")]
pub fn load_afresh(bytes: &[u8], at: usize) -> Vector {
    #[repr(C, packed)]
    struct Unaligned(Vector);
    // SAFETY: the slice is one vector long, and `Unaligned` may lie anywhere.
    unsafe { bytes[at..][..BYTES].as_ptr().cast::<Unaligned>().read_volatile().0 }
}

/// Like `load`, with zeros past the end.
#[inline]
#[target_feature(enable = "sse2")]
pub fn load_partial(bytes: &[u8], at: usize) -> Vector {
    let rest = after(bytes, at);
    if rest.len() >= BYTES {
        return load(rest, 0);
    }
    let [low, high] = end_words(rest);
    _mm_set_epi64x(high.cast_signed(), low.cast_signed())
}

#[inline]
#[target_feature(enable = "sse2")]
pub fn store(bytes: &mut [u8], at: usize, value: Vector) {
    // SAFETY: the slice is one vector long, and a vector has no padding.
    unsafe {
        *bytes[at..][..BYTES].as_mut_ptr().cast() =
            core::mem::transmute::<Vector, [u8; BYTES]>(value)
    }
}

/// Zeroes all but the first `count` bytes.
#[inline]
#[target_feature(enable = "sse2")]
pub fn keep(value: Vector, count: usize) -> Vector {
    _mm_and_si128(value, load(prefix_mask(count), 0))
}

/// Stops the optimiser from regrouping a long sum, which would spill its terms. It is not `pure`,
/// or the sums would sink past the prefetches while their loads stayed, and spill too.
#[inline]
#[target_feature(enable = "sse2")]
pub fn pin(mut value: Vector) -> Vector {
    // SAFETY: the assembly is a comment.
    unsafe {
        core::arch::asm!("/* {0} */", inout(xmm_reg) value, options(nomem, nostack, preserves_flags))
    };
    value
}

#[inline]
#[target_feature(enable = "sse2")]
pub fn xor(a: Vector, b: Vector) -> Vector {
    _mm_xor_si128(a, b)
}

#[inline]
#[target_feature(enable = "sse2")]
pub fn add16(a: Vector, b: Vector) -> Vector {
    _mm_add_epi16(a, b)
}

#[inline]
#[target_feature(enable = "sse2")]
pub fn add32(a: Vector, b: Vector) -> Vector {
    _mm_add_epi32(a, b)
}

#[inline]
#[target_feature(enable = "sse2")]
pub fn add64(a: Vector, b: Vector) -> Vector {
    _mm_add_epi64(a, b)
}

/// Reverses the bytes of each 16-bit word.
#[inline]
#[target_feature(enable = "sse2")]
pub fn swap16(value: Vector) -> Vector {
    _mm_or_si128(_mm_slli_epi16::<8>(value), _mm_srli_epi16::<8>(value))
}

#[inline]
#[target_feature(enable = "sse2")]
pub fn swap32(value: Vector) -> Vector {
    swap16(_mm_shufflehi_epi16::<0xb1>(_mm_shufflelo_epi16::<0xb1>(value)))
}

/// The low half of each 64-bit lane.
#[inline]
#[target_feature(enable = "sse2")]
pub fn low(value: Vector) -> Vector {
    _mm_and_si128(value, _mm_set1_epi64x(0xffff_ffff))
}

/// The high half of each 64-bit lane, moved down.
#[inline]
#[target_feature(enable = "sse2")]
pub fn high(value: Vector) -> Vector {
    _mm_srli_epi64::<32>(value)
}

/// Multiplies the low halves of the 64-bit lanes.
#[inline]
#[target_feature(enable = "sse2")]
pub fn multiply(a: Vector, b: Vector) -> Vector {
    _mm_mul_epu32(a, b)
}

/// Deals runs of `run` bytes alternately: [a0 b0 a1 b1], [a2 b2 a3 b3] → [a0 … a3], [b0 … b3].
/// `run` is a power of two, from 2 to half a vector.
#[inline]
#[target_feature(enable = "sse2")]
pub fn unzip(first: Vector, second: Vector, run: usize) -> (Vector, Vector) {
    if run == 8 {
        return (_mm_unpacklo_epi64(first, second), _mm_unpackhi_epi64(first, second));
    }
    let (first, second) =
        if run == 2 { (pair_up(first), pair_up(second)) } else { (first, second) };
    let (first, second) = (_mm_castsi128_ps(first), _mm_castsi128_ps(second));
    (
        _mm_castps_si128(_mm_shuffle_ps::<0x88>(first, second)),
        _mm_castps_si128(_mm_shuffle_ps::<0xdd>(first, second)),
    )
}

/// [a0 b0 a1 b1] → [a0 a1 b0 b1], in 16-bit words.
#[inline]
#[target_feature(enable = "sse2")]
fn pair_up(value: Vector) -> Vector {
    _mm_shufflehi_epi16::<0xd8>(_mm_shufflelo_epi16::<0xd8>(value))
}

/// One step of a transposition, on runs of `run` bytes: [a0 a1 …], [b0 b1 …] → [a0 b0 …], [a1 b1 …].
/// `run` is a power of two, from 4 to half a vector.
#[inline]
#[target_feature(enable = "sse2")]
pub fn exchange(a: Vector, b: Vector, run: usize) -> (Vector, Vector) {
    if run == 4 {
        unzip(_mm_unpacklo_epi32(a, b), _mm_unpackhi_epi32(a, b), 8)
    } else {
        unzip(a, b, 8)
    }
}

/// Adds the products of all 16-bit words to the 32-bit lanes of `sum`, in any arrangement.
#[inline]
#[target_feature(enable = "sse2")]
pub fn dot_i16(sum: Vector, a: Vector, b: Vector) -> Vector {
    pin(add32(sum, _mm_madd_epi16(a, b)))
}

#[inline]
#[target_feature(enable = "sse2")]
pub fn dot_u16(sum: Vector, a: Vector, b: Vector) -> Vector {
    let (low, high) = (_mm_mullo_epi16(a, b), _mm_mulhi_epu16(a, b));
    pin(add32(sum, add32(_mm_unpacklo_epi16(low, high), _mm_unpackhi_epi16(low, high))))
}

/// Adds the products of all 32-bit words to the 64-bit lanes of `sum`, in any arrangement.
#[inline]
#[target_feature(enable = "sse2")]
pub fn dot_u32(sum: Vector, a: Vector, b: Vector) -> Vector {
    pin(add64(sum, add64(multiply(a, b), multiply(odd(a), odd(b)))))
}

#[inline]
#[target_feature(enable = "sse2")]
pub fn dot_i32(sum: Vector, a: Vector, b: Vector) -> Vector {
    // SSE2 multiplies only unsigned, which adds 2^32 times the partner of each negative factor.
    let surplus =
        add32(_mm_and_si128(_mm_srai_epi32::<31>(a), b), _mm_and_si128(_mm_srai_epi32::<31>(b), a));
    dot_u32(_mm_sub_epi64(sum, _mm_slli_epi64::<32>(add32(surplus, high(surplus)))), a, b)
}

/// Adds the products of the low halves of the 64-bit lanes to `sum`. Only x86 has it, and AVX2 and
/// AVX-512 also have the signed `dot_low_i32`.
#[inline]
#[target_feature(enable = "sse2")]
pub fn dot_low_u32(sum: Vector, a: Vector, b: Vector) -> Vector {
    pin(add64(sum, multiply(a, b)))
}

/// The totals of four vectors' 32-bit lanes, little-endian.
#[inline]
#[target_feature(enable = "sse2")]
pub fn totals32([a, b, c, d]: [Vector; 4]) -> [u8; 16] {
    let ab = add32(_mm_unpacklo_epi32(a, b), _mm_unpackhi_epi32(a, b));
    let cd = add32(_mm_unpacklo_epi32(c, d), _mm_unpackhi_epi32(c, d));
    let (even, odd) = unzip(ab, cd, 8);
    to_bytes(add32(even, odd))
}

/// The totals of two vectors' 64-bit lanes, little-endian.
#[inline]
#[target_feature(enable = "sse2")]
pub fn totals64([a, b]: [Vector; 2]) -> [u8; 16] {
    let (even, odd) = unzip(a, b, 8);
    to_bytes(add64(even, odd))
}

/// Copies each odd 32-bit word down. Where its upper half will be ignored, this does for `high`
/// and runs on more of the CPU's ports.
#[inline]
#[target_feature(enable = "sse2")]
fn odd(value: Vector) -> Vector {
    _mm_shuffle_epi32::<0xf5>(value)
}

#[inline]
#[target_feature(enable = "sse2")]
fn to_bytes(value: Vector) -> [u8; 16] {
    let mut bytes = [0; 16];
    store(&mut bytes, 0, value);
    bytes
}
