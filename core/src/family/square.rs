//! Square Hash (Etzel, Patel and Ramzan 1999).
//!
//! The message is a sequence of L-bit elements mᵢ, and the key has one element xᵢ for each. The hash
//! is Σ (mᵢ + xᵢ)² modulo p, the first prime above 2^L. Squaring an element of several words takes
//! about half as many multiplications as MMH's product would. Each [`Variant`] after the first
//! drops some carries or high bits, which is faster and weakens the bound.

use super::error::Argument::Number;
use super::{Differences, FamilyError, Sizes, Syntax, Values, values, with_defaults};
use crate::expand::KeyStream;
use crate::{Bound, Error, Evidence, Probability, Universality};

/// The paper's variants, in the notation's order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variant {
    /// Σ uᵢ² mod p, where uᵢ = mᵢ + xᵢ.
    Star,
    /// `Star`, truncated to L bits.
    Asm,
    /// Σ vᵢ² mod p, where vᵢ = uᵢ mod 2^L. Truncating this one would break its bound.
    Asm2,
    /// `Star` without the carries between the words of the sum.
    C,
    /// `C` also without the carries inside each square.
    C2,
    /// `C2` on vᵢ, truncated to L bits.
    E,
}

/// The parameters of Square Hash.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Square {
    /// Which carries and high bits are dropped.
    pub variant: Variant,
    /// The bits in a machine word: l in the paper.
    pub word_bits: usize,
    /// The bits in an element: L.
    pub element_bits: usize,
    /// The elements in a block: k.
    pub elements: usize,
    /// Whether a secret offset is added to the result, as in SQHU.
    pub strong: bool,
}

impl Square {
    pub(super) const SYNTAX: Syntax = Syntax {
        name: "square",
        parameters: &["variant", "word_bits", "element_bits", "elements", "strong"],
        choices: &[&["star", "asm", "asm2", "c", "c2", "e"], &[], &[], &[], &["false", "true"]],
        complete: |given| {
            let element_bits = if given[1] == Some(64) { 128 } else { 96 };
            with_defaults(given, &[Variant::Asm2 as usize, 32, element_bits, 22])
        },
    };

    pub(super) const fn new(values: &Values) -> Result<Self, FamilyError> {
        use Variant::{Asm, Asm2, C, C2, E, Star};
        let &[variant, word_bits, element_bits, elements, strong, ..] = values;
        if !matches!(word_bits, 32 | 64) {
            return Err(FamilyError::new(&["word_bits"], "`word_bits` must be 32 or 64", &[]));
        }
        if !matches!(element_bits, 32 | 64 | 96 | 128 | 160) {
            let text = "`element_bits` must be 32, 64, 96, 128 or 160";
            return Err(FamilyError::new(&["element_bits"], text, &[]));
        }
        if !element_bits.is_multiple_of(word_bits) {
            let text = "64-bit words do not divide {} bits; \
                        use `word_bits = 32`, or an `element_bits` of 64 or 128";
            return Err(FamilyError::new(&["element_bits"], text, &[Number(element_bits)]));
        }
        const_try!(super::check_block(&["elements"], elements, element_bits / 8));
        let variant = [Star, Asm, Asm2, C, C2, E][variant];
        Ok(Self { variant, word_bits, element_bits, elements, strong: strong != 0 })
    }

    /// The prime is 2^L + this.
    #[must_use]
    pub const fn excess(&self) -> u8 {
        [15, 13, 61, 51, 7][self.element_bits / 32 - 1]
    }

    /// w, the number of words in an element.
    #[must_use]
    pub const fn element_words(&self) -> usize {
        self.element_bits / self.word_bits
    }

    /// Whether mᵢ + xᵢ is taken modulo 2^L.
    #[must_use]
    pub const fn wraps(&self) -> bool {
        matches!(self.variant, Variant::Asm2 | Variant::E)
    }

    /// Whether the result is truncated to L bits.
    #[must_use]
    pub const fn truncates(&self) -> bool {
        matches!(self.variant, Variant::Asm | Variant::E)
    }

