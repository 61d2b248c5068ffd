//! 256-bit x86 vectors. `sse2.rs` says what each operation does.

use super::common::{after, end_words, prefix_mask};
use core::arch::x86_64::*;

pub type Vector = __m256i;
pub const BYTES: usize = 32;

#[inline]
#[target_feature(enable = "avx2")]
pub fn zero() -> Vector {
    _mm256_setzero_si256()
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn load(bytes: &[u8], at: usize) -> Vector {
    // SAFETY: the slice is one vector long, and every bit pattern is a vector.
    unsafe { core::mem::transmute::<[u8; BYTES], Vector>(*bytes[at..][..BYTES].as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn load_afresh(bytes: &[u8], at: usize) -> Vector {
    #[repr(C, packed)]
    struct Unaligned(Vector);
    // SAFETY: the slice is one vector long, and `Unaligned` may lie anywhere.
    unsafe { bytes[at..][..BYTES].as_ptr().cast::<Unaligned>().read_volatile().0 }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn store(bytes: &mut [u8], at: usize, value: Vector) {
    // SAFETY: the slice is one vector long, and a vector has no padding.
    unsafe {
        *bytes[at..][..BYTES].as_mut_ptr().cast() =
            core::mem::transmute::<Vector, [u8; BYTES]>(value)
    }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn load_partial(bytes: &[u8], at: usize) -> Vector {
    let rest = after(bytes, at);
    if rest.len() >= BYTES {
        return load(rest, 0);
    }
    let [low, high] = end_words(rest);
    let end = _mm_set_epi64x(high.cast_signed(), low.cast_signed());
    rest.first_chunk().map_or(_mm256_zextsi128_si256(end), |&first| {
        // SAFETY: both types are 16 bytes, and every bit pattern is valid.
        _mm256_set_m128i(end, unsafe { core::mem::transmute::<[u8; 16], __m128i>(first) })
    })
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn keep(value: Vector, count: usize) -> Vector {
    _mm256_and_si256(value, load(prefix_mask(count), 0))
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn pin(mut value: Vector) -> Vector {
    // SAFETY: the assembly is a comment.
    unsafe {
        core::arch::asm!("/* {0} */", inout(ymm_reg) value, options(nomem, nostack, preserves_flags))
    };
    value
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn xor(a: Vector, b: Vector) -> Vector {
    _mm256_xor_si256(a, b)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn add16(a: Vector, b: Vector) -> Vector {
    _mm256_add_epi16(a, b)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn add32(a: Vector, b: Vector) -> Vector {
    _mm256_add_epi32(a, b)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn add64(a: Vector, b: Vector) -> Vector {
    _mm256_add_epi64(a, b)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn swap16(value: Vector) -> Vector {
    shuffle_bytes(value, _mm_setr_epi8(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14))
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn swap32(value: Vector) -> Vector {
    shuffle_bytes(value, _mm_setr_epi8(3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12))
}

#[inline]
#[target_feature(enable = "avx2")]
fn shuffle_bytes(value: Vector, order: __m128i) -> Vector {
    _mm256_shuffle_epi8(value, _mm256_broadcastsi128_si256(order))
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn low(value: Vector) -> Vector {
    _mm256_and_si256(value, _mm256_set1_epi64x(0xffff_ffff))
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn high(value: Vector) -> Vector {
    _mm256_srli_epi64::<32>(value)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn multiply(a: Vector, b: Vector) -> Vector {
    _mm256_mul_epu32(a, b)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn unzip(first: Vector, second: Vector, run: usize) -> (Vector, Vector) {
    // After this exchange each 128-bit lane holds neighbours, so in-lane shuffles keep the order.
    let (first, second) = exchange(first, second, 16);
    if run == 16 { (first, second) } else { unzip_lanes(first, second, run) }
}

/// `unzip` on the low 128-bit lanes of two vectors, and separately on their high lanes. `run` is 2, 4
/// or 8.
#[inline]
#[target_feature(enable = "avx2")]
pub fn unzip_lanes(mut first: Vector, mut second: Vector, run: usize) -> (Vector, Vector) {
    if run == 2 {
        let order = _mm_setr_epi8(0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15);
        // Without `pin`, the optimiser turns the four shuffles into eight.
        (first, second) = (pin(shuffle_bytes(first, order)), pin(shuffle_bytes(second, order)));
    }
    if run != 4 {
        return exchange(first, second, 8);
    }
    let (first, second) = (_mm256_castsi256_ps(first), _mm256_castsi256_ps(second));
    (
        _mm256_castps_si256(_mm256_shuffle_ps::<0x88>(first, second)),
        _mm256_castps_si256(_mm256_shuffle_ps::<0xdd>(first, second)),
    )
}

/// `keep` for a result of `unzip_lanes`, which is that of `unzip` with its second and third 8 bytes
/// exchanged.
#[inline]
#[target_feature(enable = "avx2")]
pub fn keep_lanes(value: Vector, count: usize) -> Vector {
    _mm256_and_si256(value, _mm256_permute4x64_epi64::<0xd8>(load(prefix_mask(count), 0)))
}

/// The even 16-bit words of `first` with the odd ones of `second`, each in its own position, and then
/// the other word of each one's pair. `run` is 2.
#[inline]
#[target_feature(enable = "avx2")]
pub fn unzip_crossed(first: Vector, second: Vector, run: usize) -> (Vector, Vector) {
    core::debug_assert_eq!(run, 2);
    let swap = _mm_setr_epi8(2, 3, 0, 1, 6, 7, 4, 5, 10, 11, 8, 9, 14, 15, 12, 13);
    let mut swap = _mm256_broadcastsi128_si256(swap);
    // If the optimiser can see the order, it uses two shuffles in place of one, so hide it.
    // SAFETY: the assembly is a comment.
    unsafe {
        core::arch::asm!("/* {0} */", inout(ymm_reg) swap, options(pure, nomem, nostack, preserves_flags))
    };
    let others = _mm256_blend_epi16::<0xaa>(second, first);
    (_mm256_blend_epi16::<0xaa>(first, second), _mm256_shuffle_epi8(others, swap))
}

/// `keep` for a result of `unzip_crossed`. It keeps the words from the first `count` / 2 pairs.
#[inline]
#[target_feature(enable = "avx2")]
pub fn keep_crossed(value: Vector, count: usize) -> Vector {
    let mask = |count: usize| load(prefix_mask(2 * count), 0);
    _mm256_and_si256(value, _mm256_blend_epi16::<0xaa>(mask(count), mask(count.saturating_sub(16))))
}

/// The high 128 bits of `first` and the low 128 bits of `second`.
#[inline]
#[target_feature(enable = "avx2")]
pub fn middle_halves(first: Vector, second: Vector) -> Vector {
    _mm256_permute2x128_si256::<0x21>(first, second)
}

/// The low 128 bits of `low` and the high 128 bits of `high`.
#[inline]
#[target_feature(enable = "avx2")]
pub fn blend_halves(low: Vector, high: Vector) -> Vector {
    _mm256_blend_epi32::<0xf0>(low, high)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn exchange(a: Vector, b: Vector, run: usize) -> (Vector, Vector) {
    match run {
        4 => (
            _mm256_blend_epi32::<0xaa>(a, _mm256_slli_epi64::<32>(b)),
            _mm256_blend_epi32::<0xaa>(high(a), b),
        ),
        8 => (_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)),
        _ => (_mm256_permute2x128_si256::<0x20>(a, b), _mm256_permute2x128_si256::<0x31>(a, b)),
    }
}

/// See `avx512.rs`.
#[inline]
#[target_feature(enable = "avx2")]
pub fn spread(into: Vector, from: Vector, first: i32, step: i32) -> Vector {
    let word = |lane: i32| first + lane * step;
    let words = _mm256_setr_epi32(word(0), -1, word(1), -1, word(2), -1, word(3), -1);
    let inside = _mm256_cmpeq_epi32(_mm256_srli_epi32::<3>(words), zero());
    _mm256_blendv_epi8(into, _mm256_permutevar8x32_epi32(from, words), inside)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn dot_i16(sum: Vector, a: Vector, b: Vector) -> Vector {
    pin(add32(sum, _mm256_madd_epi16(a, b)))
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn dot_u16(sum: Vector, a: Vector, b: Vector) -> Vector {
    let (low, high) = (_mm256_mullo_epi16(a, b), _mm256_mulhi_epu16(a, b));
    pin(add32(sum, add32(_mm256_unpacklo_epi16(low, high), _mm256_unpackhi_epi16(low, high))))
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn dot_u32(sum: Vector, a: Vector, b: Vector) -> Vector {
    pin(add64(sum, pin(add64(multiply(a, b), multiply(odd(a), odd(b))))))
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn dot_i32(sum: Vector, a: Vector, b: Vector) -> Vector {
    pin(add64(sum, pin(add64(_mm256_mul_epi32(a, b), _mm256_mul_epi32(odd(a), odd(b))))))
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn dot_low_u32(sum: Vector, a: Vector, b: Vector) -> Vector {
    pin(add64(sum, multiply(a, b)))
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn dot_low_i32(sum: Vector, a: Vector, b: Vector) -> Vector {
    pin(add64(sum, _mm256_mul_epi32(a, b)))
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn totals32([a, b, c, d]: [Vector; 4]) -> [u8; 16] {
    let ab = add32(_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
    let cd = add32(_mm256_unpacklo_epi32(c, d), _mm256_unpackhi_epi32(c, d));
    let all = add32(_mm256_unpacklo_epi64(ab, cd), _mm256_unpackhi_epi64(ab, cd));
    to_bytes(_mm_add_epi32(_mm256_castsi256_si128(all), _mm256_extracti128_si256::<1>(all)))
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn totals64([a, b]: [Vector; 2]) -> [u8; 16] {
    let all = add64(_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b));
    to_bytes(_mm_add_epi64(_mm256_castsi256_si128(all), _mm256_extracti128_si256::<1>(all)))
}

#[inline]
#[target_feature(enable = "avx2")]
fn odd(value: Vector) -> Vector {
    _mm256_shuffle_epi32::<0xf5>(value)
}

#[inline]
#[target_feature(enable = "avx2")]
fn to_bytes(value: __m128i) -> [u8; 16] {
    // SAFETY: both types are 16 bytes, and every bit pattern is valid.
    unsafe { core::mem::transmute(value) }
}
