//! A MAC that is chosen at run time.

use super::dyn_mac::{DynMac, DynState};
use super::stream::LengthLimit;
use super::{AnyTag, MacInfo, tag};
use crate::{Error, ForgeryBound, Usage};
use alloc::boxed::Box;
use core::fmt;

/// Any named MAC, chosen by its name at run time. [`MacInfo::ALL`] lists them.
///
/// The keyed MAC lives on the heap. One value serves any number of messages and threads.
///
/// ```
/// use bucket_runtime::AnyMac;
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

    /// Starts a message that comes in pieces.
    ///
    /// # Errors
    /// If the MAC does not take a nonce of this length.
    pub fn stream(&self, nonce: &[u8]) -> Result<AnyStream<'_>, Error> {
        let limit = LengthLimit::new(self.info.max_message_bytes);
        Ok(AnyStream { mac: self, state: self.mac.start(nonce)?, limit })
    }

    /// What the MAC guarantees under `usage`. It does not depend on the key.
    #[must_use]
    pub fn bound(&self, usage: &Usage) -> ForgeryBound {
        self.mac.bound(usage)
    }
}

impl fmt::Debug for AnyMac {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyMac").field("name", &self.info.name).finish_non_exhaustive()
    }
}

/// An [`AnyMac`] message that comes in pieces. With `std` it is an `io::Write`.
#[must_use]
pub struct AnyStream<'a> {
    mac: &'a AnyMac,
    state: Box<DynState>,
    limit: LengthLimit,
}

impl AnyStream<'_> {
    /// Adds the next piece.
    ///
    /// # Errors
    /// Only past the MAC's [longest message](MacInfo::max_message_bytes), if it has one.
    pub fn update(&mut self, data: &[u8]) -> Result<(), Error> {
        self.limit.add(data.len()).map(|()| self.mac.mac.update(&mut *self.state, data))
    }

    /// The tag of all the pieces.
    ///
    /// # Errors
    /// If an [`update`](Self::update) failed.
    pub fn finish(mut self) -> Result<AnyTag, Error> {
        self.limit.add(0).map(|()| self.mac.mac.finish(&mut *self.state))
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

impl fmt::Debug for AnyStream<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyStream").finish_non_exhaustive()
    }
}

#[cfg(feature = "std")]
impl std::io::Write for AnyStream<'_> {
    fn write(&mut self, data: &[u8]) -> std::io::Result<usize> {
        self.update(data).map(|()| data.len()).map_err(std::io::Error::other)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
