//! Carry-less NH on blocks of 8 KiB, without and with the chain code (docs/clnh.md).
#![allow(unsafe_op_in_unsafe_fn, reason = "every function here has the same safety condition")]

use super::{Baseline, Work, hide, load, loops, pin};
use std::arch::x86_64::*;

const BLOCK: usize = 8192;
const STRIPE: usize = 128;

pub(super) fn baseline<const CHAINED: bool>(material: &[u8]) -> Baseline {
    assert_eq!(material.len(), BLOCK + if CHAINED { STRIPE } else { 0 });
    let forms = [hash::<CHAINED, 1>, hash::<CHAINED, 2>, hash::<CHAINED, 4>];
    // Zen 3 starts one 256-bit carry-less multiplication every two cycles.
    let work = Work { port_cycles: 2.0, ..Work::of_vectors(32, 0, 1, 1) };
    Baseline { loops: loops(material, BLOCK, if CHAINED { 32 } else { 16 }, forms), work }
}

/// The running sum, and the weighted sum Q as `low` + x^64·`high`.
#[derive(Clone, Copy)]
struct Sums {
    sum: __m256i,
    low: __m256i,
    high: __m256i,
}

/// See [`super::Hash`].
#[target_feature(enable = "avx2,vpclmulqdq")]
unsafe fn hash<const CHAINED: bool, const BLOCKS: usize>(
    key: *const u8,
    input: &[u8],
    output: *mut u8,
) {
    const UNROLLED: usize = 4;
    let (zero, mut output) = (_mm256_setzero_si256(), output.cast::<__m128i>());
    for blocks in input.chunks_exact(BLOCKS * BLOCK) {
        let mut all = [Sums { sum: zero, low: zero, high: zero }; BLOCKS];
        let mut previous = [[zero; 4]; BLOCKS];
        let (mut key, mut message) = (hide(key), blocks.as_ptr());
        for done in (0..BLOCK / STRIPE).step_by(UNROLLED) {
            for stripe in 0..UNROLLED {
                for (block, (sums, previous)) in all.iter_mut().zip(&mut previous).enumerate() {
                    for (column, previous) in previous.iter_mut().enumerate() {
                        let at = stripe * STRIPE + 32 * column;
                        let words = load(message, block * BLOCK + at);
                        let coded =
                            if CHAINED { _mm256_xor_si256(words, *previous) } else { words };
                        sums.sum = add_product(sums.sum, coded, load(key, at));
                        *previous = words;
                    }
                    if CHAINED {
                        // Only the weight of the last stripe depends on `done`.
                        let number =
                            if stripe + 1 == UNROLLED { done + UNROLLED } else { stripe + 1 };
                        weigh(sums, number.trailing_zeros());
                    }
                }
            }
            (key, message) = (key.add(UNROLLED * STRIPE), hide(message.add(UNROLLED * STRIPE)));
        }
        for (Sums { mut sum, low, high }, previous) in all.into_iter().zip(previous) {
            for (column, words) in previous.into_iter().enumerate().filter(|_| CHAINED) {
                sum = add_product(sum, words, load(key, 32 * column));
            }
            output.write_unaligned(fold(sum));
            output = output.add(1);
            if CHAINED {
                let (low, high) = (fold(low), fold(high));
                let wrapped = _mm_clmulepi64_si128::<0x01>(high, _mm_set_epi64x(0, 0x87));
                let low = _mm_xor_si128(low, _mm_slli_si128::<8>(high));
                output.write_unaligned(_mm_xor_si128(low, wrapped));
                output = output.add(1);
            }
        }
    }
}

#[inline]
#[target_feature(enable = "avx2,vpclmulqdq")]
fn add_product(sum: __m256i, words: __m256i, key: __m256i) -> __m256i {
    let factors = _mm256_xor_si256(words, key);
    pin(_mm256_xor_si256(sum, _mm256_clmulepi64_epi128::<0x01>(factors, factors)))
}

/// Adds the running sum, times x^`power`, to Q.
#[inline]
#[target_feature(enable = "avx2")]
fn weigh(Sums { sum, low, high }: &mut Sums, power: u32) {
    let count = |count: u32| _mm_cvtsi32_si128(count.cast_signed());
    *low = _mm256_xor_si256(*low, _mm256_sll_epi64(*sum, count(power)));
    *high = _mm256_xor_si256(*high, _mm256_srl_epi64(*sum, count(64 - power)));
}

#[inline]
#[target_feature(enable = "avx2")]
fn fold(value: __m256i) -> __m128i {
    _mm_xor_si128(_mm256_castsi256_si128(value), _mm256_extracti128_si256::<1>(value))
}
