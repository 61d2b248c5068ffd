//! UMAC's second layer: polynomials modulo 2^64 − 59 and, past 16 MiB, 2^128 − 159.
//!
//! A word whose top 32 bits are all ones stands for two coefficients, p − 1 and word − δ. Whether
//! it does depends on the key, so we do not branch on it: two steps of Horner's rule are one step
//! with the point squared, since (a·r + p − 1)·r + word − δ ≡ a·r² + word − δ − r.
//!
//! All 128-bit arithmetic goes through `words64`, whose carries take no branch on any CPU.

use crate::arch::hide;
use crate::primitives::common::window;
use crate::primitives::words64::{add, multiply};
use zeroize::Zeroize;

/// The chunks that the 64-bit polynomial takes.
pub(super) const SHORT_CHUNKS: u64 = 1 << 14;
const DELTA_64: u64 = 59;
const DELTA_128: u128 = 159;
const POINT_MASK: u128 = 0x01ff_ffff_01ff_ffff_01ff_ffff_01ff_ffff;

/// Each stage's point, and its square.
#[derive(Clone)]
pub(super) struct PolynomialKey {
    short: [u64; 2],
    long: [u128; 2],
}

impl PolynomialKey {
    pub(super) fn new(bytes: &[u8]) -> Self {
        let short = u64::from_be_bytes(window(bytes, 0)) & POINT_MASK as u64;
        let long = u128::from_be_bytes(window(bytes, 8)) & POINT_MASK;
        Self {
            short: [short, multiply_add_64(short, short, 0)],
            long: [long, multiply_add_128(long, long, 0)],
        }
    }

    /// What a step multiplies by, and what it adds. The second is below the prime.
    #[inline]
    fn terms_64(&self, word: u64) -> (u64, u64) {
        let ([point, square], marker) = (self.short, marker_mask(word));
        (point ^ marker & (point ^ square), word - (marker & (DELTA_64 + point)))
    }

    #[inline]
    fn step_64(&self, sum: u64, word: u64) -> u64 {
        let (factor, addend) = self.terms_64(word);
        multiply_add_64(sum, factor, addend)
    }

    /// The step from a sum of 1, which needs no product.
    #[inline]
    fn first_step_64(&self, word: u64) -> u64 {
        // Without `hide`, the optimiser moves the lanes to vectors and back for each mask.
        let (factor, addend) = self.terms_64(hide(word));
        let (sum, carry) = add_64(hide(factor), hide(addend));
        sum + (carry & DELTA_64)
    }

    #[inline]
    fn step_128(&self, sum: u128, high: u64, low: u64) -> u128 {
        let ([point, square], marker) = (self.long, marker_mask(high) as i64 as u128);
        let word = u128::from(high) << 64 | u128::from(low);
        // !point is −point − 1.
        let lowering = add(!point, (DELTA_128 - 1).wrapping_neg());
        multiply_add_128(sum, point ^ marker & (point ^ square), add(word, marker & lowering))
    }
}

impl Drop for PolynomialKey {
    fn drop(&mut self) {
        self.short.zeroize();
        self.long.zeroize();
    }
}

/// The first step of every lane's 64-bit polynomial.
#[inline(always)]
pub(super) fn start_short<const LANES: usize>(
    keys: &[PolynomialKey; LANES],
    mut values: [u64; LANES],
) -> [u64; LANES] {
    for lane in 0..LANES {
        values[lane] = keys[lane].first_step_64(values[lane]);
    }
    values
}

/// One step of every lane's 64-bit polynomial.
#[inline(always)]
pub(super) fn step_short<const LANES: usize>(
    keys: &[PolynomialKey; LANES],
    mut sums: [u64; LANES],
    values: [u64; LANES],
) -> [u64; LANES] {
    for lane in 0..LANES {
        sums[lane] = keys[lane].step_64(sums[lane], values[lane]);
    }
    sums
}

