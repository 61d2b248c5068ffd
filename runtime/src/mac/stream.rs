//! A message that arrives in pieces.

use super::{Authenticator, Tag, tag};
use crate::Error;
use core::borrow::Borrow;
use core::marker::PhantomData;
use digest::array::AssocArraySize;

/// One message under one nonce, in constant memory. How it is cut does not change its tag.
///
/// It implements [`digest::Mac`] and, with `std`, `io::Write`. No bound covers that trait's
/// `verify_truncated_*`, which accept as little as one byte. A stream with a nonce cannot be cloned
/// or reset, since either would reuse the nonce.
///
/// `H` is how the stream holds its MAC. It borrows it by default; see [`OwnedStream`] for the rest.
///
/// ```
/// use bucket_runtime::{Clnh128, Nonce};
///
/// let mac = Clnh128::new(&[7; 32]);
/// let mut stream = mac.stream(&Nonce::from(7));
/// stream.update(b"in ");
/// stream.update(b"pieces");
/// assert_eq!(stream.finish(), mac.tag(&Nonce::from(7), b"in pieces"));
/// ```
#[must_use]
pub struct Stream<'a, M: Authenticator, H = &'a M> {
    mac: H,
    state: M::State,
    /// Updates that began and did not return, which only a panic leaves behind.
    unfinished_updates: usize,
    lifetime: PhantomData<&'a ()>,
}

/// A [`Stream`] that owns its MAC or an `Arc` of it, and so can be stored without a lifetime.
///
/// `into_stream` returns an `OwnedStream<M>`, and `shared_stream` an `OwnedStream<M, Arc<M>>`.
/// Prefer the second for a stream that you move, since a move leaves an unwiped copy behind.
///
/// ```
/// use bucket_runtime::macs::OwnedStream;
/// use bucket_runtime::{Clnh128, Nonce};
/// use std::sync::Arc;
///
/// struct Upload {
///     stream: OwnedStream<Clnh128, Arc<Clnh128>>,
/// }
///
/// let mac = Arc::new(Clnh128::new(&[7; 32]));
/// let mut upload = Upload { stream: mac.shared_stream(&Nonce::from(7)) };
/// upload.stream.update(b"message");
/// assert_eq!(upload.stream.finish(), mac.tag(&Nonce::from(7), b"message"));
/// ```
pub type OwnedStream<M, H = M> = Stream<'static, M, H>;

impl<M: Authenticator, H: Borrow<M>> Stream<'_, M, H> {
    #[inline]
    pub(super) fn start(mac: H, nonce: &M::Nonce) -> Self {
        Self { state: mac.borrow().start(nonce), mac, unfinished_updates: 0, lifetime: PhantomData }
    }

    /// Adds the next piece.
    #[inline]
    pub fn update(&mut self, data: &[u8]) {
        self.unfinished_updates += 1;
        self.mac.borrow().update(&mut self.state, data);
        self.unfinished_updates -= 1;
    }

    /// Adds the next piece, on [several threads](Authenticator::par_tag) if it is long.
    #[cfg(feature = "rayon")]
    #[inline]
    pub fn par_update(&mut self, data: &[u8]) {
        if !crate::parts::worth_threads(data.len()) {
            return self.update(data);
        }
        self.unfinished_updates += 1;
        self.mac.borrow().par_update(&mut self.state, data);
        self.unfinished_updates -= 1;
    }

    /// The tag of all the pieces.
    ///
    /// # Panics
    /// If a hash of your own panicked during an update, since the tag would miss part of a piece.
    #[inline]
    #[must_use]
    pub fn finish(mut self) -> M::Tag {
        self.finish_in_place()
    }

    /// The stream must be dropped or reset afterwards.
    #[inline]
    fn finish_in_place(&mut self) -> M::Tag {
        assert!(self.unfinished_updates == 0, "an update of this stream panicked; start a new one");
        self.mac.borrow().finish(&mut self.state, &[])
    }

    /// Checks `tag` in constant time. It is not called `verify`, which [`digest::Mac`] defines.
    ///
    /// # Errors
    /// [`Error::TagMismatch`] if it is not the tag of the pieces, or has the wrong length.
    #[inline]
    pub fn check(mut self, tag: impl AsRef<[u8]>) -> Result<(), Error> {
        tag::compare(self.finish_in_place().as_ref(), tag.as_ref())
    }
}

crate::parts::opaque!(Stream['a, M: Authenticator, H]['a, M, H]);

impl<M: Authenticator<Nonce = (), State: Clone>, H: Clone> Clone for Stream<'_, M, H> {
    fn clone(&self) -> Self {
        Self { mac: self.mac.clone(), state: self.state.clone(), ..*self }
    }
}

impl<M: Authenticator, H> digest::MacMarker for Stream<'_, M, H> {}

impl<M: Authenticator, H: Borrow<M>> digest::Update for Stream<'_, M, H> {
    #[inline]
    fn update(&mut self, data: &[u8]) {
        Stream::update(self, data);
    }
}

impl<M: Authenticator<Tag = Tag<N>>, H, const N: usize> digest::OutputSizeUser for Stream<'_, M, H>
where
    [u8; N]: AssocArraySize,
{
    type OutputSize = <[u8; N] as AssocArraySize>::Size;
}

impl<M: Authenticator<Tag = Tag<N>>, H: Borrow<M>, const N: usize> digest::FixedOutput
    for Stream<'_, M, H>
where
    [u8; N]: AssocArraySize,
{
    #[inline]
    fn finalize_into(mut self, output: &mut digest::Output<Self>) {
        output.copy_from_slice(self.finish_in_place().as_ref());
    }
}

impl<M: Authenticator<Nonce = ()>, H: Borrow<M>> digest::Reset for Stream<'_, M, H> {
    #[inline]
    fn reset(&mut self) {
        (self.state, self.unfinished_updates) = (self.mac.borrow().start(&()), 0);
    }
}

impl<M: Authenticator<Nonce = ()>, H: Borrow<M>> digest::FixedOutputReset for Stream<'_, M, H>
where
    Self: digest::FixedOutput,
{
    #[inline]
    fn finalize_into_reset(&mut self, output: &mut digest::Output<Self>) {
        output.copy_from_slice(self.finish_in_place().as_ref());
        digest::Reset::reset(self);
    }
}

#[cfg(feature = "std")]
impl<M: Authenticator, H: Borrow<M>> std::io::Write for Stream<'_, M, H> {
    #[inline]
    fn write(&mut self, data: &[u8]) -> std::io::Result<usize> {
        self.update(data);
        Ok(data.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Counts the bytes of a message, for a MAC that may limit their number.
pub(super) struct LengthLimit {
    limit: Option<u64>,
    length: u64,
}

impl LengthLimit {
    pub(super) fn new(limit: Option<u64>) -> Self {
        Self { limit, length: 0 }
    }

    /// Counts `bytes` more. Once the message is too long, every call fails.
    pub(super) fn add(&mut self, bytes: usize) -> Result<(), Error> {
        self.length = self.length.saturating_add(bytes as u64);
        let exceeded = self.limit.filter(|&limit| self.length > limit);
        exceeded.map_or(Ok(()), |limit| Err(crate::error::message_too_long(limit as usize)))
    }
}
