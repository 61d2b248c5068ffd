//! Arithmetic in GF(2^128), modulo x^128 + x^7 + x^2 + x + 1.
//!
//! H only ever multiplies by key elements, so each of those is prepared once as a [`Factor`].
//! Products are added up in a [`Sum`], which is reduced once at the end.

use crate::arch::Multiplier;
use crate::primitives::clmul_portable;
use crate::primitives::common::opaque;

/// A field element, as 16 little-endian bytes.
pub(crate) type Element = [u8; 16];

/// An element e, stored as the low words of e and e·x^64, followed by their high words.
///
/// For a = a₀ + a₁·x^64, the product a·e is a₀·e + a₁·(e·x^64). That has 192 bits instead of 256,
/// so reducing it takes half the work.
#[derive(Clone)]
pub(super) struct Factor([u8; 32]);

impl Factor {
    pub(super) fn new(element: &Element) -> Self {
        use clmul_portable::{fold_reduced, load, zero};
        let shifted = fold_reduced(zero(), load(element, 0));
        let mut words = [0; 32];
        let halves = [&element[..8], &shifted[..8], &element[8..], &shifted[8..]];
        words.chunks_exact_mut(8).zip(halves).for_each(|(word, half)| word.copy_from_slice(half));
        Self(words)
    }
}

/// The unreduced value `low` + x^64·`high`.
pub(super) struct Sum<M: Multiplier> {
    cpu: M,
    low: M::Lane,
    high: M::Lane,
}

impl<M: Multiplier> Sum<M> {
    /// `value`·`factor`.
    #[inline(always)]
    pub(super) fn product(cpu: M, value: &Element, factor: &Factor) -> Self {
        // `opaque` stops the optimiser from keeping a copy of the factor on the stack.
        let (value, factor) = (cpu.load(value, 0), opaque(&factor.0));
        let (low, high) = (cpu.load(factor, 0), cpu.load(factor, 16));
        Self { cpu, low: cpu.dot(value, low), high: cpu.dot(value, high) }
    }

    /// `word`·`factor`, which takes half as many multiplications.
    #[inline(always)]
    pub(super) fn word_product(cpu: M, word: u64, factor: &Factor) -> Self {
        let (word, factor) = (cpu.load(&u128::from(word).to_le_bytes(), 0), opaque(&factor.0));
        let (low, high) = (cpu.load(factor, 0), cpu.load(factor, 16));
        Self { cpu, low: cpu.multiply_low(word, low), high: cpu.multiply_low(word, high) }
    }

    /// `self` ⊕ `value`.
    #[inline(always)]
    pub(super) fn plus(self, value: &Element) -> Self {
        Self { low: self.cpu.xor(self.low, self.cpu.load(value, 0)), ..self }
    }

    /// `self` ⊕ `value`·`factor`.
    #[inline(always)]
    pub(super) fn plus_product(self, value: &Element, factor: &Factor) -> Self {
        let Self { cpu, low, high } = Self::product(self.cpu, value, factor);
        Self { cpu, low: cpu.xor(self.low, low), high: cpu.xor(self.high, high) }
    }

    #[inline(always)]
    pub(super) fn reduce(self) -> Element {
        self.cpu.fold_reduced(self.low, self.high)
    }
}

/// `base`^`exponent`, by squaring and multiplying. The exponent must be public.
#[cfg(feature = "rayon")]
#[inline(always)]
pub(super) fn power(cpu: impl Multiplier, base: &Factor, exponent: usize) -> Factor {
    let mut power = 1u128.to_le_bytes();
    for bit in (0..usize::BITS - exponent.leading_zeros()).rev() {
        power = Sum::product(cpu, &power, &Factor::new(&power)).reduce();
        if exponent >> bit & 1 == 1 {
            power = Sum::product(cpu, &power, base).reduce();
        }
    }
    Factor::new(&power)
}
