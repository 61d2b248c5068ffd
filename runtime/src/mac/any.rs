//! A MAC that is chosen at run time.

use super::dyn_mac::{DynMac, DynState};
use super::stream::LengthLimit;
use super::{AnyTag, MacInfo, tag};
use crate::{Error, ForgeryBound, Usage};
use alloc::boxed::Box;
#[cfg(target_has_atomic = "ptr")]
use alloc::sync::Arc;
use core::fmt;

/// Any named MAC, chosen by its name at run time. [`MacInfo::ALL`] lists them.
///
/// The keyed MAC lives on the heap. One value serves any number of messages and threads.
///
/// ```
/// use bucket_runtime::dynamic::AnyMac;
///
/// let mac = AnyMac::new("umac64", b"abcdefghijklmnop")?;
/// let tag = mac.tag(b"bcdefghi", b"abc")?;
/// assert_eq!(tag.to_string(), "d4d7b9f6bd4fbfcf");
/// mac.verify(b"bcdefghi", b"abc", tag)?;
/// # Ok::<(), bucket_runtime::Error>(())
/// ```
///
/// Take the name from your own settings, never from the message: the list has weak MACs too. Give
/// each MAC a key of its own.
pub struct AnyMac {
    info: &'static MacInfo,
    mac: Box<dyn DynMac>,
}

impl AnyMac {
    /// Keys the MAC that [`MacInfo::find`] finds for `name`.
    /// The key must be secret and uniformly random.
    ///
    /// # Errors
    /// If no MAC has that name, or the key has the wrong length.
    pub fn new(name: &str, key: &[u8]) -> Result<Self, Error> {
        let info = MacInfo::find(name).ok_or(Error::UnknownMac)?;
        Ok(Self { info, mac: info.keyed(key)? })
    }

    /// Which MAC this is, and the lengths that it takes.
    #[must_use]
    pub fn info(&self) -> &'static MacInfo {
        self.info
    }

    /// The tag of `message`. `nonce` is what the MAC [takes](MacInfo::takes): a nonce, a salt, or empty.
    ///
    /// # Errors
    /// If the MAC does not take a nonce or a message of this length.
    pub fn tag(&self, nonce: &[u8], message: &[u8]) -> Result<AnyTag, Error> {
        LengthLimit::new(self.info.max_message_bytes).add(message.len())?;
        self.mac.tag(nonce, message)
    }

    /// Checks `tag` in constant time.
    ///
    /// # Errors
    /// As [`tag`](Self::tag), or [`Error::TagMismatch`] if it is not the tag of `message` or has
    /// the wrong length.
    pub fn verify(&self, nonce: &[u8], message: &[u8], tag: impl AsRef<[u8]>) -> Result<(), Error> {
        tag::compare(&self.tag(nonce, message)?, tag.as_ref())
    }

    /// The tag of the concatenation of `parts`, such as a header and a payload. The boundaries
    /// between the parts are not authenticated.
    ///
    /// # Errors
    /// As [`tag`](Self::tag).
    pub fn tag_parts(&self, nonce: &[u8], parts: &[&[u8]]) -> Result<AnyTag, Error> {
        let mut limit = LengthLimit::new(self.info.max_message_bytes);
        parts.iter().try_for_each(|part| limit.add(part.len()))?;
        self.mac.tag_parts(nonce, parts)
    }

    /// Checks `tag` against the concatenation of `parts`, in constant time.
    ///
    /// # Errors
    /// As [`verify`](Self::verify).
    pub fn verify_parts(
        &self,
        nonce: &[u8],
        parts: &[&[u8]],
        tag: impl AsRef<[u8]>,
    ) -> Result<(), Error> {
        tag::compare(&self.tag_parts(nonce, parts)?, tag.as_ref())
    }

    /// Starts a message that arrives in pieces.
    ///
    /// # Errors
    /// If the MAC does not take a nonce of this length.
    pub fn stream(&self, nonce: &[u8]) -> Result<AnyStream<'_>, Error> {
        AnyStream::start(Holder::Borrowed(self), nonce)
    }

    /// Starts a stream that owns this MAC.
    ///
    /// # Errors
    /// As [`stream`](Self::stream).
    pub fn into_stream(self, nonce: &[u8]) -> Result<AnyStream<'static>, Error> {
        AnyStream::start(Holder::Owned(self), nonce)
    }

    /// Starts a stream that holds a clone of this `Arc`.
    ///
    /// # Errors
    /// As [`stream`](Self::stream).
    #[cfg(target_has_atomic = "ptr")]
    pub fn shared_stream(self: &Arc<Self>, nonce: &[u8]) -> Result<AnyStream<'static>, Error> {
        AnyStream::start(Holder::Shared(Arc::clone(self)), nonce)
    }

    /// What the MAC guarantees under `usage`. It does not depend on the key.
    #[must_use]
    pub fn bound(&self, usage: &Usage) -> ForgeryBound {
        self.mac.bound(usage)
    }
}

impl Clone for AnyMac {
    fn clone(&self) -> Self {
        Self { info: self.info, mac: self.mac.clone_box() }
    }
}

impl fmt::Debug for AnyMac {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyMac").field("name", &self.info.name).finish_non_exhaustive()
    }
}

/// An [`AnyMac`] message that arrives in pieces. With `std` it implements `io::Write`.
#[must_use]
pub struct AnyStream<'a> {
    mac: Holder<'a>,
    state: Box<DynState>,
    limit: LengthLimit,
}

/// How a stream holds its MAC.
enum Holder<'a> {
    Borrowed(&'a AnyMac),
    Owned(AnyMac),
    #[cfg(target_has_atomic = "ptr")]
    Shared(Arc<AnyMac>),
}

impl Holder<'_> {
    fn get(&self) -> &AnyMac {
        match self {
            Self::Borrowed(mac) => mac,
            Self::Owned(mac) => mac,
            #[cfg(target_has_atomic = "ptr")]
            Self::Shared(mac) => mac,
        }
    }
}

impl<'a> AnyStream<'a> {
    fn start(mac: Holder<'a>, nonce: &[u8]) -> Result<Self, Error> {
        let limit = LengthLimit::new(mac.get().info.max_message_bytes);
        Ok(Self { state: mac.get().mac.start(nonce)?, mac, limit })
    }

    /// Adds the next piece.
    ///
    /// # Errors
    /// Only past the MAC's [longest message](MacInfo::max_message_bytes), if it has one.
    pub fn update(&mut self, data: &[u8]) -> Result<(), Error> {
        self.limit.add(data.len()).map(|()| self.mac.get().mac.update(&mut *self.state, data))
    }

    /// The tag of all the pieces.
    ///
    /// # Errors
    /// If an [`update`](Self::update) failed.
    pub fn finish(mut self) -> Result<AnyTag, Error> {
        self.limit.add(0).map(|()| self.mac.get().mac.finish(&mut *self.state))
    }

    /// Checks `tag` in constant time.
    ///
    /// # Errors
    /// As [`finish`](Self::finish), or [`Error::TagMismatch`] if it is not the tag of the pieces
    /// or has the wrong length.
    pub fn check(self, tag: impl AsRef<[u8]>) -> Result<(), Error> {
        tag::compare(&self.finish()?, tag.as_ref())
    }
}

crate::parts::opaque!(AnyStream['a]['a]);

#[cfg(feature = "std")]
impl std::io::Write for AnyStream<'_> {
    fn write(&mut self, data: &[u8]) -> std::io::Result<usize> {
        self.update(data).map(|()| data.len()).map_err(std::io::Error::other)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
