//! Wegman–Carter authentication (Rogaway 1997, section 5).

use super::group::MAX_PAD_BYTES;
use super::{Differential, FixedHash, Prf, finish_into, opaque, update_hash};
use crate::bound::ForgeryFields;
use crate::error::require;
use crate::{AdditiveUniversal, Authenticator, Error, Evidence, ForgeryBound, Inline, Nonce};
use crate::{Probability, Tag, Usage, XorUniversal};

/// Where a [`WegmanCarter`] MAC gets each message's pad: a [`Prf`], or [`CallerPad`].
pub trait PadSource: crate::Sealed + Send + Sync {
    /// What the caller gives with each message.
    type Nonce;
    #[doc(hidden)]
    const CONDITIONS: &'static str;

    #[doc(hidden)]
    fn supports_length(length: usize) -> bool;

    #[doc(hidden)]
    fn fill(&self, nonce: &Self::Nonce, pad: &mut [u8]);

    /// An attacker's advantage in telling `pads` pads from random bytes, if the cipher is ideal.
    #[doc(hidden)]
    fn advantage(pads: u128, length: usize) -> (Probability, Evidence);
}

/// The pad is PRF(0 ‖ nonce) ‖ PRF(1 ‖ nonce) ‖ …, with a one-byte counter.
impl<F: Prf> PadSource for F {
    type Nonce = Nonce;
    const CONDITIONS: &'static str =
        "no nonce repeats under one key; the AES or HMAC inside is secure";

    fn supports_length(_: usize) -> bool {
        true
    }

    #[inline]
    fn fill(&self, nonce: &Nonce, pad: &mut [u8]) {
        for (counter, piece) in pad.chunks_mut(F::OUTPUT_BYTES).enumerate() {
            let mut state = self.start();
            self.update(&mut state, &[counter as u8]);
            self.update(&mut state, nonce.as_ref());
            piece.copy_from_slice(&self.finish(&mut state).as_ref()[..piece.len()]);
        }
    }

    fn advantage(pads: u128, length: usize) -> (Probability, Evidence) {
        let queries = pads * length.div_ceil(F::OUTPUT_BYTES) as u128;
        (F::mode_advantage(queries, Nonce::MAX_BYTES as u64 + 1), F::EVIDENCE)
    }
}

/// The caller gives `N` secret random bytes with each message, in place of a nonce.
/// The MAC is then unconditionally secure, as long as no pad serves twice.
#[derive(Clone, Copy, Default)]
pub struct CallerPad<const N: usize>;

opaque!(CallerPad[const N: usize][N]);

impl<const N: usize> PadSource for CallerPad<N> {
    type Nonce = [u8; N];
    const CONDITIONS: &'static str =
        "each pad is secret, uniformly random and used for one message";

    fn supports_length(length: usize) -> bool {
        length == N
    }

    fn fill(&self, given: &[u8; N], pad: &mut [u8]) {
        pad.copy_from_slice(given);
    }

    fn advantage(_: u128, _: usize) -> (Probability, Evidence) {
        (Probability::ZERO, Evidence::Published)
    }
}

/// A hash of `TAG` bytes, plus a fresh pad for each message.
///
/// One repeated nonce reveals a difference of hashes, and with it much of the key. A
/// [`Signer`](crate::Signer) supplies the counter.
///
/// An XOR pad on a hash that bounds only additive differences would be forgeable, so it does not
/// compile:
///
/// ```compile_fail,E0271
/// use bucket_runtime::TableHash;
/// use bucket_runtime::parts::{CallerPad, Tree, WegmanCarter};
///
/// let nh = |seed: u8| TableHash::new(&"nh".parse().unwrap(), &[seed; 32]).into_additive().unwrap();
/// let tree = Tree::<_, 8, 4096>::new([0, 1, 2, 3, 4, 5, 6, 7].map(nh)).unwrap();
/// let mac = WegmanCarter::<_, _, 8>::xor(tree, CallerPad::<8>);
/// ```
#[derive(Clone)]
pub struct WegmanCarter<H, P, const TAG: usize> {
    hash: H,
    pads: P,
}

opaque!(WegmanCarter[H, P, const TAG: usize][H, P, TAG]);

impl<H: FixedHash, P: PadSource, const TAG: usize> WegmanCarter<H, P, TAG> {
    /// The MAC that XORs its pad.
    ///
    /// # Errors
    /// If `TAG` is not the hash's length, a [`CallerPad`] is not its [`FixedHash::pad_bytes`], or
    /// the hash uses a key twice.
    pub fn xor(hash: H, pads: P) -> Result<Self, Error>
    where
        H: FixedHash<Guarantee = XorUniversal>,
    {
        Self::checked(hash, pads)
    }

    /// The MAC that adds its pad, modulo whatever the hash's differences are.
    ///
    /// # Errors
    /// As [`xor`](Self::xor), or if the pad would be longer than 128 bytes.
    pub fn additive(hash: H, pads: P) -> Result<Self, Error>
    where
        H: FixedHash<Guarantee = AdditiveUniversal>,
    {
        Self::checked(hash, pads)
    }

    fn checked(hash: H, pads: P) -> Result<Self, Error> {
        require(
            hash.group().element_bytes() == TAG,
            "`TAG` must be the length of the hash's result",
        )?;
        require(
            hash.pad_bytes() <= MAX_PAD_BYTES,
            "the pad would be over 128 bytes; use fewer passes",
        )?;
        require(
            P::supports_length(hash.pad_bytes()),
            "the caller's pad must have the hash's `pad_bytes`",
        )?;
        super::check_keys(&hash)?;
        Ok(Self { hash, pads })
    }
}

/// The bound of a Wegman–Carter MAC, where turning a pad into a group element has this `bias`.
pub(crate) fn forgery_bound<P: PadSource>(
    hash: crate::Bound,
    usage: &Usage,
    pad_bytes: usize,
    bias: Probability,
) -> ForgeryBound {
    let (advantage, evidence) = P::advantage(usage.queries(), pad_bytes);
    ForgeryFields {
        probability: hash
            .epsilon
            .times(usage.attempts.into())
            .or(advantage)
            .or(bias.times(usage.queries())),
        hash,
        evidence: hash.evidence.max(evidence),
        source: "Rogaway 1997, Propositions 13 and 14; with CBC-MAC, also docs/bounds.md",
        conditions: P::CONDITIONS,
    }
    .build()
}

impl<H: FixedHash<Guarantee: Differential>, P: PadSource, const TAG: usize> Authenticator
    for WegmanCarter<H, P, TAG>
{
    type Nonce = P::Nonce;
    type Tag = Tag<TAG>;
    type State = (H::State, Inline<MAX_PAD_BYTES>);

    fn bound(&self, usage: &Usage) -> ForgeryBound {
        let hash = self.hash.bound(usage.message_bytes);
        forgery_bound::<P>(hash, usage, self.hash.pad_bytes(), self.hash.group().bias())
    }

    #[inline]
    fn start(&self, nonce: &P::Nonce) -> Self::State {
        let mut pad = Inline::zeroed();
        self.pads.fill(nonce, &mut pad[..self.hash.pad_bytes()]);
        (self.hash.start(), pad)
    }

    update_hash!(hash);

    #[inline]
    fn finish(&self, (state, pad): &mut Self::State, last: &[u8]) -> Tag<TAG> {
        let mut tag = [0; TAG];
        finish_into(&self.hash, state, last, &mut tag);
        self.hash.group().add_pad(&mut tag, pad);
        Tag::truncating(&tag)
    }
}
