//! NH and its Toeplitz extension (Black et al. 1999, sections 4, 5 and 7).
//!
//! NH adds a key word to each message word, modulo 2^w. It multiplies the sums in pairs, and adds up
//! the 2w-bit products: Σ (mᵢ + kᵢ)·(mᵢ₊ₛ + kᵢ₊ₛ), where s is the stride. One such pass has the
//! bound 2^−w. For a stronger bound the hash makes several passes and returns all of their sums.
//! Each pass uses the same key moved along by a few words, so the key grows very little; that is
//! the Toeplitz construction.

use super::error::Argument::Number;
use super::{Differences, FamilyError, MAX_WORDS, Sizes, Syntax, Values, with_defaults};
use crate::expand::KeyStream;
use crate::{Bound, Error, Evidence, Probability};

/// The parameters of NH.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Nh {
    /// The bits in a word: w in the paper.
    pub word_bits: usize,
    /// The words in a block: n.
    pub words: usize,
    /// The number of passes: t.
    pub passes: usize,
    /// Word i is multiplied by word i + stride.
    pub stride: usize,
    /// Pass p starts at key word p·shift.
    pub shift: usize,
    /// Whether the factors are two's-complement.
    pub signed: bool,
    /// Whether message words are big-endian. Key words never are.
    pub big_endian: bool,
}

impl Nh {
    /// The most passes.
    pub const MAX_PASSES: usize = 32;

    pub(super) const SYNTAX: Syntax = Syntax {
        name: "nh",
        parameters: &["word_bits", "words", "passes", "stride", "shift", "signed", "endian"],
        choices: &[&[], &[], &[], &[], &[], &["false", "true"], &["little", "big"]],
        complete: |given| {
            let stride = given[3].unwrap_or(1);
            with_defaults(given, &[32, 1024, 1, stride, stride.saturating_mul(2)])
        },
    };

    pub(super) const fn new(values: &Values) -> Result<Self, FamilyError> {
        let &[word_bits, words, passes, stride, shift, signed, endian] = values;
        if !matches!(word_bits, 16 | 32 | 64) {
            return Err(FamilyError::new(&["word_bits"], "`word_bits` must be 16, 32 or 64", &[]));
        }
        const_try!(super::check_block(&["words"], words, word_bits / 8));
        if passes == 0 || passes > Self::MAX_PASSES {
            let text = "`passes` must be from 1 to {}";
            return Err(FamilyError::new(&["passes"], text, &[Number(Self::MAX_PASSES)]));
        }
        if stride == 0 || stride > MAX_WORDS / 2 {
            let text = "`stride` must be from 1 to half of `words`";
            return Err(FamilyError::new(&["stride"], text, &[]));
        }
        if !words.is_multiple_of(2 * stride) {
            let above = words.next_multiple_of(2 * stride);
            let nearest = if above > MAX_WORDS { above - 2 * stride } else { above };
            let text = "`words` must be a multiple of {}, twice the stride; try `words = {}`";
            let arguments = [Number(2 * stride), Number(nearest)];
            return Err(FamilyError::new(&["words", "stride"], text, &arguments));
        }
        if shift == 0 || shift > MAX_WORDS {
            let text =
                "`shift` must be from 1 to {}; twice the stride is proved, so try `shift = {}`";
            return Err(FamilyError::new(
                &["shift"],
                text,
                &[Number(MAX_WORDS), Number(2 * stride)],
            ));
        }
        Ok(Self {
            word_bits,
            words,
            passes,
            stride,
            shift,
            signed: signed != 0,
            big_endian: endian != 0,
        })
    }

    pub(super) const fn values(&self) -> Values {
        let Self { word_bits, words, passes, stride, shift, signed, big_endian } = *self;
        [word_bits, words, passes, stride, shift, signed as usize, big_endian as usize]
    }

    pub(super) const fn sizes(&self) -> Sizes {
        let word = self.word_bits / 8;
        Sizes {
            input: self.words * word,
            shortest_input: 2 * self.stride * word,
            output: self.passes * 2 * word,
            key: (self.words + (self.passes - 1) * self.shift) * word,
        }
    }

    #[inline]
    pub(super) const fn differences(&self) -> Differences {
        Differences::Wrapping { lanes: self.passes }
    }

    pub(super) fn bound(&self) -> Bound {
        // With a shift below the stride the passes are not independent, and their bounds do not
        // multiply (docs/bounds.md has a counterexample). The first pass's bound still holds.
        let counted_passes = if self.shift < self.stride { 1 } else { self.passes };
        let (evidence, source) = match (counted_passes, self.signed) {
            (1, false) => (Evidence::Published, "Black et al. 1999, Theorem 4.2"),
            (1, true) => (Evidence::Published, "Black et al. 1999, Theorem 4.5"),
            _ if !self.shift.is_multiple_of(2 * self.stride) => {
                (Evidence::Argued, "docs/bounds.md, NH shifts")
            }
            (_, false) => (Evidence::Published, "Black et al. 1999, Theorem 5.1"),
            (_, true) => (Evidence::Published, "Black et al. 1999, Theorem 5.2"),
        };
        let conditions = if counted_passes == self.passes {
            "equal lengths; differences are taken per pass, modulo 2^2w"
        } else {
            "equal lengths; differences are taken per pass, modulo 2^2w; only one pass counts, \
             because the shift is below the stride"
        };
        let one_pass = Probability::out_of_bits(1 + u128::from(self.signed), self.word_bits);
        let epsilon = one_pass.repeated(counted_passes);
        Bound { epsilon, kind: self.differences().universality(), evidence, source, conditions }
    }

    pub(super) fn sample_key(&self, stream: &mut KeyStream, key: &mut [u8], _: &mut [u8]) {
        stream.fill(key);
    }

    /// Every string of the right length is a key.
    pub(super) fn check_key(&self, _: &[u8], _: &mut [u8]) -> Result<(), Error> {
        Ok(())
    }
}
