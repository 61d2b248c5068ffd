//! `Clnh128`: encrypted Wegman–Carter on carry-less NH. docs/clnh.md has the format and the proof.
//!
//! The tag is AES(kₜ, H(message) ⊕ pad), where the pad is AES of the nonce. This file has the
//! subkeys, the pad and the last AES. `hash.rs` has H, and `field.rs` the arithmetic under it.

mod encrypted;
mod field;
mod hash;
mod progress;

pub(crate) use encrypted::DigestCipher;
pub use encrypted::EncryptedClnh;
pub(crate) use hash::{ClnhHash, ClnhState};

use super::named::named_mac;
use crate::arch::{AesBlock, Wiped};
use crate::bound::ForgeryFields;
use crate::cipher::Aes;
use crate::expand::KeyStream;
use crate::{Authenticator, Backend, Bound, Evidence, ForgeryBound, Nonce, Tag, Usage};
use core::f64::consts::LOG2_E;

named_mac! {
    /// The MAC to choose first: a 16-byte tag, and a forgery bound that lasts with use. If no nonce
    /// repeats, it is 2^-126.99 for each attempt on up to 8 KiB, even after 2^60 tags. That assumes
    /// that AES and ChaCha20 are secure, and the subkeys have 128 bits.
    ///
    /// It is carry-less NH, a pad from the nonce, and a last AES. The construction and its proof are
    /// this project's own, and unreviewed. It is fast where the CPU multiplies without carries
    /// (PCLMULQDQ or PMULL). Elsewhere it is slow, and constant-time if integer multiplication is.
    ///
    /// After a repeated nonce the bound grows with the square of the number of tags. Nonces of
    /// different lengths are different nonces.
    ///
    /// ```
    /// use bucket_runtime::{Clnh128, Nonce};
    ///
    /// let mac = Clnh128::new(&[7; 32]);
    /// let tag = mac.tag(&Nonce::from(1), b"message");
    /// mac.verify(&Nonce::from(1), b"message", tag)?;
    /// # Ok::<(), bucket_runtime::Error>(())
    /// ```
    Clnh128(Clnh<TagCipher>), key: 32, tag: 16, nonce: Nonce,
    |key, backend| {
        let subkeys = &mut KeyStream::direct(key, "clnh128");
        let expansion_key = subkeys.array();
        let last_step = TagCipher::from_subkeys(subkeys, backend.get());
        let points = subkeys.array::<48>();
        let [r, s, t] = points.as_chunks().0 else { unreachable!() };
        Wiped::new(Clnh { hash: ClnhHash::new(&expansion_key, [r, s, t], backend), last_step })
    }
}

/// The step that encrypts a 16-byte hash to a tag, and so hides the hash's key.
pub trait LastStep: Send + Sync {
    type Nonce: Copy;

    fn from_subkeys(subkeys: &mut KeyStream, backend: Backend) -> Self;
    fn encrypt_hash(&self, nonce: &Self::Nonce, hash: impl FnOnce() -> [u8; 16]) -> Tag<16>;
    /// The forgery bound for a hash whose own bound is `hash`, written ε. The hash must contain
    /// exactly one [`ClnhHash`], whose block key is 520 AES blocks. [`permutation_cost`] defines δ.
    fn forgery_bound(hash: Bound, usage: &Usage) -> ForgeryBound;
}

/// H, followed by a last step.
#[derive(Clone)]
pub struct Clnh<L> {
    hash: ClnhHash,
    last_step: L,
}

impl<L> crate::Sealed for Clnh<L> {}

impl<L: LastStep> Authenticator for Clnh<L> {
    type Nonce = L::Nonce;
    type Tag = Tag<16>;
    type State = (ClnhState, L::Nonce);

    #[inline]
    fn tag(&self, nonce: &L::Nonce, message: &[u8]) -> Tag<16> {
        self.last_step.encrypt_hash(nonce, || self.hash.hash(message))
    }

    fn bound(&self, usage: &Usage) -> ForgeryBound {
        L::forgery_bound(ClnhHash::bound(usage.message_bytes), usage)
    }

    #[inline]
    fn start(&self, nonce: &L::Nonce) -> Self::State {
        (ClnhHash::start(), *nonce)
    }

    fn update(&self, (state, _): &mut Self::State, data: &[u8]) {
        self.hash.update(state, data);
    }

    #[cfg(feature = "rayon")]
    fn par_update(&self, (state, _): &mut Self::State, data: &[u8]) {
        self.hash.par_update(state, data);
    }

    fn finish(&self, (state, nonce): &mut Self::State, last: &[u8]) -> Tag<16> {
        self.last_step.encrypt_hash(nonce, || self.hash.finish(state, last))
    }
}

/// The last step with a nonce: AES(kₜ, hash ⊕ pad). The hash must be XOR-universal.
#[derive(Clone)]
pub struct TagCipher {
    short_nonces: Aes,
    long_nonces: Aes,
    tags: Aes,
}

impl TagCipher {
    /// The pad for `nonce`. A 16-byte nonce is encrypted under kₗ. A shorter nonce is padded with
    /// zeros, has its length put in the last byte, and is encrypted under kₛ.
    #[inline(always)]
    fn pad(&self, nonce: &Nonce) -> AesBlock {
        let (cipher, block) = match nonce.as_number() {
            (number, 128) => (&self.long_nonces, number),
            (number, bits) => (&self.short_nonces, number | u128::from(bits / 8) << 120),
        };
        cipher.encrypt(AesBlock::new(block.to_le_bytes()))
    }
}

impl LastStep for TagCipher {
    type Nonce = Nonce;

    /// Reads kₛ, kₗ and kₜ, in that order.
    fn from_subkeys(subkeys: &mut KeyStream, backend: Backend) -> Self {
        let mut cipher = || Aes::new(&subkeys.array(), backend);
        Self { short_nonces: cipher(), long_nonces: cipher(), tags: cipher() }
    }

    #[inline(always)]
    fn encrypt_hash(&self, nonce: &Nonce, hash: impl FnOnce() -> [u8; 16]) -> Tag<16> {
        // The pad comes first, so that the CPU computes it while it hashes.
        let pad = self.pad(nonce);
        Tag::from(self.tags.encrypt(pad.xor(AesBlock::new(hash()))).to_bytes())
    }

    /// f·ε·δ(q + 1)·δ(520) after q tags and f attempts.
    fn forgery_bound(hash: Bound, usage: &Usage) -> ForgeryBound {
        let cost = permutation_cost(usage.tags as f64 + 1.0) + permutation_cost(520.0);
        ForgeryFields {
            probability: hash.epsilon.times(usage.attempts.into()).times_power_of_two(cost),
            hash,
            evidence: hash.evidence.max(Evidence::Argued),
            source: "docs/clnh.md, after Bernstein 2005",
            conditions: "no nonce repeats under one key, and tags are not truncated. Add the \
                         advantages against ChaCha20 as a pseudorandom function and against \
                         AES-128 as a permutation; the subkeys have 128 bits. Random nonces of n \
                         bytes add tags^2/2^(8n+1). If nonces do repeat, the bound is \
                         (tags^2 + attempts) times the hash's, times 1 + 2^-110",
        }
        .build()
    }
}

/// An upper bound on log₂ δ(`points`), the factor by which a probability can grow because AES is a
/// permutation and not a random function.
fn permutation_cost(points: f64) -> f64 {
    // −ln(1 − y) ≤ y/(1 − y), and 1 − y rounds to 1 far inside `Probability`'s slack.
    points / 2.0 * (points - 1.0) / u128::MAX as f64 * LOG2_E
}
