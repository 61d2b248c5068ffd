//! One interface to every MAC that can take a counter as its nonce.

use crate::{Authenticator, Error, Nonce, Sealed, Tag, ToyMac};

/// A MAC that the signers and [`ReplayWindow`](super::ReplayWindow) can use.
///
/// That is every [`Authenticator`] that takes a [`Nonce`], and also `AnyMac` and [`ToyMac`]. An
/// `AnyMac` that takes a salt or nothing is refused at run time, with [`Error::Incompatible`].
pub trait NonceMac: Sealed + Send + Sync {
    /// The MAC's tag.
    type Tag: AsRef<[u8]>;

    #[doc(hidden)]
    #[inline]
    fn require_nonces(&self) -> Result<(), Error> {
        Ok(())
    }

    #[doc(hidden)]
    fn tag_packet(&self, nonce: &Nonce, parts: &[&[u8]]) -> Result<Self::Tag, Error>;

    #[doc(hidden)]
    fn verify_packet(&self, nonce: &Nonce, parts: &[&[u8]], tag: &[u8]) -> Result<(), Error>;
}

impl<M: Authenticator<Nonce = Nonce>> NonceMac for M {
    type Tag = M::Tag;

    #[inline]
    fn tag_packet(&self, nonce: &Nonce, parts: &[&[u8]]) -> Result<M::Tag, Error> {
        Ok(match parts {
            [message] => self.tag(nonce, message),
            _ => self.tag_parts(nonce, parts),
        })
    }

    #[inline]
    fn verify_packet(&self, nonce: &Nonce, parts: &[&[u8]], tag: &[u8]) -> Result<(), Error> {
        match parts {
            [message] => self.verify(nonce, message, tag),
            _ => self.verify_parts(nonce, parts, tag),
        }
    }
}

impl NonceMac for ToyMac {
    type Tag = Tag<{ Self::TAG_BYTES }>;

    fn tag_packet(&self, nonce: &Nonce, parts: &[&[u8]]) -> Result<Self::Tag, Error> {
        self.tag_parts(nonce, parts)
    }

    fn verify_packet(&self, nonce: &Nonce, parts: &[&[u8]], tag: &[u8]) -> Result<(), Error> {
        self.verify_parts(nonce, parts, tag)
    }
}

#[cfg(feature = "alloc")]
impl Sealed for crate::AnyMac {}

#[cfg(feature = "alloc")]
impl NonceMac for crate::AnyMac {
    type Tag = crate::AnyTag;

    /// A length check is not enough: `Mdr`'s salt has 8 bytes too, but it must be random.
    #[inline]
    fn require_nonces(&self) -> Result<(), Error> {
        crate::error::require(
            matches!(self.info().takes, crate::Takes::Nonce | crate::Takes::NonceOfOneLength),
            "this MAC cannot use a counter; choose one that takes a nonce, such as clnh128",
        )
    }

    #[inline]
    fn tag_packet(&self, nonce: &Nonce, parts: &[&[u8]]) -> Result<Self::Tag, Error> {
        self.require_nonces()?;
        self.tag_parts(nonce.as_ref(), parts)
    }

    #[inline]
    fn verify_packet(&self, nonce: &Nonce, parts: &[&[u8]], tag: &[u8]) -> Result<(), Error> {
        self.require_nonces()?;
        self.verify_parts(nonce.as_ref(), parts, tag)
    }
}
