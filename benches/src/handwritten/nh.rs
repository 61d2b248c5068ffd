//! NH with 16- and 32-bit words. A step takes 64 bytes of the message as two vectors.
#![allow(unsafe_op_in_unsafe_fn, reason = "every function here has the same safety condition")]

use super::{Baseline, Work, hide, hide_constant, load, loops, pin, totals64};
use std::arch::x86_64::*;

type Pair = [__m256i; 2];

/// One word size and stride. The functions need AVX2, and `pair` needs a step's bytes at `at`.
pub(super) trait Layout {
    const WORD: usize;
    const STRIDE: usize;
    /// The words between the keys of two passes.
    const SHIFT: usize = 2 * Self::STRIDE;
    /// The loads and the vector operations of `pair`.
    const LOADS: usize = 2;
    const SHUFFLES: usize = 0;
    /// The vector operations of `add_products`, with the two additions of the key.
    const OPERATIONS: usize = 2 * Self::WORD;
    /// The bytes between a left factor and its partner.
    const RUN: usize = Self::WORD * Self::STRIDE;

    /// The step's words, arranged for `add_products`.
    #[inline(always)]
    unsafe fn pair(at: *const u8) -> Pair {
        [load(at, 0), load(at, Self::RUN.max(32))]
    }

    #[inline(always)]
    unsafe fn add_products(sum: __m256i, [x, y]: Pair) -> __m256i {
        if Self::WORD == 2 {
            return _mm256_add_epi32(sum, _mm256_madd_epi16(x, y));
        }
        let odd =
            _mm256_mul_epu32(_mm256_shuffle_epi32::<0xf5>(x), _mm256_shuffle_epi32::<0xf5>(y));
        _mm256_add_epi64(sum, pin(_mm256_add_epi64(_mm256_mul_epu32(x, y), odd)))
    }
}

pub(super) struct Stride1;
pub(super) struct Stride4;
pub(super) struct Umac;
pub(super) struct Stride32;
pub(super) struct Signed16Stride1;
pub(super) struct Signed16Stride4;
pub(super) struct Signed16Stride32;
pub(super) struct Unsigned16Stride32;

impl Layout for Stride1 {
    const WORD: usize = 4;
    const STRIDE: usize = 1;

    #[inline(always)]
    unsafe fn add_products(sum: __m256i, [x, y]: Pair) -> __m256i {
        let first = _mm256_mul_epu32(x, _mm256_srli_epi64::<32>(x));
        let second = _mm256_mul_epu32(y, _mm256_srli_epi64::<32>(y));
        _mm256_add_epi64(sum, pin(_mm256_add_epi64(first, second)))
    }
}

impl Layout for Stride4 {
    const WORD: usize = 4;
    const STRIDE: usize = 4;
    const LOADS: usize = 3;
    const SHUFFLES: usize = 1;

    /// The outer two 16-byte runs, and the inner two.
    #[inline(always)]
    unsafe fn pair(at: *const u8) -> Pair {
        [_mm256_blend_epi32::<0xf0>(pin(load(at, 0)), load(at, 32)), load(at, 16)]
    }
}

impl Layout for Umac {
    const WORD: usize = 4;
    const STRIDE: usize = 4;
    const SHIFT: usize = 4;
    const LOADS: usize = 3;
    const SHUFFLES: usize = 1;

    #[inline(always)]
    unsafe fn pair(at: *const u8) -> Pair {
        Stride4::pair(at)
    }
}

impl Layout for Stride32 {
    const WORD: usize = 4;
    const STRIDE: usize = 32;
}

impl Layout for Signed16Stride1 {
    const WORD: usize = 2;
    const STRIDE: usize = 1;
    const SHUFFLES: usize = 3;

    /// The even words of one vector with the odd words of the other, and then their partners.
    #[inline(always)]
    unsafe fn pair(at: *const u8) -> Pair {
        let (x, y) = (load(at, 0), load(at, 32));
        let swap = _mm_setr_epi8(2, 3, 0, 1, 6, 7, 4, 5, 10, 11, 8, 9, 14, 15, 12, 13);
        let swap = hide_constant(_mm256_broadcastsi128_si256(swap));
        let partners = _mm256_shuffle_epi8(_mm256_blend_epi16::<0xaa>(y, x), swap);
        [_mm256_blend_epi16::<0xaa>(x, y), partners]
    }
}

impl Layout for Signed16Stride4 {
    const WORD: usize = 2;
    const STRIDE: usize = 4;
    const SHUFFLES: usize = 2;

    #[inline(always)]
    unsafe fn pair(at: *const u8) -> Pair {
        let (x, y) = (load(at, 0), load(at, 32));
        [_mm256_unpacklo_epi64(x, y), _mm256_unpackhi_epi64(x, y)]
    }
}

impl Layout for Signed16Stride32 {
    const WORD: usize = 2;
    const STRIDE: usize = 32;
}

impl Layout for Unsigned16Stride32 {
    const WORD: usize = 2;
    const STRIDE: usize = 32;
    const OPERATIONS: usize = 8;

    #[inline(always)]
    unsafe fn add_products(sum: __m256i, [x, y]: Pair) -> __m256i {
        let (low, high) = (_mm256_mullo_epi16(x, y), _mm256_mulhi_epu16(x, y));
        let (first, second) = (_mm256_unpacklo_epi16(low, high), _mm256_unpackhi_epi16(low, high));
        _mm256_add_epi32(sum, pin(_mm256_add_epi32(first, second)))
    }
}

