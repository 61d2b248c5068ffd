//! Handing out nonces.

use super::{Authenticator, Nonce, Stream};
use crate::Error;
use crate::packets::NonceMac;

/// A MAC with a counter, which gives each message the next nonce and never wraps.
///
/// Keep one signer for each key. If the key outlives the process, store
/// [`next_counter`](Self::next_counter) before a tag leaves it, or use the `SharedSigner` in
/// [`packets`](crate::packets), which does that for you and which threads can share.
///
/// ```
/// use bucket_runtime::{Clnh128, Signer};
///
/// let mut signer = Signer::new(Clnh128::new(&[7; 32]));
/// let (nonce, tag) = signer.sign(b"first")?;
/// signer.mac().verify(&nonce, b"first", tag.as_ref())?;
/// # Ok::<(), bucket_runtime::Error>(())
/// ```
#[derive(Debug)]
pub struct Signer<M> {
    mac: M,
    next: Option<u64>,
}

impl<M: NonceMac> Signer<M> {
    /// Counts from zero.
    pub fn new(mac: M) -> Self {
        Self::starting_at(mac, 0)
    }

    /// Counts from `counter`.
    pub fn starting_at(mac: M, counter: u64) -> Self {
        Self { mac, next: Some(counter) }
    }

    /// The counter of the next message; `None` once they are used up.
    pub fn next_counter(&self) -> Option<u64> {
        self.next
    }

    /// The MAC, for verifying.
    pub fn mac(&self) -> &M {
        &self.mac
    }

    /// The next nonce, and the tag of `message` under it.
    ///
    /// # Errors
    /// [`Error::NoncesExhausted`] after the counter 2^64 − 1. An `AnyMac` or a `ToyMac` also
    /// fails if it takes no nonce, or if the message is too long for it.
    #[inline]
    pub fn sign(&mut self, message: &[u8]) -> Result<(Nonce, M::Tag), Error> {
        self.sign_parts(&[message])
    }

    /// Like [`sign`](Self::sign), for the message that `parts` form when they are joined.
    ///
    /// # Errors
    /// As [`sign`](Self::sign).
    #[inline]
    pub fn sign_parts(&mut self, parts: &[&[u8]]) -> Result<(Nonce, M::Tag), Error> {
        let nonce = self.take_nonce()?;
        Ok((nonce, self.mac.tag_packet(&nonce, parts)?))
    }

    #[inline]
    fn take_nonce(&mut self) -> Result<Nonce, Error> {
        let counter = self.next.ok_or(Error::NoncesExhausted)?;
        self.next = counter.checked_add(1);
        Ok(Nonce::from(counter))
    }
}

impl<M: Authenticator<Nonce = Nonce>> Signer<M> {
    /// The next nonce, and a stream under it.
    ///
    /// # Errors
    /// As [`sign`](Self::sign).
    pub fn stream(&mut self) -> Result<(Nonce, Stream<'_, M>), Error> {
        self.take_nonce().map(|nonce| (nonce, self.mac.stream(&nonce)))
    }
}
