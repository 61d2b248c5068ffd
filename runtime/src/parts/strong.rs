//! From Δ-universal to strongly universal (Etzel et al. 1999, Lemma 1).

use super::group::{Group, MAX_PAD_BYTES};
use super::{Differential, FixedHash, MessageHash, finish_into, opaque};
use crate::error::require;
use crate::{Bound, Error, Inline, Universality};

/// A hash plus a secret random offset, so that one hash value says nothing about another.
#[derive(Clone)]
pub struct Strong<H> {
    hash: H,
    offset: Inline<MAX_PAD_BYTES>,
}

opaque!(Strong[H][H]);

impl<H: FixedHash<Guarantee: Differential>> Strong<H> {
    /// Adds `offset` to every result of `hash`.
    ///
    /// # Errors
    /// Unless `offset` has [`FixedHash::pad_bytes`] bytes, at most 128.
    pub fn new(hash: H, offset: &[u8]) -> Result<Self, Error> {
        let fits = offset.len() == hash.pad_bytes() && offset.len() <= MAX_PAD_BYTES;
        require(fits, "the offset must have the hash's `pad_bytes`, which may be at most 128")?;
        let mut strong = Self { hash, offset: Inline::zeroed() };
        strong.offset[..offset.len()].copy_from_slice(offset);
        Ok(strong)
    }
}

impl<H: FixedHash<Guarantee: Differential>> MessageHash for Strong<H> {
    type Guarantee = H::Guarantee;
    type State = H::State;

    fn bound(&self, message_bytes: u64) -> Bound {
        let mut bound = self.hash.bound(message_bytes);
        bound.epsilon = bound.epsilon.or(self.group().bias());
        bound.kind = Universality::Strong;
        bound
    }

    fn any_key(&self, predicate: super::KeyPredicate<'_>) -> bool {
        self.hash.any_key(predicate)
    }

    fn repeats_a_key(&self) -> bool {
        self.hash.repeats_a_key()
    }

    fn output_bytes(&self, message_bytes: u64) -> u64 {
        self.hash.output_bytes(message_bytes)
    }

    fn start(&self) -> Self::State {
        self.hash.start()
    }

    fn update(&self, state: &mut Self::State, data: &[u8], output: &mut impl FnMut(&[u8])) {
        self.hash.update(state, data, output);
    }

    fn finish(&self, state: &mut Self::State, last: &[u8], output: &mut impl FnMut(&[u8])) {
        let digest = &mut Inline::<MAX_PAD_BYTES>::zeroed()[..self.group().element_bytes()];
        finish_into(&self.hash, state, last, digest);
        self.group().add_pad(digest, &self.offset);
        output(digest);
    }
}

impl<H: FixedHash<Guarantee: Differential>> FixedHash for Strong<H> {
    fn group(&self) -> Group {
        self.hash.group()
    }
}