/// The running values of every lane. They are congruent to the RFC's, but not always reduced.
pub(super) struct Polynomials<const LANES: usize> {
    chunks: u64,
    /// The latest first-layer values.
    latest: [u64; LANES],
    short: [u64; LANES],
    long: [u128; LANES],
}

impl<const LANES: usize> Polynomials<LANES> {
    #[inline]
    pub(super) fn new() -> Self {
        Self { chunks: 0, latest: [0; LANES], short: [1; LANES], long: [1; LANES] }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.chunks == 0
    }

    pub(super) fn chunks(&self) -> u64 {
        self.chunks
    }

    /// The chunks that the 64-bit polynomial still takes.
    pub(super) fn short_room(&self) -> usize {
        SHORT_CHUNKS.saturating_sub(self.chunks) as usize
    }

    /// Lets `advance` take `chunks` steps of the 64-bit polynomial. They must not leave it with
    /// exactly one chunk, because they do not set `latest`.
    pub(super) fn absorb_short(
        &mut self,
        chunks: usize,
        advance: impl FnOnce([u64; LANES]) -> [u64; LANES],
    ) {
        self.short = advance(self.short);
        self.chunks += chunks as u64;
    }

    #[inline(always)]
    pub(super) fn absorb(&mut self, keys: &[PolynomialKey; LANES], values: [u64; LANES]) {
        if self.chunks < SHORT_CHUNKS {
            self.short = step_short(keys, self.short, values);
        } else {
            self.absorb_long(keys, values);
        }
        self.latest = values;
        self.chunks += 1;
    }

    /// The long stage starts with the short one's result, then takes the values in pairs.
    #[inline(always)]
    fn absorb_long(&mut self, keys: &[PolynomialKey; LANES], values: [u64; LANES]) {
        for (lane, key) in keys.iter().enumerate() {
            if self.chunks % 2 == 1 {
                self.long[lane] = key.step_128(self.long[lane], self.latest[lane], values[lane]);
            } else if self.chunks == SHORT_CHUNKS {
                self.long[lane] = key.step_128(1, 0, reduce_64(self.short[lane]));
            }
        }
    }

    #[inline]
    pub(super) fn finish(&self, key: &PolynomialKey, lane: usize) -> u128 {
        const END: u64 = 1 << 63;
        match self.chunks {
            ..=1 => self.latest[lane].into(),
            2..=SHORT_CHUNKS => reduce_64(self.short[lane]).into(),
            chunks => {
                let (high, low) = if chunks % 2 == 1 { (self.latest[lane], END) } else { (END, 0) };
                reduce_128(key.step_128(self.long[lane], high, low))
            }
        }
    }
}

impl<const LANES: usize> Drop for Polynomials<LANES> {
    #[inline]
    fn drop(&mut self) {
        self.latest.zeroize();
        self.short.zeroize();
        self.long.zeroize();
    }
}

/// All ones if the top 32 bits of `word` are.
#[inline]
fn marker_mask(word: u64) -> u64 {
    add_64(word, 1 << 32).1
}

/// a + b, and all ones if that carries out.
#[inline]
fn add_64(a: u64, b: u64) -> (u64, u64) {
    let (sum, carry) = a.overflowing_add(b);
    // On a 32-bit CPU, `carry` compiles to a comparison, which may become a branch.
    let carry = if cfg!(target_pointer_width = "64") {
        carry.into()
    } else {
        (a & b | (a | b) & !sum) >> 63
    };
    (sum, hide(u64::wrapping_neg(carry)))
}

/// a + b, and 64 ones if that carries out.
#[inline]
fn add_128(a: u128, b: u128) -> (u128, u64) {
    let sum = add(a, b);
    let carry = if cfg!(target_pointer_width = "64") {
        (sum < a).into()
    } else {
        ((a & b | (a | b) & !sum) >> 127) as u64
    };
    (sum, hide(u64::wrapping_neg(carry)))
}

