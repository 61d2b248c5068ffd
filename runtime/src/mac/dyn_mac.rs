//! An object-safe interface to the named MACs, for `AnyMac`.

use super::tagger::{FromBytes, Tagger};
use super::{AnyTag, Authenticator};
use crate::{Error, ForgeryBound, Usage, arch::Wiped};
use alloc::boxed::Box;
use core::any::Any;

/// The state of a stream, with its type erased.
pub(super) type DynState = dyn Any + Send + Sync;

/// The rest of [`Authenticator`], with nonces and tags as bytes.
pub(super) trait DynMac: Tagger + Send + Sync {
    fn start(&self, nonce: &[u8]) -> Result<Box<DynState>, Error>;
    fn update(&self, state: &mut DynState, data: &[u8]);
    fn finish(&self, state: &mut DynState) -> AnyTag;
    fn tag_parts(&self, nonce: &[u8], parts: &[&[u8]]) -> Result<AnyTag, Error>;
    fn clone_box(&self) -> Box<dyn DynMac>;
    fn bound(&self, usage: &Usage) -> ForgeryBound;
}

impl<M: Authenticator<Nonce: FromBytes, State: Send + Sync> + Clone + 'static> DynMac for M {
    /// A state wipes only the bytes that it has used. Its unused buffer is copied from the stack,
    /// where it may overlap an old copy of the key, so the whole box is wiped.
    fn start(&self, nonce: &[u8]) -> Result<Box<DynState>, Error> {
        Ok(Box::new(Wiped::new(Authenticator::start(self, &FromBytes::from_bytes(nonce)?))))
    }

    fn update(&self, state: &mut DynState, data: &[u8]) {
        Authenticator::update(self, downcast(state), data);
    }

    fn finish(&self, state: &mut DynState) -> AnyTag {
        AnyTag::new(Authenticator::finish(self, downcast(state), &[]).as_ref())
    }

    fn tag_parts(&self, nonce: &[u8], parts: &[&[u8]]) -> Result<AnyTag, Error> {
        let tag = Authenticator::tag_parts(self, &FromBytes::from_bytes(nonce)?, parts);
        Ok(AnyTag::new(tag.as_ref()))
    }

    fn clone_box(&self) -> Box<dyn DynMac> {
        Box::new(self.clone())
    }

    fn bound(&self, usage: &Usage) -> ForgeryBound {
        Authenticator::bound(self, usage)
    }
}

fn downcast<S: 'static>(state: &mut DynState) -> &mut S {
    state.downcast_mut::<Wiped<S>>().expect("a stream stays with the MAC that started it")
}
