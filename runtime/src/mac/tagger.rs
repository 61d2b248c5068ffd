//! An object-safe way to compute a tag, for the self-test and `AnyMac`. It needs no allocator.

use super::{AnyTag, Authenticator, Nonce, Salt};
use crate::Error;

/// A message in pieces: a function that passes each piece, in order, to its argument.
pub(super) type Pieces<'a> = &'a mut dyn FnMut(&mut dyn FnMut(&[u8]));

/// The two ways to compute a tag, with nonces and tags as bytes. The caller checks the message's
/// length.
pub(super) trait Tagger {
    fn tag(&self, nonce: &[u8], message: &[u8]) -> Result<AnyTag, Error>;
    /// Streams a message without an allocator.
    fn tag_pieces(&self, nonce: &[u8], pieces: Pieces<'_>) -> Result<AnyTag, Error>;
}

impl<M: Authenticator<Nonce: FromBytes>> Tagger for M {
    fn tag(&self, nonce: &[u8], message: &[u8]) -> Result<AnyTag, Error> {
        Ok(AnyTag::new(Authenticator::tag(self, &FromBytes::from_bytes(nonce)?, message).as_ref()))
    }

    fn tag_pieces(&self, nonce: &[u8], pieces: Pieces<'_>) -> Result<AnyTag, Error> {
        // A `Stream` would copy its state when it finishes, and that may be 64 KiB.
        let state = &mut Authenticator::start(self, &FromBytes::from_bytes(nonce)?);
        pieces(&mut |piece| Authenticator::update(self, state, piece));
        Ok(AnyTag::new(Authenticator::finish(self, state, &[]).as_ref()))
    }
}

/// Parses the per-message argument of a MAC: a nonce, a salt, or nothing.
pub(super) trait FromBytes: Sized {
    fn from_bytes(bytes: &[u8]) -> Result<Self, Error>;
}

impl FromBytes for Nonce {
    fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        bytes.try_into()
    }
}

impl<const N: usize> FromBytes for Salt<N> {
    fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        bytes.try_into()
    }
}

impl FromBytes for () {
    fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        crate::error::require(bytes.is_empty(), "this MAC takes no nonce; leave it out")
    }
}
