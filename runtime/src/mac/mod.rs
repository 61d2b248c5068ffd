//! Complete MACs: the trait that they share, and the named ones.

#[cfg(feature = "alloc")]
mod any;
mod bucket;
mod catalog;
mod clnh;
#[cfg(feature = "alloc")]
mod dyn_mac;
mod message;
mod named;
mod nonce;
mod paper;
mod self_test;
mod signer;
mod stateless;
mod stream;
mod tag;
mod tagger;
mod toy;
mod tree;
mod umac;
mod wide;

#[cfg(feature = "alloc")]
pub use any::{AnyMac, AnyStream};
pub use bucket::{BucketMac, CageMac};
pub use catalog::{MacInfo, Takes};
pub use clnh::{Clnh128, EncryptedClnh};
pub use message::{MessageHasher, MessageMac};
pub use nonce::{Nonce, Salt};
pub use paper::{Figure1, Mmx15, Mmx30, Mmx60, Std30, Std60};
pub use self_test::self_test;
pub use signer::Signer;
pub use stateless::{EncryptedPoly, IndexedPoly, Mdr, SaltedPoly};
pub use stream::{OwnedStream, Stream};
pub use tag::{AnyTag, Tag};
pub use toy::{ToyMac, ToyStream};
pub use tree::{Mmh96, Square96};
pub use umac::{Umac32, Umac64, Umac96, Umac128};
pub use wide::{Wide60, Wide120};

use crate::parts::Pending;
use crate::{Error, ForgeryBound, Usage};
#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
use alloc::sync::Arc;

/// Up to this length, joining a message's parts on the stack is faster than streaming them.
const MAX_JOINED_BYTES: usize = 2048;

/// A keyed MAC for messages of any length. One value serves any number of messages and threads.
///
/// The named MACs also have these as inherent methods, so only generic code needs this trait.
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

    /// The tag of the concatenation of `parts`, such as a header and a payload. Only a
    /// `MessageMac` ever allocates for it. The boundaries between the parts are not authenticated.
    #[inline]
    fn tag_parts(&self, nonce: &Self::Nonce, parts: &[&[u8]]) -> Self::Tag {
        let length = parts.iter().fold(0, |sum: usize, part| sum.saturating_add(part.len()));
        if length > MAX_JOINED_BYTES {
            return tag_by_streaming(self, nonce, parts);
        }
        let mut joined = Pending::<MAX_JOINED_BYTES>::default();
        parts.iter().for_each(|part| joined.keep(MAX_JOINED_BYTES, part));
        self.tag(nonce, joined.rest())
    }

    /// The same tag as [`tag`](Self::tag), with the first level hashed on several threads.
    ///
    /// The workers of rayon's current pool help if they are free, so it works even when that pool
    /// is busy or blocked. Below 2 MiB, and for a MAC that is inherently serial, it uses only the
    /// calling thread.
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

    /// Checks `tag` against the concatenation of `parts`, in constant time.
    ///
    /// # Errors
    /// As [`verify`](Self::verify).
    #[inline]
    fn verify_parts(&self, nonce: &Self::Nonce, parts: &[&[u8]], tag: &[u8]) -> Result<(), Error> {
        tag::compare(self.tag_parts(nonce, parts).as_ref(), tag)
    }

    /// Starts a message that arrives in pieces.
    #[inline]
    fn stream(&self, nonce: &Self::Nonce) -> Stream<'_, Self> {
        Stream::start(self, nonce)
    }

    /// Starts a stream that owns this MAC.
    #[inline]
    fn into_stream(self, nonce: &Self::Nonce) -> OwnedStream<Self> {
        Stream::start(self, nonce)
    }

    /// Starts a stream that holds a clone of this `Arc`.
    #[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
    #[inline]
    fn shared_stream(self: &Arc<Self>, nonce: &Self::Nonce) -> OwnedStream<Self, Arc<Self>> {
        Stream::start(Arc::clone(self), nonce)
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

    /// Also takes the last piece, so that a message in one piece is never copied into a buffer.
    #[doc(hidden)]
    fn finish(&self, state: &mut Self::State, last: &[u8]) -> Self::Tag;
}

/// Not inlined, so that a short message does not pay for the state on the stack.
#[inline(never)]
fn tag_by_streaming<M: Authenticator>(mac: &M, nonce: &M::Nonce, parts: &[&[u8]]) -> M::Tag {
    let (last, earlier) = parts.split_last().expect("a long message has a part");
    let mut state = mac.start(nonce);
    earlier.iter().for_each(|part| mac.update(&mut state, part));
    mac.finish(&mut state, last)
}

/// Not inlined, so that a short message does not pay for the state on the stack.
#[cfg(feature = "rayon")]
#[inline(never)]
fn tag_on_threads<M: Authenticator>(mac: &M, nonce: &M::Nonce, message: &[u8]) -> M::Tag {
    let mut state = mac.start(nonce);
    mac.par_update(&mut state, message);
    mac.finish(&mut state, &[])
}
