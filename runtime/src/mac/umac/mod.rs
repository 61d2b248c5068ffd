//! UMAC, as RFC 4418 specifies it.
//!
//! Layer 1 hashes each 1 KiB chunk with NH. Layer 2 combines those values with a polynomial, and
//! layer 3 compresses the result to 32 bits. That is done once for each four bytes of the tag, and
//! the tag is the XOR of the results with AES of the nonce.
//!
//! A tag is a hash of the message, UHASH, XORed with a pad that AES derives from the nonce. This
//! module derives the subkeys and the pads. `uhash.rs` has the hash, and `prefix.rs` checks the
//! start of a tag without computing the rest.

mod inner_product;
mod polynomial;
mod prefix;
mod uhash;

use super::named::named_mac;
use crate::arch::Wiped;
use crate::backend::Supported;
use crate::bound::{BoundFields, ForgeryFields};
use crate::cipher::Aes;
use crate::kernels::{Fused, Umac32Nh, Umac64Nh, Umac96Nh, Umac128Nh};
use crate::parts::Pending;
use crate::primitives::common::window;
use crate::{Authenticator, Evidence, ForgeryBound, Inline, Nonce};
use crate::{Probability, Tag, Universality, Usage};
use inner_product::InnerProduct;
use polynomial::{PolynomialKey, Polynomials};
use uhash::{CHUNK, Uhash};

macro_rules! umac {
    ($(#[$documentation:meta])* $name:ident, $kernel:ident, lanes: $lanes:literal, tag: $tag_bytes:literal) => {
        named_mac! {
            $(#[$documentation])*
            $name(Umac<$kernel, $lanes, $tag_bytes>), key: 16, tag: $tag_bytes, nonce: Nonce,
            |key, backend| {
                let subkeys = Subkeys::derive(key, backend);
                Umac::new(subkeys, || $kernel::unkeyed(backend), $kernel::set_key_material)
            }
        }
    };
}

umac! {
    /// UMAC-32 of RFC 4418: a 4-byte tag, with a stated forgery bound of 2^-30 for each attempt.
    Umac32, Umac32Nh, lanes: 1, tag: 4
}

umac! {
    /// UMAC-64 of RFC 4418: an 8-byte tag, with a stated forgery bound of 2^-60 for each attempt.
    ///
    /// ```
    /// use bucket_runtime::{Nonce, Umac64};
    ///
    /// let mac = Umac64::new(b"abcdefghijklmnop");
    /// let tag = mac.tag(&Nonce::new(b"bcdefghi")?, b"abc");
    /// assert_eq!(tag.to_string(), "d4d7b9f6bd4fbfcf");
    /// # Ok::<(), bucket_runtime::Error>(())
    /// ```
    Umac64, Umac64Nh, lanes: 2, tag: 8
}

umac! {
    /// UMAC-96 of RFC 4418: a 12-byte tag, with a stated forgery bound of 2^-90 for each attempt.
    Umac96, Umac96Nh, lanes: 3, tag: 12
}

umac! {
    /// UMAC-128 of RFC 4418: a 16-byte tag, with a stated forgery bound of 2^-120 for each attempt.
    Umac128, Umac128Nh, lanes: 4, tag: 16
}

/// A UMAC key. Each lane, which the RFC calls an iteration, gives four bytes of the tag.
#[derive(Clone)]
pub struct Umac<K, const LANES: usize, const TAG: usize> {
    nh: K,
    polynomials: [PolynomialKey; LANES],
    inner_products: [InnerProduct; LANES],
    pads: Aes,
}

pub struct UmacState<const LANES: usize> {
    pending: Pending<CHUNK>,
    polynomials: Polynomials<LANES>,
    nonce: Nonce,
}

impl<K, const LANES: usize, const TAG: usize> crate::Sealed for Umac<K, LANES, TAG> {}

/// The RFC's KDF: the first `length` bytes of stream number `index`.
fn derive<const N: usize>(cipher: &Aes, index: u8, length: usize) -> Inline<N> {
    let mut bytes = Inline::zeroed();
    let blocks = bytes[..length.next_multiple_of(16)].as_chunks_mut().0;
    for (counter, block) in (1..).zip(&mut *blocks) {
        *block = (u128::from(index) << 64 | counter).to_be_bytes();
    }
    cipher.encrypt_each(blocks);
    bytes
}

/// What the RFC's KDF gives, before NH's key is laid out in its much larger table.
struct Subkeys<const LANES: usize> {
    nh: Inline<{ CHUNK + 48 }>,
    polynomials: [PolynomialKey; LANES],
    inner_products: [InnerProduct; LANES],
    pads: Aes,
}

impl<const LANES: usize> Subkeys<LANES> {
    const NH_BYTES: usize = CHUNK + 16 * (LANES - 1);

    /// Not inlined, so that its temporaries are not on the stack together with the table.
    #[inline(never)]
    fn derive(key: &[u8; 16], backend: Supported) -> Self {
        let cipher = Aes::new(key, backend.get());
        let mut nh = derive::<{ CHUNK + 48 }>(&cipher, 1, Self::NH_BYTES);
        // The RFC's key words are big-endian, though its message words are not.
        for word in nh.as_chunks_mut().0 {
            *word = u32::from_be_bytes(*word).to_le_bytes();
        }
        let points = derive::<96>(&cipher, 2, 24 * LANES);
        let (factors, masks) =
            (derive::<256>(&cipher, 3, 64 * LANES), derive::<16>(&cipher, 4, 16));
        Self {
            nh,
            polynomials: core::array::from_fn(|lane| PolynomialKey::new(&points[24 * lane..])),
            inner_products: core::array::from_fn(|lane| {
                InnerProduct::new(&factors[64 * lane..], &masks[4 * lane..])
            }),
            pads: Aes::new(derive::<16>(&cipher, 0, 16).as_array(), backend.get()),
        }
    }
}

impl<K: Fused, const LANES: usize, const TAG: usize> Umac<K, LANES, TAG> {
    /// The table is filled in place. Not inlined, so that it is not on the stack during the KDF.
    #[inline(never)]
    fn new(
        subkeys: Subkeys<LANES>,
        unkeyed: impl FnOnce() -> K,
        set_key: impl FnOnce(&mut K, &[u8]),
    ) -> Wiped<Self> {
        let mut umac = Self::without_nh_key(&subkeys, unkeyed);
        set_key(&mut umac.nh, &subkeys.nh[..Subkeys::<LANES>::NH_BYTES]);
        umac
    }

    /// Not inlined, so that it writes the empty table straight into the caller's variable.
    #[inline(never)]
    fn without_nh_key(subkeys: &Subkeys<LANES>, unkeyed: impl FnOnce() -> K) -> Wiped<Self> {
        Wiped::new(Self {
            polynomials: subkeys.polynomials.clone(),
            inner_products: subkeys.inner_products.clone(),
            pads: subkeys.pads.clone(),
            nh: unkeyed(),
        })
    }

    /// The hash of the whole tag.
    #[inline(always)]
    fn uhash(&self) -> Uhash<'_, K, LANES, TAG> {
        self.first_lanes()
    }

    /// The hash of the tag's first `BYTES` bytes. `P` is the NH kernel with `USED` passes.
    #[inline(always)]
    fn first_lanes<P: Fused, const USED: usize, const BYTES: usize>(
        &self,
    ) -> Uhash<'_, P, USED, BYTES> {
        Uhash::new(self.nh.table(), &self.polynomials, &self.inner_products)
    }

    /// The nonce's pad. It is computed first, so that the cipher's latency hides behind the hash.
    #[inline(always)]
    fn pad(&self, nonce: &Nonce) -> [u8; TAG] {
        // Short tags share one AES block between nonces that differ only in their last bits.
        let ([low, high], last) = (nonce.words(), nonce.as_ref().len().wrapping_sub(1) % 16);
        let shift = last % 8 * 8;
        let slot = (if last < 8 { low } else { high }) >> shift & (16 / TAG - 1) as u64;
        let [low, high] =
            if last < 8 { [low ^ slot << shift, high] } else { [low, high ^ slot << shift] };
        let block = u128::from(high) << 64 | u128::from(low);
        window(&self.pads.encrypt_bytes(block.to_le_bytes())[slot as usize * TAG..][..TAG], 0)
    }
}

