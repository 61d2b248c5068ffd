//! `EncryptedClnh`: hash-then-encrypt on H. docs/clnh.md has the format and the proof.

use super::{ClnhHash, ClnhState, permutation_cost};
use crate::arch::Wiped;
use crate::bound::ForgeryFields;
use crate::cipher::Aes;
use crate::expand::KeyStream;
use crate::mac::named::named_mac;
use crate::{Authenticator, Bound, ForgeryBound, Tag, Usage};

named_mac! {
    /// A MAC without a nonce that is as fast as [`Clnh128`](crate::Clnh128): one AES block over the
    /// same hash, under subkeys of its own.
    ///
    /// Equal messages have equal tags, so it also serves as a keyed fingerprint, and a receiver
    /// cannot tell a replay from the original. Whoever knows the key can find collisions.
    ///
    /// After q tags, f attempts forge with probability about (q² + f)·ε, where ε is 2^-127 for up
    /// to 8 KiB. That is 2^-63 after 2^32 tags; with a counter, `Clnh128` stays far lower. The bound
    /// assumes that AES and ChaCha20 are secure, and the subkeys have 128 bits. The construction and
    /// its proof are this project's own, and unreviewed.
    ///
    /// ```
    /// use bucket_runtime::EncryptedClnh;
    ///
    /// let mac = EncryptedClnh::new(&[7; 32]);
    /// let tag = mac.tag(b"message");
    /// mac.verify(b"message", tag)?;
    /// # Ok::<(), bucket_runtime::Error>(())
    /// ```
    EncryptedClnh(Encrypted), key: 32, tag: 16,
    |key, backend| {
        let mut subkeys = KeyStream::direct(key, "enc-clnh");
        let hash = ClnhHash::draw(&mut subkeys, backend);
        Wiped::new(Encrypted { hash, cipher: Aes::new(&subkeys.array(), backend.get()) })
    }
}

#[derive(Clone)]
pub struct Encrypted {
    hash: ClnhHash,
    cipher: Aes,
}

impl crate::Sealed for Encrypted {}

impl Authenticator for Encrypted {
    type Nonce = ();
    type Tag = Tag<16>;
    type State = ClnhState;

    #[inline]
    fn tag(&self, (): &(), message: &[u8]) -> Tag<16> {
        Tag::from(self.cipher.encrypt_bytes(self.hash.hash(message)))
    }

    fn bound(&self, usage: &Usage) -> ForgeryBound {
        encrypted_hash_bound(ClnhHash::bound(usage.message_bytes), usage)
    }

    #[inline]
    fn start(&self, (): &()) -> ClnhState {
        ClnhHash::start()
    }

    fn update(&self, state: &mut ClnhState, data: &[u8]) {
        self.hash.update(state, data);
    }

    #[cfg(feature = "rayon")]
    fn par_update(&self, state: &mut ClnhState, data: &[u8]) {
        self.hash.par_update(state, data);
    }

    fn finish(&self, state: &mut ClnhState, last: &[u8]) -> Tag<16> {
        Tag::from(self.cipher.encrypt_bytes(self.hash.finish(state, last)))
    }
}

/// The forgery bound (q² + f)·ε·δ(520) for a tag that is AES of a hash, after q tags and f
/// attempts. ε is the bound `hash`, and [`permutation_cost`] defines δ. The hash must contain
/// exactly one [`ClnhHash`], whose block key is 520 AES blocks.
pub(crate) fn encrypted_hash_bound(hash: Bound, usage: &Usage) -> ForgeryBound {
    let ideal = crate::salts::theorem_1(hash, hash.epsilon, usage);
    ForgeryFields {
        probability: ideal.probability.doubled(permutation_cost(520.0)),
        source: "docs/clnh.md, after Dodis and Pietrzak 2007, Proposition 1",
        conditions: "tags are not truncated. Add the advantages against ChaCha20 as a \
                     pseudorandom function and against AES-128 as a permutation; the subkeys \
                     have 128 bits",
        ..ForgeryFields::of(ideal)
    }
    .build()
}