/// a·b + c, exactly.
#[inline]
fn exact(a: u64, b: u64, c: u64) -> (u64, u64) {
    halves(add(multiply(a.into(), b.into()), c.into()))
}

/// The low half, then the high one.
#[inline]
fn halves(value: u128) -> (u64, u64) {
    (value as u64, (value >> 64) as u64)
}

/// a·b + c, congruent modulo 2^64 − 59.
#[inline]
fn multiply_add_64(a: u64, b: u64, c: u64) -> u64 {
    let (low, high) = exact(a, b, c);
    let (low, high) = exact(high, DELTA_64, low);
    let (sum, carry) = add_64(low, high * DELTA_64);
    sum + (carry & DELTA_64)
}

/// a·b + c, congruent modulo 2^128 − 159.
#[inline]
fn multiply_add_128(a: u128, b: u128, c: u128) -> u128 {
    let (low, high) = wide_multiply_add(a, b, c);
    let (low, high) = wide_multiply_add(high, DELTA_128, low);
    let (sum, carry) = add_128(low, u128::from(high as u64 * DELTA_128 as u64));
    add(sum, u128::from(carry) & DELTA_128)
}

/// The low and high halves of a·b + c.
#[inline]
fn wide_multiply_add(a: u128, b: u128, c: u128) -> (u128, u128) {
    let ((a0, a1), (b0, b1), (c0, c1)) = (halves(a), halves(b), halves(c));
    let with_two =
        |a: u64, b: u64, c: u64, d: u64| add(add(multiply(a.into(), b.into()), c.into()), d.into());
    let (word0, carry) = exact(a0, b0, c0);
    let (middle, first_carry) = halves(with_two(a1, b0, c1, carry));
    let (word1, second_carry) = exact(a0, b1, middle);
    (u128::from(word1) << 64 | u128::from(word0), with_two(a1, b1, first_carry, second_carry))
}

#[inline]
pub(super) fn reduce_64(value: u64) -> u64 {
    value.wrapping_add(add_64(value, DELTA_64).1 & DELTA_64)
}

#[inline]
fn reduce_128(value: u128) -> u128 {
    add(value, u128::from(add_128(value, DELTA_128).1) & DELTA_128)
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_bigint::BigUint;

    #[test]
    fn the_first_step_is_a_step_from_one_at_the_extremes() {
        const MARKER: u64 = 0xffff_ffff << 32;
        for point in [0, 1, POINT_MASK as u64] {
            for square in [0, 1 << 63, u64::MAX - DELTA_64, u64::MAX] {
                let key = PolynomialKey { short: [point, square], long: [0; 2] };
                for word in [0, MARKER - 1, MARKER, u64::MAX - DELTA_64, u64::MAX] {
                    assert_eq!(reduce_64(key.first_step_64(word)), reduce_64(key.step_64(1, word)));
                }
            }
        }
    }

    /// Random messages almost never reach the last carry, or a value between p and 2^w.
    #[test]
    fn arithmetic_is_exact_at_the_extremes() {
        let edges = |max: u128, delta: u128| {
            [
                0,
                1,
                2,
                delta,
                max / 2,
                max / delta,
                max - 2 * delta,
                max - delta,
                max - delta + 1,
                max - 1,
                max,
            ]
        };
        for (max, delta) in [(u64::MAX.into(), DELTA_64.into()), (u128::MAX, DELTA_128)] {
            let values = edges(max, delta);
            for (a, b, c) in values
                .iter()
                .flat_map(|&a| values.iter().flat_map(move |&b| values.map(|c| (a, b, c))))
            {
                let actual = match delta {
                    DELTA_128 => reduce_128(multiply_add_128(a, b, c)),
                    _ => reduce_64(multiply_add_64(a as u64, b as u64, c as u64)).into(),
                };
                assert_eq!(BigUint::from(actual), (BigUint::from(a) * b + c) % (max - delta + 1));
            }
        }
    }
}
