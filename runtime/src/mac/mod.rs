//! Complete MACs: the trait that they share, and the named ones.

#[cfg(feature = "alloc")]
mod any;
mod bucket;
mod catalog;
mod clnh;
mod dyn_mac;
mod named;
mod nonce;
mod paper;
mod self_test;
mod signer;
mod stateless;
mod stream;
mod tag;
mod toy;
mod tree;
mod umac;
mod wide;

#[cfg(feature = "alloc")]
pub use any::{AnyMac, AnyStream};
pub use bucket::{BucketMac, CageMac};
pub use catalog::{MacInfo, Takes};
pub use clnh::Clnh128;
pub use nonce::{Nonce, Salt};
pub use paper::{Figure1, Mmx15, Mmx30, Mmx60, Std30, Std60};
pub use self_test::self_test;
pub use signer::Signer;
pub use stateless::{EncryptedPoly, IndexedPoly, Mdr, SaltedPoly};
pub use stream::Stream;
pub use tag::{AnyTag, Tag};
pub use toy::{ToyMac, ToyStream};
pub use tree::{Mmh96, Square96};
pub use umac::{Umac32, Umac64, Umac96, Umac128};
pub use wide::{Wide60, Wide120};

use crate::{Error, ForgeryBound, Usage};

/// A keyed MAC for messages of any length. One value serves any number of messages and threads.
///
/// The named MACs have these methods as their own too, so only generic code needs this trait.
pub trait Authenticator: crate::Sealed + Send + Sync + Sized {
    /// What goes with each message: a [`Nonce`], a [`Salt`], a pad, or `()`.
    type Nonce;
    /// A [`Tag`] of this MAC's length.
    type Tag: AsRef<[u8]>;
    #[doc(hidden)]
    type State;

    /// The tag of `message`.
    #[inline]
    fn tag(&self, nonce: &Self::Nonce, message: &[u8]) -> Self::Tag {
        self.finish(&mut self.start(nonce), message)
    }

    /// The same tag as [`tag`](Self::tag), with the first level hashed on rayon's threads.
    /// Below 2 MiB that would not pay, so this is then `tag` itself. It needs free cores: on a busy
    /// machine it may wait for a thread. A MAC that is inherently serial uses one.
    #[cfg(feature = "rayon")]
    #[inline]
    fn par_tag(&self, nonce: &Self::Nonce, message: &[u8]) -> Self::Tag {
        if crate::parts::worth_threads(message.len()) {
            tag_on_threads(self, nonce, message)
        } else {
            self.tag(nonce, message)
        }
    }

    /// Checks `tag` in constant time.
    ///
    /// # Errors
    /// [`Error::TagMismatch`] if it is not the tag of `message`, or has the wrong length.
    #[inline]
    fn verify(&self, nonce: &Self::Nonce, message: &[u8], tag: &[u8]) -> Result<(), Error> {
        tag::compare(self.tag(nonce, message).as_ref(), tag)
    }

    /// Starts a message that comes in pieces.
    #[inline]
    fn stream(&self, nonce: &Self::Nonce) -> Stream<'_, Self> {
        Stream::new(self, nonce)
    }

    /// What the MAC guarantees under `usage`. It does not depend on the key.
    fn bound(&self, usage: &Usage) -> ForgeryBound;

    #[doc(hidden)]
    fn start(&self, nonce: &Self::Nonce) -> Self::State;

    #[doc(hidden)]
    fn update(&self, state: &mut Self::State, data: &[u8]);

    #[doc(hidden)]
    #[cfg(feature = "rayon")]
    fn par_update(&self, state: &mut Self::State, data: &[u8]) {
        self.update(state, data);
    }

    /// Takes the last piece too, so that a whole message is never copied into a buffer.
    #[doc(hidden)]
    fn finish(&self, state: &mut Self::State, last: &[u8]) -> Self::Tag;
}

/// Out of line, so that a short message does not pay for this function's stack.
#[cfg(feature = "rayon")]
#[inline(never)]
fn tag_on_threads<M: Authenticator>(mac: &M, nonce: &M::Nonce, message: &[u8]) -> M::Tag {
    let mut state = mac.start(nonce);
    mac.par_update(&mut state, message);
    mac.finish(&mut state, &[])
}
