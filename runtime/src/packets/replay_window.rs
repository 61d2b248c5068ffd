//! A sliding window that accepts each counter once.
//!
//! The window remembers the highest counter that it has accepted, and has one bit for each of the
//! counters just below it. The bits are a ring of 64-bit words, so that moving the window only
//! clears the words that it enters, and never shifts any bits. The window's two ends usually lie
//! inside a word, so the ring has one word more than the window's size needs.

use super::NonceMac;
use crate::{Error, Nonce};
use core::fmt;

const WORDS: usize = ReplayWindow::SIZE as usize / 64 + 1;

/// Verifies packets, and accepts each counter only once, even if they arrive out of order.
///
/// The window covers the [`SIZE`](Self::SIZE) counters up to the highest one that it has accepted.
/// It refuses older counters, because it no longer knows whether it has seen them. It changes only
/// after a tag has verified, so a forged packet cannot move it. Keep one window for each key.
///
/// ```
/// use bucket_runtime::packets::ReplayWindow;
/// use bucket_runtime::{Clnh128, Error, Signer};
///
/// # let key = [7; 32];
/// let mut signer = Signer::new(Clnh128::new(&key));
/// let (first, second) = (signer.sign(b"first")?, signer.sign(b"second")?);
///
/// let (mac, mut window) = (Clnh128::new(&key), ReplayWindow::new());
/// window.verify(&mac, &second.0, b"second", second.1)?;
/// window.verify(&mac, &first.0, b"first", first.1)?;
/// assert_eq!(window.verify(&mac, &first.0, b"first", first.1), Err(Error::Replayed));
/// # Ok::<(), Error>(())
/// ```
pub struct ReplayWindow {
    /// The counter that the window started at. Every lower one is refused.
    first: u64,
    /// The highest accepted counter, or `first` if there is none yet.
    highest: u64,
    accepted: [u64; WORDS],
}

impl ReplayWindow {
    /// How many counters the window covers. A packet is refused if one with a counter this much
    /// higher, or more, has overtaken it.
    pub const SIZE: u64 = 4096;

    /// A window for a key under which no packet has been accepted yet.
    #[must_use]
    pub const fn new() -> Self {
        Self::starting_at(0)
    }

    /// A window that refuses every counter below `counter`.
    ///
    /// After a restart, pass the stored [`next_counter`](Self::next_counter), or any higher value.
    #[must_use]
    pub const fn starting_at(counter: u64) -> Self {
        Self { first: counter, highest: counter, accepted: [0; WORDS] }
    }

    /// The counter to resume from: one more than the highest accepted one, or else the one that the
    /// window started at. It is `None` once 2^64 − 1 has been accepted, and the key is used up.
    ///
    /// If the key outlives the process, store this value or a higher one before you act on a
    /// packet. Otherwise the packet can be replayed after a crash.
    #[must_use]
    pub fn next_counter(&self) -> Option<u64> {
        self.highest.checked_add(self.is_marked(self.highest).into())
    }

    /// Checks that the nonce is a new counter and that `tag` is right, and then records the counter.
    ///
    /// # Errors
    /// [`Error::TagMismatch`] or any other error of the MAC, and those of
    /// [`accept_if`](Self::accept_if).
    #[inline]
    pub fn verify(
        &mut self,
        mac: &impl NonceMac,
        nonce: &Nonce,
        message: &[u8],
        tag: impl AsRef<[u8]>,
    ) -> Result<(), Error> {
        self.verify_parts(mac, nonce, &[message], tag)
    }

    /// Like [`verify`](Self::verify), for the message that `parts` form when they are joined.
    ///
    /// # Errors
    /// As [`verify`](Self::verify).
    #[inline]
    pub fn verify_parts(
        &mut self,
        mac: &impl NonceMac,
        nonce: &Nonce,
        parts: &[&[u8]],
        tag: impl AsRef<[u8]>,
    ) -> Result<(), Error> {
        self.accept_if(nonce, || mac.verify_packet(nonce, parts, tag.as_ref()))
    }

    /// If the nonce is a new counter, calls `verify`, and records the counter if that succeeds.
    ///
    /// `verify` must check the packet's tag under this nonce. Use this method to check a stream,
    /// or to pass in a verdict that a thread computed before it locked the window.
    ///
    /// # Errors
    /// [`Error::CounterLength`] unless the nonce has 8 bytes, [`Error::Replayed`],
    /// [`Error::CounterTooOld`], or the error of `verify`. The window is then unchanged. The first
    /// three are found before the tag is checked, so they do not show that the packet is genuine.
    #[inline]
    pub fn accept_if(
        &mut self,
        nonce: &Nonce,
        verify: impl FnOnce() -> Result<(), Error>,
    ) -> Result<(), Error> {
        let counter = u64::try_from(*nonce)?;
        if counter <= self.highest {
            if counter < self.first || self.highest - counter >= Self::SIZE {
                return Err(Error::CounterTooOld);
            }
            if self.is_marked(counter) {
                return Err(Error::Replayed);
            }
        }
        verify()?;
        self.mark(counter);
        Ok(())
    }

    /// The counter must be inside the window.
    #[inline]
    fn is_marked(&self, counter: u64) -> bool {
        self.accepted[ring_index(counter / 64)] >> (counter % 64) & 1 == 1
    }

    /// The counter must be inside the window or above it.
    #[inline]
    fn mark(&mut self, counter: u64) {
        // However far the window jumps, clearing every word once is enough.
        for word in (self.highest / 64 + 1..counter / 64 + 1).take(WORDS) {
            self.accepted[ring_index(word)] = 0;
        }
        self.highest = self.highest.max(counter);
        self.accepted[ring_index(counter / 64)] |= 1 << (counter % 64);
    }
}

#[inline]
fn ring_index(word: u64) -> usize {
    (word % WORDS as u64) as usize
}

impl Default for ReplayWindow {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for ReplayWindow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReplayWindow")
            .field("next_counter", &self.next_counter())
            .finish_non_exhaustive()
    }
}
