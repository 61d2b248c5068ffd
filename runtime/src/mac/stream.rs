//! A message that comes in pieces.

use super::{Authenticator, Tag, tag};
use crate::Error;
use core::fmt;
use digest::array::AssocArraySize;

/// One message under one nonce, in constant memory. How it is cut does not change its tag.
///
/// It is a [`digest::Mac`] and, with `std`, an `io::Write`. It cannot be cloned or reset, since
/// either would reuse the nonce. No bound covers that trait's `verify_truncated_*`, which accept as
/// little as one byte.
///
/// ```
/// use bucket_runtime::{Nonce, Umac64};
///
/// let mac = Umac64::new(b"abcdefghijklmnop");
/// let mut stream = mac.stream(&Nonce::from(7));
/// stream.update(b"in ");
/// stream.update(b"pieces");
/// assert_eq!(stream.finish(), mac.tag(&Nonce::from(7), b"in pieces"));
/// ```
#[must_use]
pub struct Stream<'a, M: Authenticator> {
    mac: &'a M,
    state: M::State,
}

impl<'a, M: Authenticator> Stream<'a, M> {
    #[inline]
    pub(super) fn new(mac: &'a M, nonce: &M::Nonce) -> Self {
        Self { mac, state: mac.start(nonce) }
    }

    /// Adds the next piece.
    #[inline]
    pub fn update(&mut self, data: &[u8]) {
        self.mac.update(&mut self.state, data);
    }

    /// Adds a long piece on rayon's threads. Below 2 MiB this is [`update`](Self::update).
    #[cfg(feature = "rayon")]
    #[inline]
    pub fn par_update(&mut self, data: &[u8]) {
        if crate::parts::worth_threads(data.len()) {
            self.mac.par_update(&mut self.state, data);
        } else {
            self.update(data);
        }
    }

    /// The tag of all the pieces.
    #[inline]
    #[must_use]
    pub fn finish(mut self) -> M::Tag {
        self.mac.finish(&mut self.state, &[])
    }

    /// Checks `tag` in constant time. The name leaves `verify` to [`digest::Mac`].
    ///
    /// # Errors
    /// [`Error::TagMismatch`] if it is not the tag of the pieces, or has the wrong length.
    #[inline]
    pub fn check(self, tag: impl AsRef<[u8]>) -> Result<(), Error> {
        tag::compare(self.finish().as_ref(), tag.as_ref())
    }
}

impl<M: Authenticator> fmt::Debug for Stream<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").finish_non_exhaustive()
    }
}

impl<M: Authenticator> digest::MacMarker for Stream<'_, M> {}

impl<M: Authenticator> digest::Update for Stream<'_, M> {
    #[inline]
    fn update(&mut self, data: &[u8]) {
        Stream::update(self, data);
    }
}

impl<M: Authenticator<Tag = Tag<N>>, const N: usize> digest::OutputSizeUser for Stream<'_, M>
where
    [u8; N]: AssocArraySize,
{
    type OutputSize = <[u8; N] as AssocArraySize>::Size;
}

impl<M: Authenticator<Tag = Tag<N>>, const N: usize> digest::FixedOutput for Stream<'_, M>
where
    [u8; N]: AssocArraySize,
{
    #[inline]
    fn finalize_into(self, output: &mut digest::Output<Self>) {
        output.copy_from_slice(self.finish().as_ref());
    }
}

#[cfg(feature = "std")]
impl<M: Authenticator> std::io::Write for Stream<'_, M> {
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
