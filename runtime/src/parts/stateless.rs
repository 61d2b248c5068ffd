//! Hash-then-encrypt, plain and salted (Dodis and Pietrzak 2007, sections 3, 5 and 7).

use super::{Differential, FixedHash, finish_into, opaque, update_hash};
use crate::cipher::Aes;
use crate::error::require;
use crate::salts::encrypted_hash_bound;
use crate::{Authenticator, Backend, Error, Evidence, ForgeryBound, Inline, Probability};
use crate::{Salt, Tag, Usage, XorUniversal};

/// AES of a hash of at most 16 bytes, extended with zeros. It needs no nonce and no salt, but its
/// bound grows with the square of the number of tags, times the hash's whole ε.
#[derive(Clone)]
pub struct HashThenEncrypt<H> {
    hash: H,
    cipher: Aes,
}

opaque!(HashThenEncrypt[H][H]);

impl<H: FixedHash> HashThenEncrypt<H> {
    /// The MAC of `hash` and AES under `key`.
    ///
    /// # Errors
    /// If the hash is longer than 16 bytes, or uses a key twice.
    pub fn new(hash: H, key: &[u8; 16]) -> Result<Self, Error> {
        Self::with_cipher(hash, Aes::new(key, Backend::detect()))
    }

    pub(crate) fn with_cipher(hash: H, cipher: Aes) -> Result<Self, Error> {
        let fits = hash.group().element_bytes() <= 16;
        require(fits, "the hash is longer than an AES block; chain `Poly128` after it")?;
        super::check_keys(&hash)?;
        Ok(Self { hash, cipher })
    }

    fn finish_salted(&self, state: &mut H::State, last: &[u8], salt: Option<&[u8]>) -> Tag<16> {
        let (mut block, group) = (Inline::<16>::zeroed(), self.hash.group());
        finish_into(&self.hash, state, last, &mut block);
        if let Some(salt) = salt {
            group.add_pad(&mut block[..group.element_bytes()], salt);
        }
        Tag::truncating(&self.cipher.encrypt_bytes(*block.as_array()))
    }
}

impl<H: FixedHash> Authenticator for HashThenEncrypt<H> {
    type Nonce = ();
    type Tag = Tag<16>;
    type State = (H::State, ());

    update_hash!(hash);

    fn bound(&self, usage: &Usage) -> ForgeryBound {
        let hash = self.hash.bound(usage.message_bytes);
        let mut bound = encrypted_hash_bound(hash, hash.epsilon, usage);
        bound.source = "Dodis and Pietrzak 2007, Proposition 1";
        bound.conditions = "AES is secure";
        bound
    }

    fn start(&self, (): &()) -> Self::State {
        (self.hash.start(), ())
    }

    fn finish(&self, (state, ()): &mut Self::State, last: &[u8]) -> Tag<16> {
        self.finish_salted(state, last, None)
    }
}

/// Salt post-processing: AES of the hash plus a public random salt of `SALT` bytes.
/// Two tags then collide no more often than random values do, however long the messages.
#[derive(Clone)]
pub struct SaltedMac<H, const SALT: usize> {
    plain: HashThenEncrypt<H>,
}

opaque!(SaltedMac[H, const SALT: usize][H, SALT]);

impl<H: FixedHash<Guarantee: Differential>, const SALT: usize> SaltedMac<H, SALT> {
    /// The salted form of `plain`.
    ///
    /// # Errors
    /// If `SALT` is not the hash's [`FixedHash::pad_bytes`].
    pub fn new(plain: HashThenEncrypt<H>) -> Result<Self, Error> {
        require(plain.hash.pad_bytes() == SALT, "`SALT` must be the hash's `pad_bytes`")
            .map(|()| Self { plain })
    }
}

impl<H: FixedHash<Guarantee: Differential>, const SALT: usize> Authenticator
    for SaltedMac<H, SALT>
{
    type Nonce = Salt<SALT>;
    type Tag = Tag<16>;
    type State = (H::State, Salt<SALT>);

    update_hash!(plain.hash);

    fn bound(&self, usage: &Usage) -> ForgeryBound {
        encrypted_hash_bound(
            self.plain.hash.bound(usage.message_bytes),
            self.plain.hash.group().chance_of_one_element(),
            usage,
        )
    }

    fn start(&self, salt: &Salt<SALT>) -> Self::State {
        (self.plain.hash.start(), *salt)
    }

    fn finish(&self, (state, salt): &mut Self::State, last: &[u8]) -> Tag<16> {
        self.plain.finish_salted(state, last, Some(salt.as_ref()))
    }
}

/// Our own variant of the paper's short salts, whose sets are too large to store: the public salt
/// is a random 4-byte index, and AES of it under a secret key is added to the hash.
#[derive(Clone)]
pub struct IndexedSaltMac<H> {
    plain: HashThenEncrypt<H>,
    salts: Aes,
}

opaque!(IndexedSaltMac[H][H]);

impl<H: FixedHash<Guarantee = XorUniversal>> IndexedSaltMac<H> {
    /// The salted form of `plain`, with its salts drawn under the independent `key`.
    ///
    /// # Errors
    /// If the hash is not 16 bytes long.
    pub fn new(plain: HashThenEncrypt<H>, key: &[u8; 16]) -> Result<Self, Error> {
        Self::with_cipher(plain, Aes::new(key, Backend::detect()))
    }

    pub(crate) fn with_cipher(plain: HashThenEncrypt<H>, salts: Aes) -> Result<Self, Error> {
        require(
            plain.hash.pad_bytes() == 16,
            "the hash must fill an AES block; chain `Poly128` after it",
        )?;
        Ok(Self { plain, salts })
    }
}

impl<H: FixedHash<Guarantee = XorUniversal>> Authenticator for IndexedSaltMac<H> {
    type Nonce = Salt<4>;
    type Tag = Tag<16>;
    type State = (H::State, Inline<16>);

    update_hash!(plain.hash);

    fn bound(&self, usage: &Usage) -> ForgeryBound {
        let hash = self.plain.hash.bound(usage.message_bytes);
        let same_index = hash.epsilon.and(Probability::out_of_bits(1, 32));
        let mut bound =
            encrypted_hash_bound(hash, same_index.or(Probability::ratio(1, u128::MAX)), usage);
        bound.evidence = hash.evidence.max(Evidence::Argued);
        bound.source = "docs/bounds.md, indexed salts, with Dodis and Pietrzak 2007, Theorem 1";
        bound
    }

    fn start(&self, index: &Salt<4>) -> Self::State {
        let mut salt = Inline::zeroed();
        salt.copy_from_slice(
            &self.salts.encrypt_bytes(crate::primitives::common::window(index.as_ref(), 0)),
        );
        (self.plain.hash.start(), salt)
    }

    fn finish(&self, (state, salt): &mut Self::State, last: &[u8]) -> Tag<16> {
        self.plain.finish_salted(state, last, Some(salt))
    }
}
