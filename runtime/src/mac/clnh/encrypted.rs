//! `EncryptedClnh`: hash-then-encrypt on H. docs/clnh.md has the format and the proof.

use super::{Clnh, ClnhHash, LastStep, permutation_cost};
use crate::arch::Wiped;
use crate::cipher::Aes;
use crate::expand::KeyStream;
use crate::mac::named::named_mac;
use crate::{Backend, Bound, ForgeryBound, Tag, Usage};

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
    EncryptedClnh(Clnh<DigestCipher>), key: 32, tag: 16,
    |key, backend| {
        let subkeys = &mut KeyStream::direct(key, "enc-clnh");
        let hash = ClnhHash::from_subkeys(subkeys, backend);
        Wiped::new(Clnh { hash, last_step: DigestCipher::from_subkeys(subkeys, backend.get()) })
    }
}

/// The last step without a nonce: one block of AES.
#[derive(Clone)]
pub struct DigestCipher(Aes);

impl LastStep for DigestCipher {
    type Nonce = ();

    fn from_subkeys(subkeys: &mut KeyStream, backend: Backend) -> Self {
        Self(Aes::new(&subkeys.array(), backend))
    }

    #[inline(always)]
    fn encrypt_hash(&self, (): &(), hash: impl FnOnce() -> [u8; 16]) -> Tag<16> {
        Tag::from(self.0.encrypt_bytes(hash()))
    }

    /// (q² + f)·ε·δ(520) after q tags and f attempts.
    fn forgery_bound(hash: Bound, usage: &Usage) -> ForgeryBound {
        let mut bound = crate::salts::encrypted_hash_bound(hash, hash.epsilon, usage);
        bound.probability = bound.probability.times_power_of_two(permutation_cost(520.0));
        bound.source = "docs/clnh.md, after Dodis and Pietrzak 2007, Proposition 1";
        bound.conditions = "tags are not truncated. Add the advantages against ChaCha20 as a \
                            pseudorandom function and against AES-128 as a permutation; the \
                            subkeys have 128 bits";
        bound
    }
}