    /// Whether the carries between the words of the sum are dropped.
    #[must_use]
    pub const fn drops_carries(&self) -> bool {
        matches!(self.variant, Variant::C | Variant::C2 | Variant::E)
    }

    /// Whether key elements range over all residues, and not just L bits.
    #[must_use]
    pub const fn has_residue_keys(&self) -> bool {
        matches!(self.variant, Variant::Star | Variant::Asm | Variant::C)
    }

    /// The length of a key element.
    #[must_use]
    pub const fn key_element_bytes(&self) -> usize {
        self.element_bits / 8 + self.has_residue_keys() as usize
    }

    /// Where a strong hash's offset starts in the key material.
    #[must_use]
    pub const fn offset_start(&self) -> usize {
        self.elements * self.key_element_bytes()
    }

    pub(super) const fn values(&self) -> Values {
        let Self { variant, word_bits, element_bits, elements, strong } = *self;
        values(&[variant as usize, word_bits, element_bits, elements, strong as usize])
    }

    pub(super) const fn sizes(&self) -> Sizes {
        let input = self.elements * self.element_bits / 8;
        let output = self.element_bits / 8 + !self.truncates() as usize;
        let key = self.offset_start() + if self.strong { output } else { 0 };
        Sizes { input, shortest_input: input, output, key }
    }

    #[inline]
    pub(super) const fn differences(&self) -> Differences {
        if self.truncates() {
            Differences::Wrapping { lanes: 1 }
        } else {
            Differences::Modular { lanes: 1, excess: self.excess() }
        }
    }

    pub(super) fn bound(&self) -> Bound {
        const RECONSTRUCTED: &str = "docs/bounds.md, for our reconstruction of the squaring \
                                     in Etzel et al. 1999, Theorems 9 and 10";
        let words = self.element_words() as u128;
        let carry_patterns = (1..=words).map(|i| (4 * i + 1).pow(2)).product::<u128>();
        let (solutions, evidence, source) = match self.variant {
            Variant::Star => (1, Evidence::Published, "Etzel et al. 1999, Theorem 4"),
            Variant::Asm => (3, Evidence::Published, "Etzel et al. 1999, Theorem 6"),
            Variant::Asm2 => (2, Evidence::Published, "Etzel et al. 1999, Theorem 7"),
            Variant::C => {
                (9u128.pow(words as u32), Evidence::Published, "Etzel et al. 1999, Theorem 8")
            }
            Variant::C2 => (carry_patterns, Evidence::Argued, RECONSTRUCTED),
            Variant::E => (6 * carry_patterns, Evidence::Argued, RECONSTRUCTED),
        };
        let conditions = if self.truncates() {
            "whole blocks; differences are taken modulo 2^L"
        } else {
            "whole blocks; differences are taken modulo the prime, so keep the whole result"
        };
        let kind =
            if self.strong { Universality::Strong } else { self.differences().universality() };
        let epsilon = Probability::out_of_bits(solutions, self.element_bits);
        Bound { epsilon, kind, evidence, source, conditions }
    }

    pub(super) fn sample_key(&self, stream: &mut KeyStream, key: &mut [u8], _: &mut [u8]) {
        let (elements, offset) = key.split_at_mut(self.offset_start());
        let offset = self.strong.then_some(offset);
        for value in elements.chunks_exact_mut(self.key_element_bytes()).chain(offset) {
            if value.len() > self.element_bits / 8 {
                stream.residue(value, self.excess());
            } else {
                stream.fill(value);
            }
        }
    }

    pub(super) fn check_key(&self, key: &[u8], _: &mut [u8]) -> Result<(), Error> {
        let start = if self.has_residue_keys() { 0 } else { self.offset_start() };
        let end = if self.truncates() { self.offset_start() } else { key.len() };
        super::check_residues(&key[..end], start, self.element_bits / 8 + 1, self.excess())
    }
}
