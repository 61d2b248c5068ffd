//! MMH32 and MMH* (Halevi and Krawczyk, as given by Etzel, Patel and Ramzan 1999, section 4).
//!
//! Both are the inner product Σ mᵢ·xᵢ of 32-bit message words and a key, modulo the prime 2^32 + 15.
//! MMH* computes it exactly, so its key elements and its results need 33 bits. MMH32 uses 32-bit
//! key words, lets the sum wrap at 2^64, and keeps the low 32 bits of the result. That is faster,
//! and weakens the bound by a small factor. Pass p starts at key element p.

use super::{Differences, FamilyError, Sizes, Syntax, Values, values, with_defaults};
use crate::expand::KeyStream;
use crate::{Bound, Error, Evidence, Probability};

/// The parameters of MMH.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Mmh {
    /// The number of 32-bit message words.
    pub words: usize,
    /// The number of Toeplitz passes.
    pub passes: usize,
    /// Whether this is MMH* rather than MMH32.
    pub star: bool,
}

impl Mmh {
    /// The prime is 2^32 + this.
    pub const EXCESS: u8 = 15;

    pub(super) const SYNTAX: Syntax = Syntax {
        name: "mmh",
        parameters: &["words", "passes", "variant"],
        choices: &[&[], &[], &["mmh32", "star"]],
        complete: |given| with_defaults(given, &[32, 1]),
    };

    pub(super) const fn new(values: &Values) -> Result<Self, FamilyError> {
        let &[words, passes, variant, ..] = values;
        const_try!(super::check_block(&["words"], words, 4));
        if !matches!(passes, 1..=3) {
            return Err(FamilyError::new(&["passes"], "`passes` must be 1, 2 or 3", &[]));
        }
        Ok(Self { words, passes, star: variant != 0 })
    }

    /// The length of a key element, and of one pass's result.
    #[must_use]
    pub const fn element_bytes(&self) -> usize {
        4 + self.star as usize
    }

    pub(super) const fn values(&self) -> Values {
        values(&[self.words, self.passes, self.star as usize])
    }

    pub(super) const fn sizes(&self) -> Sizes {
        let (input, element) = (4 * self.words, self.element_bytes());
        let key = (self.words + self.passes - 1) * element;
        Sizes { input, shortest_input: input, output: self.passes * element, key }
    }

    #[inline]
    pub(super) const fn differences(&self) -> Differences {
        if self.star {
            Differences::Modular { lanes: self.passes, excess: Self::EXCESS }
        } else {
            Differences::Wrapping { lanes: self.passes }
        }
    }

    pub(super) fn bound(&self) -> Bound {
        let (solutions, evidence, source) = match (self.star, self.passes) {
            (true, _) => (1, Evidence::Published, "Etzel et al. 1999, Theorem 3 and section 4.1"),
            (false, 1) => (6, Evidence::Published, "Etzel et al. 1999, Theorem 5"),
            (false, _) => (9, Evidence::Argued, "docs/bounds.md, Toeplitz MMH32"),
        };
        let conditions = if self.star {
            "whole blocks; differences are taken per pass, modulo 2^32 + 15"
        } else {
            "whole blocks; differences are taken per pass, modulo 2^32"
        };
        let epsilon = Probability::out_of_bits(solutions, 32).repeated(self.passes);
        Bound { epsilon, kind: self.differences().universality(), evidence, source, conditions }
    }

    pub(super) fn sample_key(&self, stream: &mut KeyStream, key: &mut [u8], _: &mut [u8]) {
        if self.star {
            key.chunks_exact_mut(5).for_each(|element| stream.residue(element, Self::EXCESS));
        } else {
            stream.fill(key);
        }
    }

    pub(super) fn check_key(&self, key: &[u8], _: &mut [u8]) -> Result<(), Error> {
        if self.star { super::check_residues(key, 0, 5, Self::EXCESS) } else { Ok(()) }
    }
}
