//! Two-level NH, with the Toeplitz shift at both levels: T2 (Black et al. 1999, section 5.4).

use super::opaque;
use super::sealed::Compression;
use crate::error::require;
use crate::{BlockHash, Bound, Error, Evidence, Inline};
use bucket_core::__internal::family::{Parameters, parameters};

/// NH of the NH results of many small blocks, for a long block from a short key.
///
/// With two passes this is the paper's T2: each pass of the second level hashes the results of
/// the same pass of the first. `MIDDLE` must hold a block of the second level.
#[derive(Clone)]
pub struct TwoLevel<A, B, const MIDDLE: usize> {
    first: A,
    second: B,
    passes: usize,
}

opaque!(TwoLevel[A, B, const MIDDLE: usize][A, B, MIDDLE]);

impl<A: BlockHash, B: BlockHash, const MIDDLE: usize> TwoLevel<A, B, MIDDLE> {
    /// `second` hashes the results of `first`.
    ///
    /// # Errors
    /// Unless both are NH as the paper defines it and alike but for `words`, their keys differ,
    /// and `MIDDLE` fits.
    pub fn new(first: A, second: B) -> Result<Self, Error> {
        let levels = Self::with_independent_keys(first, second)?;
        let same_key = super::share_a_key(&levels.first, &levels.second);
        require(!same_key, "the two levels have the same key; give each its own").map(|()| levels)
    }

    /// Skips the comparison of the keys, which branches on them.
    pub(crate) fn with_independent_keys(first: A, second: B) -> Result<Self, Error> {
        let remedy = "both levels must be NH with stride 1, shift 2 and one or two passes, \
                      and differ only in `words`";
        let (Parameters::Nh(outer), Parameters::Nh(mut inner)) =
            (*parameters(first.family()), *parameters(second.family()))
        else {
            return Err(Error::Incompatible(remedy));
        };
        inner.words = outer.words;
        require(
            outer == inner && outer.stride == 1 && outer.shift == 2 && outer.passes <= 2,
            remedy,
        )?;
        require(
            second.input_bytes() <= MIDDLE,
            "`MIDDLE` is too small; make it the second level's block length",
        )?;
        Ok(Self { first, second, passes: outer.passes })
    }

    fn sum_bytes(&self) -> usize {
        self.first.output_bytes() / self.passes
    }
}

impl<A: BlockHash, B: BlockHash, const MIDDLE: usize> Compression for TwoLevel<A, B, MIDDLE> {
    fn block_bytes(&self) -> usize {
        self.second.input_bytes() / self.sum_bytes() * self.first.input_bytes()
    }

    fn result_bytes(&self) -> usize {
        self.second.output_bytes()
    }

    fn collision_bound(&self) -> Bound {
        let mut bound = self.first.collision_bound();
        bound.epsilon = bound.epsilon.times(1 << self.passes);
        (bound.evidence, bound.source) = match self.passes {
            1 => (bound.evidence, "Black et al. 1999, section 4, with Rogaway 1997, Proposition 4"),
            _ => (Evidence::Argued, "docs/bounds.md, for Black et al. 1999, Theorems 5.3 and 5.4"),
        };
        bound
    }

    fn any_key(&self, predicate: super::KeyPredicate<'_>) -> bool {
        predicate(&self.first) || predicate(&self.second)
    }

    fn compress_padded(&self, input: &[u8], output: &mut [u8]) {
        let sum = self.sum_bytes();
        let mut middles = [(); 2].map(|()| Inline::<MIDDLE>::zeroed());
        let sums = &mut Inline::<32>::zeroed()[..self.result_bytes()];
        let blocks = input.chunks(self.first.input_bytes());
        let filled = blocks.len() * sum;
        for (index, block) in blocks.enumerate() {
            self.first.compress_padded(block, sums);
            for (middle, pass) in middles.iter_mut().zip(sums.chunks(sum)) {
                middle[index * sum..][..sum].copy_from_slice(pass);
            }
        }
        for (pass, (middle, result)) in middles.iter().zip(output.chunks_mut(sum)).enumerate() {
            self.second.compress_padded(&middle[..filled], sums);
            result.copy_from_slice(&sums[pass * sum..][..sum]);
        }
    }
}
