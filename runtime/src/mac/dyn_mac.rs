//! An object-safe interface to the named MACs, for `AnyMac` and the self-test.

use super::{AnyTag, Authenticator, Nonce, Salt};
use crate::Error;
#[cfg(feature = "alloc")]
use {
    crate::{ForgeryBound, Usage, arch::Wiped},
    alloc::boxed::Box,
    core::any::Any,
};

/// A message in pieces: a function that passes each piece, in order, to its argument.
pub(super) type Pieces<'a> = &'a mut dyn FnMut(&mut dyn FnMut(&[u8]));

/// The state of a stream, with its type erased.
#[cfg(feature = "alloc")]
pub(super) type DynState = dyn Any + Send + Sync;

/// [`Authenticator`] with nonces and tags as bytes. The caller checks the message's length.
pub(super) trait DynMac: Send + Sync {
    fn tag(&self, nonce: &[u8], message: &[u8]) -> Result<AnyTag, Error>;
    /// Streams a message without an allocator.
    fn tag_pieces(&self, nonce: &[u8], pieces: Pieces<'_>) -> Result<AnyTag, Error>;
    #[cfg(feature = "alloc")]
    fn start(&self, nonce: &[u8]) -> Result<Box<DynState>, Error>;
    #[cfg(feature = "alloc")]
    fn update(&self, state: &mut DynState, data: &[u8]);
    #[cfg(feature = "alloc")]
    fn finish(&self, state: &mut DynState) -> AnyTag;
    #[cfg(feature = "alloc")]
    fn tag_parts(&self, nonce: &[u8], parts: &[&[u8]]) -> Result<AnyTag, Error>;
    #[cfg(feature = "alloc")]
    fn clone_box(&self) -> Box<dyn DynMac>;
    #[cfg(feature = "alloc")]
    fn bound(&self, usage: &Usage) -> ForgeryBound;
}

impl<M: Authenticator<Nonce: FromBytes, State: Send + Sync> + Clone + 'static> DynMac for M {
    fn tag(&self, nonce: &[u8], message: &[u8]) -> Result<AnyTag, Error> {
        Ok(AnyTag::new(Authenticator::tag(self, &FromBytes::from_bytes(nonce)?, message).as_ref()))
    }

    fn tag_pieces(&self, nonce: &[u8], pieces: Pieces<'_>) -> Result<AnyTag, Error> {
        // A `Stream` would copy its state when it finishes, and that may be 64 KiB.
        let state = &mut Authenticator::start(self, &FromBytes::from_bytes(nonce)?);
        pieces(&mut |piece| Authenticator::update(self, state, piece));
        Ok(AnyTag::new(Authenticator::finish(self, state, &[]).as_ref()))
    }

    /// A state wipes only the bytes that it has used. Its unused buffer is copied from the stack,
    /// where it may overlap an old copy of the key, so the whole box is wiped.
    #[cfg(feature = "alloc")]
    fn start(&self, nonce: &[u8]) -> Result<Box<DynState>, Error> {
        Ok(Box::new(Wiped::new(Authenticator::start(self, &FromBytes::from_bytes(nonce)?))))
    }

    #[cfg(feature = "alloc")]
    fn update(&self, state: &mut DynState, data: &[u8]) {
        Authenticator::update(self, downcast(state), data);
    }

    #[cfg(feature = "alloc")]
    fn finish(&self, state: &mut DynState) -> AnyTag {
        AnyTag::new(Authenticator::finish(self, downcast(state), &[]).as_ref())
    }

    #[cfg(feature = "alloc")]
    fn tag_parts(&self, nonce: &[u8], parts: &[&[u8]]) -> Result<AnyTag, Error> {
        let tag = Authenticator::tag_parts(self, &FromBytes::from_bytes(nonce)?, parts);
        Ok(AnyTag::new(tag.as_ref()))
    }

    #[cfg(feature = "alloc")]
    fn clone_box(&self) -> Box<dyn DynMac> {
        Box::new(self.clone())
    }

    #[cfg(feature = "alloc")]
    fn bound(&self, usage: &Usage) -> ForgeryBound {
        Authenticator::bound(self, usage)
    }
}

#[cfg(feature = "alloc")]
fn downcast<S: 'static>(state: &mut DynState) -> &mut S {
    state.downcast_mut::<Wiped<S>>().expect("a stream stays with the MAC that started it")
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