impl<K: Fused, const LANES: usize, const TAG: usize> Authenticator for Umac<K, LANES, TAG> {
    type Nonce = Nonce;
    type Tag = Tag<TAG>;
    type State = UmacState<LANES>;

    #[inline]
    fn tag(&self, nonce: &Nonce, message: &[u8]) -> Tag<TAG> {
        self.uhash().tag(self.pad(nonce), message)
    }

    fn bound(&self, usage: &Usage) -> ForgeryBound {
        let hash = BoundFields {
            epsilon: Probability::out_of_bits(1, 30 * LANES),
            kind: Universality::Xor,
            evidence: Evidence::Stated,
            source: "RFC 4418",
            conditions: "any two messages",
        }
        .build();
        // AES is a permutation, so its pads and at most 128 blocks of subkeys never repeat. For
        // q blocks, that makes no outcome likelier by more than a factor of 2^(q²/2^128).
        let blocks = (usage.queries() + 128) as f64;
        let ideal = hash.epsilon.times(usage.attempts.into());
        ForgeryFields {
            probability: ideal.times_power_of_two(
                (blocks / (1u128 << 64) as f64) * (blocks / (1u128 << 64) as f64),
            ),
            hash,
            evidence: hash.evidence,
            source: "RFC 4418; for AES as a permutation, docs/bounds.md",
            conditions: "nonces have one length and never repeat under one key; AES is secure",
        }
        .build()
    }

    #[inline]
    fn start(&self, nonce: &Nonce) -> Self::State {
        UmacState { pending: Pending::default(), polynomials: Polynomials::new(), nonce: *nonce }
    }

    fn update(&self, state: &mut Self::State, data: &[u8]) {
        state
            .pending
            .feed(CHUNK, data, |chunks| self.uhash().absorb_chunks(&mut state.polynomials, chunks));
    }

    #[cfg(feature = "rayon")]
    fn par_update(&self, state: &mut Self::State, data: &[u8]) {
        let mut absorb = |sums: &[u8]| {
            for sums in sums.chunks_exact(8 * LANES) {
                state.polynomials.absorb(&self.polynomials, uhash::with_length(sums, CHUNK));
            }
        };
        state.pending.feed(CHUNK, data, |chunks| {
            crate::parts::hash_whole_blocks_in_parallel(&self.nh, chunks, &mut absorb)
        });
    }

    #[inline(never)]
    fn finish(&self, state: &mut Self::State, last: &[u8]) -> Tag<TAG> {
        let rest = state.pending.feed_last(CHUNK, last, |chunks| {
            self.uhash().absorb_chunks(&mut state.polynomials, chunks)
        });
        self.uhash().finish(&mut state.polynomials, self.pad(&state.nonce), rest)
    }
}
