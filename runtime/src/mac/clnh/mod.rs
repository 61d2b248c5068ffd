//! `Clnh128`: encrypted Wegman–Carter on carry-less NH. docs/clnh.md has the format and the proof.
//!
//! The tag is AES(kₜ, H(message) ⊕ pad), where the pad is AES of the nonce. This file has the
//! subkeys, the pad and the last AES. `hash.rs` has H, and `field.rs` the arithmetic under it.

mod encrypted;
mod field;
mod hash;
mod progress;

pub use encrypted::EncryptedClnh;
pub(crate) use encrypted::encrypted_hash_bound;
pub(crate) use hash::{ClnhHash, ClnhState};

use super::named::named_mac;
use crate::arch::{AesBlock, Wiped};
use crate::backend::Supported;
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
    Clnh128(Clnh), key: 32, tag: 16, nonce: Nonce,
    |key, backend| Clnh::new(key, backend)
}

#[derive(Clone)]
pub struct Clnh {
    hash: ClnhHash,
    cipher: TagCipher,
}

impl crate::Sealed for Clnh {}

impl Clnh {
    #[inline(always)]
    fn new(key: &[u8; 32], backend: Supported) -> Wiped<Self> {
        let subkeys = KeyStream::direct(key, "clnh128").array::<112>();
        let [expansion, short, long, tags, r, s, t] = subkeys.as_chunks().0 else { unreachable!() };
        let cipher = TagCipher::new([short, long, tags], backend.get());
        Wiped::new(Self { hash: ClnhHash::new(expansion, [r, s, t], backend), cipher })
    }
}

impl Authenticator for Clnh {
    type Nonce = Nonce;
    type Tag = Tag<16>;
    type State = (ClnhState, Nonce);

    #[inline]
    fn tag(&self, nonce: &Nonce, message: &[u8]) -> Tag<16> {
        // The pad comes first, so that the CPU computes it while it hashes.
        self.cipher.encrypt(self.cipher.pad(nonce), self.hash.hash(message))
    }

    fn bound(&self, usage: &Usage) -> ForgeryBound {
        TagCipher::bound(ClnhHash::bound(usage.message_bytes), usage)
    }

    #[inline]
    fn start(&self, nonce: &Nonce) -> Self::State {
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
        self.cipher.encrypt(self.cipher.pad(nonce), self.hash.finish(state, last))
    }
}

/// Turns a nonce and a 16-byte XOR-universal hash into a tag.
#[derive(Clone)]
#[cfg_attr(not(feature = "alloc"), expect(unreachable_pub, reason = "only a stream names it"))]
pub struct TagCipher {
    short_nonces: Aes,
    long_nonces: Aes,
    tags: Aes,
}

impl TagCipher {
    /// The keys are kₛ, kₗ and kₜ.
    #[inline(always)]
    pub(crate) fn new([short, long, tags]: [&[u8; 16]; 3], backend: Backend) -> Self {
        let cipher = |key| Aes::new(key, backend);
        Self { short_nonces: cipher(short), long_nonces: cipher(long), tags: cipher(tags) }
    }

    /// The pad for `nonce`. A 16-byte nonce is encrypted under kₗ. A shorter nonce is padded with
    /// zeros, has its length put in the last byte, and is encrypted under kₛ.
    #[inline(always)]
    pub(crate) fn pad(&self, nonce: &Nonce) -> AesBlock {
        let (cipher, block) = match nonce.as_number() {
            (number, 128) => (&self.long_nonces, number),
            (number, bits) => (&self.short_nonces, number | u128::from(bits / 8) << 120),
        };
        cipher.encrypt(AesBlock::new(block.to_le_bytes()))
    }

    /// AES(kₜ, `hash` ⊕ `pad`).
    #[inline(always)]
    pub(crate) fn encrypt(&self, pad: AesBlock, hash: [u8; 16]) -> Tag<16> {
        Tag::from(self.tags.encrypt(pad.xor(AesBlock::new(hash))).to_bytes())
    }

    /// The forgery bound f·ε·δ(q + 1)·δ(520) after q tags and f attempts, where ε is the bound
    /// `hash`. [`permutation_cost`] defines δ. The hash must contain exactly one [`ClnhHash`],
    /// whose block key is 520 AES blocks.
    pub(crate) fn bound(hash: Bound, usage: &Usage) -> ForgeryBound {
        let cost = permutation_cost(usage.tags as f64 + 1.0) + permutation_cost(520.0);
        ForgeryFields {
            probability: hash.epsilon.times(usage.attempts.into()).doubled(cost),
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
pub(crate) fn permutation_cost(points: f64) -> f64 {
    // −ln(1 − y) ≤ y/(1 − y), and 1 − y rounds to 1 far inside `Probability`'s slack.
    points / 2.0 * (points - 1.0) / u128::MAX as f64 * LOG2_E
}
