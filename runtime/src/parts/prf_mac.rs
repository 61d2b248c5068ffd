//! PRF(HASH, Nonce) (Black et al. 1999, section 8.2).

use super::{MessageHash, Prf, opaque};
use crate::bound::ForgeryFields;
use crate::error::require;
use crate::{Authenticator, Error, ForgeryBound, Nonce, Probability, Tag, Usage};

/// The first `TAG` bytes of PRF(hash ‖ nonce ‖ the nonce's length as one byte).
///
/// It needs only a collision bound of its hash, whose output may have any length.
#[derive(Clone)]
pub struct PrfMac<H, F, const TAG: usize> {
    hash: H,
    prf: F,
}

opaque!(PrfMac[H, F, const TAG: usize][H, F, TAG]);

impl<H: MessageHash, F: Prf, const TAG: usize> PrfMac<H, F, TAG> {
    /// The MAC of `hash` and `prf`.
    ///
    /// # Errors
    /// If `TAG` is zero or longer than the PRF's result, or the hash uses a key twice.
    pub fn new(hash: H, prf: F) -> Result<Self, Error> {
        require(
            (1..=F::OUTPUT_BYTES).contains(&TAG),
            "`TAG` must be from 1 to the PRF's result length",
        )?;
        super::check_keys(&hash)?;
        Ok(Self::new_unchecked(hash, prf))
    }

    /// Skips the checks, for callers with constant sizes and independent keys.
    #[inline(always)]
    pub(crate) fn new_unchecked(hash: H, prf: F) -> Self {
        Self { hash, prf }
    }
}

impl<H: MessageHash, F: Prf, const TAG: usize> Authenticator for PrfMac<H, F, TAG> {
    type Nonce = Nonce;
    type Tag = Tag<TAG>;
    type State = (H::State, F::State, Nonce);

    fn bound(&self, usage: &Usage) -> ForgeryBound {
        forgery_bound::<F>(&self.hash, usage, TAG)
    }

    #[inline]
    fn start(&self, nonce: &Nonce) -> Self::State {
        (self.hash.start(), self.prf.start(), *nonce)
    }

    #[inline]
    fn update(&self, (hash, prf, _): &mut Self::State, data: &[u8]) {
        self.hash.update(hash, data, &mut |piece| self.prf.update(prf, piece));
    }

    #[cfg(feature = "rayon")]
    fn par_update(&self, (hash, prf, _): &mut Self::State, data: &[u8]) {
        self.hash.par_update(hash, data, &mut |piece| self.prf.update(prf, piece));
    }

    #[inline]
    fn finish(&self, (hash, prf, nonce): &mut Self::State, last: &[u8]) -> Tag<TAG> {
        self.hash.finish(hash, last, &mut |piece| self.prf.update(prf, piece));
        self.prf.update(prf, nonce.as_ref());
        self.prf.update(prf, &[nonce.as_ref().len() as u8]);
        Tag::truncating(self.prf.finish(prf).as_ref())
    }
}

/// The bound of a PRF of `hash` and a nonce, however the two are laid out in its input.
pub(crate) fn forgery_bound<F: Prf>(
    hash: &impl MessageHash,
    usage: &Usage,
    tag_bytes: usize,
) -> ForgeryBound {
    let prf_input =
        hash.output_bytes(usage.message_bytes).saturating_add(Nonce::MAX_BYTES as u64 + 1);
    let hash = hash.bound(usage.message_bytes);
    let attempt = hash.epsilon.or(Probability::out_of_bits(1, 8 * tag_bytes));
    ForgeryFields {
        probability: attempt
            .times(usage.attempts.into())
            .or(F::mode_advantage(usage.queries(), prf_input)),
        hash,
        evidence: hash.evidence.max(F::EVIDENCE),
        source: "Black et al. 1999, Theorem 8.2; with CBC-MAC, also docs/bounds.md",
        conditions: "no nonce repeats under one key; the AES or HMAC inside is secure",
    }
    .build()
}
