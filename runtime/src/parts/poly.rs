//! Polynomial hashing over GF(2^128) (*New bounds for almost universal hash functions*, section 5).

use super::blocks::Pending;
use super::group::Group;
use super::{FixedHash, MessageHash, Strong, opaque};
use crate::{Bound, Guarantee, Universal, XorUniversal};
use core::marker::PhantomData;
use polyval::{Polyval, universal_hash::UniversalHash};
use zeroize::Zeroizing;

/// The polynomial whose coefficients are the zero-padded message and then its length in bytes,
/// evaluated at the key in POLYVAL's field.
///
/// The length keeps a message apart from itself followed by zeros.
#[derive(Clone)]
pub struct Poly128<G = XorUniversal> {
    keyed: Polyval,
    /// Whether the length is the constant term, rather than that of the first power.
    has_constant_term: bool,
    guarantee: PhantomData<G>,
}

opaque!(Poly128[G][G]);

impl Poly128<Universal> {
    /// m₁kᴸ + … + mₗk + length, with ε = L/2^128 for L blocks of 16 bytes.
    #[must_use]
    pub fn universal(key: &[u8; 16]) -> Self {
        Self { keyed: Polyval::new(key.into()), has_constant_term: true, guarantee: PhantomData }
    }
}

impl Poly128<XorUniversal> {
    /// The universal form times k, with ε = (L + 1)/2^128.
    #[must_use]
    pub fn xor_universal(key: &[u8; 16]) -> Self {
        Self { keyed: Polyval::new(key.into()), has_constant_term: false, guarantee: PhantomData }
    }

    /// The XOR-universal form plus a secret offset, with the same ε.
    #[must_use]
    pub fn strong(key: &[u8; 16], offset: &[u8; 16]) -> Strong<Self> {
        Strong::new(Self::xor_universal(key), offset).expect("the offset is one field element")
    }
}

impl<G: Guarantee> MessageHash for Poly128<G> {
    type Guarantee = G;
    type State = (Polyval, Pending<16>);

    fn bound(&self, message_bytes: u64) -> Bound {
        crate::salts::polynomial_bound(message_bytes, self.has_constant_term)
    }

    fn output_bytes(&self, _: u64) -> u64 {
        16
    }

    fn start(&self) -> Self::State {
        (self.keyed.clone(), Pending::default())
    }

    fn update(&self, (sum, pending): &mut Self::State, data: &[u8], _: &mut impl FnMut(&[u8])) {
        pending.feed(16, data, |blocks| sum.update_padded(blocks));
    }

    fn finish(
        &self,
        (sum, pending): &mut Self::State,
        last: &[u8],
        output: &mut impl FnMut(&[u8]),
    ) {
        let rest = pending.feed_last(16, last, |blocks| sum.update_padded(blocks));
        sum.update_padded(rest);
        let mut length = u128::from(pending.total());
        if !self.has_constant_term {
            sum.update_padded(&core::mem::take(&mut length).to_le_bytes());
        }
        output(&*Zeroizing::new(
            (u128::from_le_bytes(sum.clone().finalize().into()) ^ length).to_le_bytes(),
        ));
    }
}

impl<G: Guarantee> FixedHash for Poly128<G> {
    fn group(&self) -> Group {
        Group::xor(16)
    }
}
