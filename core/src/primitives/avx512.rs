//! 512-bit x86 vectors. `sse2.rs` says what each operation does.

use core::arch::x86_64::*;

pub type Vector = __m512i;
pub const BYTES: usize = 64;

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn zero() -> Vector {
    _mm512_setzero_si512()
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn load(bytes: &[u8], at: usize) -> Vector {
    // SAFETY: the slice is one vector long, and every bit pattern is a vector.
    unsafe { core::mem::transmute::<[u8; BYTES], Vector>(*bytes[at..][..BYTES].as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn store(bytes: &mut [u8], at: usize, value: Vector) {
    // SAFETY: the slice is one vector long, and a vector has no padding.
    unsafe {
        *bytes[at..][..BYTES].as_mut_ptr().cast() =
            core::mem::transmute::<Vector, [u8; BYTES]>(value)
    }
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn load_partial(bytes: &[u8], at: usize) -> Vector {
    let rest = bytes.get(at..).unwrap_or_default();
    // A masked load of an unmapped page is safe but slow, and an empty slice may point anywhere.
    if rest.is_empty() {
        return zero();
    }
    // SAFETY: the mask reads only bytes of `rest`; the others cannot fault.
    unsafe { _mm512_maskz_loadu_epi8(first_bytes(rest.len()), rest.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn keep(value: Vector, count: usize) -> Vector {
    if count < BYTES { _mm512_maskz_mov_epi8(first_bytes(count), value) } else { value }
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
fn first_bytes(count: usize) -> __mmask64 {
    // One load, where a shift by a variable takes six instructions without BMI2.
    const MASKS: &[u64; BYTES + 1] = &{
        let (mut masks, mut count) = ([0; BYTES + 1], 1);
        while count <= BYTES {
            masks[count] = masks[count - 1] << 1 | 1;
            count += 1;
        }
        masks
    };
    MASKS[count.min(BYTES)]
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn pin(mut value: Vector) -> Vector {
    // SAFETY: the assembly is a comment.
    unsafe {
        core::arch::asm!("/* {0} */", inout(zmm_reg) value, options(nomem, nostack, preserves_flags))
    };
    value
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn xor(a: Vector, b: Vector) -> Vector {
    _mm512_xor_si512(a, b)
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn add16(a: Vector, b: Vector) -> Vector {
    _mm512_add_epi16(a, b)
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn add32(a: Vector, b: Vector) -> Vector {
    _mm512_add_epi32(a, b)
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn add64(a: Vector, b: Vector) -> Vector {
    _mm512_add_epi64(a, b)
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn swap16(value: Vector) -> Vector {
    shuffle_bytes(value, _mm_setr_epi8(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn swap32(value: Vector) -> Vector {
    shuffle_bytes(value, _mm_setr_epi8(3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
fn shuffle_bytes(value: Vector, order: __m128i) -> Vector {
    _mm512_shuffle_epi8(value, _mm512_broadcast_i32x4(order))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn low(value: Vector) -> Vector {
    _mm512_and_si512(value, _mm512_set1_epi64(0xffff_ffff))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn high(value: Vector) -> Vector {
    _mm512_srli_epi64::<32>(value)
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn multiply(a: Vector, b: Vector) -> Vector {
    _mm512_mul_epu32(a, b)
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn unzip(first: Vector, second: Vector, run: usize) -> (Vector, Vector) {
    let even = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
    match run {
        2 => {
            // Word 2k of the index is 4k, and word 2k + 1 is 4k + 2.
            let even = add16(
                _mm512_mullo_epi32(even, _mm512_set1_epi32(0x0002_0002)),
                _mm512_set1_epi32(0x0002_0000),
            );
            let odd = add16(even, _mm512_set1_epi16(1));
            (
                _mm512_permutex2var_epi16(first, even, second),
                _mm512_permutex2var_epi16(first, odd, second),
            )
        }
        4 => {
            let odd = add32(even, _mm512_set1_epi32(1));
            (
                _mm512_permutex2var_epi32(first, even, second),
                _mm512_permutex2var_epi32(first, odd, second),
            )
        }
        8 => {
            let even = _mm512_setr_epi64(0, 2, 4, 6, 8, 10, 12, 14);
            let odd = add64(even, _mm512_set1_epi64(1));
            (
                _mm512_permutex2var_epi64(first, even, second),
                _mm512_permutex2var_epi64(first, odd, second),
            )
        }
        16 => (
            _mm512_shuffle_i64x2::<0x88>(first, second),
            _mm512_shuffle_i64x2::<0xdd>(first, second),
        ),
        _ => exchange(first, second, 32),
    }
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn exchange(a: Vector, b: Vector, run: usize) -> (Vector, Vector) {
    match run {
        4 => (
            _mm512_mask_shuffle_epi32::<0xa0>(a, 0xaaaa, b),
            _mm512_mask_shuffle_epi32::<0xf5>(b, 0x5555, a),
        ),
        8 => (_mm512_unpacklo_epi64(a, b), _mm512_unpackhi_epi64(a, b)),
        16 => (
            _mm512_mask_permutex_epi64::<0x44>(a, 0xcc, b),
            _mm512_mask_permutex_epi64::<0xee>(b, 0x33, a),
        ),
        _ => (_mm512_shuffle_i64x2::<0x44>(a, b), _mm512_shuffle_i64x2::<0xee>(a, b)),
    }
}

/// Puts 32-bit word `first` + k·`step` of `from`, if it has one, in the low half of the k-th
/// 64-bit lane of `into`.
#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn spread(into: Vector, from: Vector, first: i32, step: i32) -> Vector {
    let lanes = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
    let words = add32(_mm512_set1_epi32(first), _mm512_mullo_epi32(lanes, _mm512_set1_epi32(step)));
    let inside = _mm512_cmplt_epu32_mask(words, _mm512_set1_epi32(16)) & 0x5555;
    _mm512_mask_permutexvar_epi32(into, inside, words, from)
}

/// `dot_i16` in one instruction. It is assembly so that the optimiser does not split it again.
///
/// # Safety
/// The CPU must have AVX-512 VNNI.
#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub unsafe fn dot_i16_vnni(mut sum: Vector, a: Vector, b: Vector) -> Vector {
    // SAFETY: the caller vouches for the instruction, which touches only these registers.
    unsafe {
        core::arch::asm!("vpdpwssd {0}, {1}, {2}", inout(zmm_reg) sum, in(zmm_reg) a, in(zmm_reg) b, options(nomem, nostack, preserves_flags));
    }
    sum
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn dot_i16(sum: Vector, a: Vector, b: Vector) -> Vector {
    pin(add32(sum, _mm512_madd_epi16(a, b)))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn dot_u16(sum: Vector, a: Vector, b: Vector) -> Vector {
    let (low, high) = (_mm512_mullo_epi16(a, b), _mm512_mulhi_epu16(a, b));
    pin(add32(sum, add32(_mm512_unpacklo_epi16(low, high), _mm512_unpackhi_epi16(low, high))))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn dot_u32(sum: Vector, a: Vector, b: Vector) -> Vector {
    pin(add64(sum, pin(add64(multiply(a, b), multiply(odd(a), odd(b))))))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn dot_i32(sum: Vector, a: Vector, b: Vector) -> Vector {
    pin(add64(sum, pin(add64(_mm512_mul_epi32(a, b), _mm512_mul_epi32(odd(a), odd(b))))))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn dot_low_u32(sum: Vector, a: Vector, b: Vector) -> Vector {
    pin(add64(sum, multiply(a, b)))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn dot_low_i32(sum: Vector, a: Vector, b: Vector) -> Vector {
    pin(add64(sum, _mm512_mul_epi32(a, b)))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn totals32([a, b, c, d]: [Vector; 4]) -> [u8; 16] {
    let ab = add32(_mm512_unpacklo_epi32(a, b), _mm512_unpackhi_epi32(a, b));
    let cd = add32(_mm512_unpacklo_epi32(c, d), _mm512_unpackhi_epi32(c, d));
    let all = add32(_mm512_unpacklo_epi64(ab, cd), _mm512_unpackhi_epi64(ab, cd));
    let all = _mm256_add_epi32(_mm512_castsi512_si256(all), _mm512_extracti64x4_epi64::<1>(all));
    to_bytes(_mm_add_epi32(_mm256_castsi256_si128(all), _mm256_extracti128_si256::<1>(all)))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
pub fn totals64([a, b]: [Vector; 2]) -> [u8; 16] {
    let all = add64(_mm512_unpacklo_epi64(a, b), _mm512_unpackhi_epi64(a, b));
    let all = _mm256_add_epi64(_mm512_castsi512_si256(all), _mm512_extracti64x4_epi64::<1>(all));
    to_bytes(_mm_add_epi64(_mm256_castsi256_si128(all), _mm256_extracti128_si256::<1>(all)))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
fn odd(value: Vector) -> Vector {
    _mm512_shuffle_epi32::<0xf5>(value)
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vl")]
fn to_bytes(value: __m128i) -> [u8; 16] {
    // SAFETY: both types are 16 bytes, and every bit pattern is valid.
    unsafe { core::mem::transmute(value) }
}
