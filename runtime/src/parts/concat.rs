//! Concatenation (Rogaway 1997, Proposition 3).

use super::{Compression, opaque, sealed, share_a_key};
use crate::error::require;
use crate::{Bound, Error};

/// Two hashes of the same block, side by side. With independent keys their bounds multiply.
#[derive(Clone)]
pub struct Concat<A, B> {
    first: A,
    second: B,
}

opaque!(Concat[A, B][A, B]);

impl<A: Compression, B: Compression> Concat<A, B> {
    /// Each block gives `first`'s result, then `second`'s.
    ///
    /// # Errors
    /// If their blocks differ in length, or [a key](super) inside one is also inside the other.
    pub fn new(first: A, second: B) -> Result<Self, Error> {
        let remedy = "the two hashes take different blocks; give them the same block length";
        require(first.block_bytes() == second.block_bytes(), remedy)?;
        let same_key = first.any_key(&|one| second.any_key(&|other| share_a_key(one, other)));
        require(!same_key, "the two hashes have the same key; give each its own")
            .map(|()| Self { first, second })
    }
}

impl<A: Compression, B: Compression> sealed::Compression for Concat<A, B> {
    fn block_bytes(&self) -> usize {
        self.first.block_bytes()
    }

    fn result_bytes(&self) -> usize {
        self.first.result_bytes() + self.second.result_bytes()
    }

    fn collision_bound(&self) -> Bound {
        let (mut bound, second) = (self.first.collision_bound(), self.second.collision_bound());
        bound.epsilon = bound.epsilon.and(second.epsilon);
        bound.evidence = bound.evidence.max(second.evidence);
        bound.source = "Rogaway 1997, Proposition 3, on the bounds of both hashes";
        bound
    }

    fn any_key(&self, predicate: super::KeyPredicate<'_>) -> bool {
        self.first.any_key(predicate) || self.second.any_key(predicate)
    }

    fn compress_padded(&self, input: &[u8], output: &mut [u8]) {
        let (first, second) = output.split_at_mut(self.first.result_bytes());
        self.first.compress_padded(input, first);
        self.second.compress_padded(input, second);
    }
}