pub(super) fn baseline<L: Layout, const PASSES: usize, const BLOCK: usize>(
    material: &[u8],
) -> Baseline {
    assert_eq!(material.len(), BLOCK + (PASSES - 1) * L::SHIFT * L::WORD);
    // Long runs need no rearranging, so their passes share one copy of the key. Otherwise each step
    // has a pair of vectors for each pass, arranged like the message.
    let arranged = |at: usize| {
        (0..PASSES).flat_map(move |pass| {
            let step = &material[at + pass * L::SHIFT * L::WORD..][..64];
            // SAFETY: the CPU was checked, `step` is a whole step, and vectors are plain bytes.
            unsafe { std::mem::transmute::<Pair, [u8; 64]>(L::pair(step.as_ptr())) }
        })
    };
    let key: Vec<u8> = match L::RUN >= 32 {
        true => material.to_vec(),
        false => (0..BLOCK).step_by(64).flat_map(arranged).collect(),
    };
    let forms =
        [hash::<L, PASSES, BLOCK, 1>, hash::<L, PASSES, BLOCK, 2>, hash::<L, PASSES, BLOCK, 4>];
    Baseline {
        loops: loops(&key, BLOCK, PASSES * 2 * L::WORD, forms),
        work: Work::of_vectors(64, L::SHUFFLES + PASSES * L::OPERATIONS, L::LOADS, 2 * PASSES),
    }
}

/// See [`super::Hash`].
#[target_feature(enable = "avx2")]
unsafe fn hash<L: Layout, const PASSES: usize, const BLOCK: usize, const BLOCKS: usize>(
    key: *const u8,
    input: &[u8],
    mut output: *mut u8,
) {
    let per_group = const { L::RUN.div_ceil(32) };
    let unrolled = const { if BLOCKS * PASSES <= 2 || L::RUN > 64 { 4 } else { 2 } };
    for blocks in input.chunks_exact(BLOCKS * BLOCK) {
        let mut sums = [[_mm256_setzero_si256(); PASSES]; BLOCKS];
        let (mut key, mut message) = (hide(key), blocks.as_ptr());
        let end = message.add(BLOCK);
        loop {
            for step in 0..unrolled {
                let at = step / per_group * per_group * 64 + step % per_group * 32;
                let keys = |pass: usize| match L::RUN >= 32 {
                    true => L::pair(key.add(at + pass * L::SHIFT * L::WORD)),
                    false => [0, 32].map(|half| load(key, (step * PASSES + pass) * 64 + half)),
                };
                // Whichever are fewer wait in registers: the message's vectors or the key's.
                if BLOCKS < PASSES {
                    let mut words = [[_mm256_setzero_si256(); 2]; BLOCKS];
                    for (block, words) in words.iter_mut().enumerate() {
                        *words = L::pair(message.add(block * BLOCK + at));
                    }
                    for pass in 0..PASSES {
                        for (sums, &words) in sums.iter_mut().zip(&words) {
                            add_step::<L>(&mut sums[pass], words, keys(pass));
                        }
                    }
                } else {
                    for (block, sums) in sums.iter_mut().enumerate() {
                        let words = L::pair(message.add(block * BLOCK + at));
                        for (pass, sum) in sums.iter_mut().enumerate() {
                            add_step::<L>(sum, words, keys(pass));
                        }
                    }
                }
            }
            message = hide(message.add(64 * unrolled));
            key = key.add(64 * unrolled * if L::RUN >= 32 { 1 } else { PASSES });
            if message == end {
                break;
            }
        }
        for sums in sums.as_flattened().chunks(8 / L::WORD) {
            let sum = |index: usize| sums[index % sums.len()];
            let totals = match L::WORD {
                2 => totals32([sum(0), sum(1), sum(2), sum(3)]),
                _ => totals64(sum(0), sum(1)),
            };
            let bytes = 2 * L::WORD * sums.len();
            output.copy_from_nonoverlapping((&raw const totals).cast(), bytes);
            output = output.add(bytes);
        }
    }
}

#[inline(always)]
unsafe fn add_step<L: Layout>(sum: &mut __m256i, [x, y]: Pair, [j, k]: Pair) {
    let factors = match L::WORD {
        2 => [_mm256_add_epi16(x, j), _mm256_add_epi16(y, k)],
        _ => [_mm256_add_epi32(x, j), _mm256_add_epi32(y, k)],
    };
    *sum = pin(L::add_products(*sum, factors));
}

/// The totals of the 32-bit lanes of four vectors.
#[inline]
#[target_feature(enable = "avx2")]
fn totals32([a, b, c, d]: [__m256i; 4]) -> __m128i {
    let ab = _mm256_add_epi32(_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
    let cd = _mm256_add_epi32(_mm256_unpacklo_epi32(c, d), _mm256_unpackhi_epi32(c, d));
    let all = _mm256_add_epi32(_mm256_unpacklo_epi64(ab, cd), _mm256_unpackhi_epi64(ab, cd));
    _mm_add_epi32(_mm256_castsi256_si128(all), _mm256_extracti128_si256::<1>(all))
}
