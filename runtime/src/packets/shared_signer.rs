//! A signer that threads share, and that never repeats a counter after a restart.
//!
//! Storing every counter durably would be far slower than tagging. So the signer reserves a range
//! of counters by storing the range's end, and then hands the counters out from memory. After a
//! restart it continues from the stored end, and skips whatever was left of the range.
//!
//! Taking a counter is one atomic operation. Only the threads that find the range used up take a
//! lock, and the first of them reserves the next range.

use super::NonceMac;
use crate::{Error, Nonce};
use std::boxed::Box;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::{fmt, io};

type Store = Box<dyn FnMut(u64) -> io::Result<()> + Send>;

/// A MAC with a counter that threads can share, and that survives a restart.
///
/// It uses a counter only after your callback has durably stored a higher number. So no counter
/// repeats, even if the process is killed. **A key must have only one signer**, and each direction
/// of a connection needs its own key.
///
/// **After a `fork`, only one of the two processes may use the signer.** Both have a copy of its
/// reserved range, and would hand out the same counters.
///
/// ```
/// use bucket_runtime::Clnh128;
/// use bucket_runtime::packets::{CounterFile, SharedSigner};
///
/// # let (key, folder) = ([7; 32], tempfile::tempdir()?);
/// # let path = folder.path().join("send.counter");
/// # CounterFile::create(&path)?;
/// let mut file = CounterFile::open(&path)?;
/// let signer = SharedSigner::new(Clnh128::new(&key), file.get(), 1 << 24, move |end| file.set(end))?;
/// let signer = std::sync::Arc::new(signer);
///
/// let shared = signer.clone();
/// let other = std::thread::spawn(move || shared.sign(b"from another thread"));
/// let (nonce, tag) = signer.sign_parts(&[b"header", b"payload"])?;
/// assert_ne!(nonce, other.join().unwrap()?.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct SharedSigner<M> {
    mac: Arc<M>,
    next: AtomicU64,
    /// The number that was stored last. Every counter that is handed out is below it.
    end: AtomicU64,
    range_length: u64,
    store: Mutex<Store>,
}

impl<M: NonceMac> SharedSigner<M> {
    /// Counts from `first`, and reserves `range_length` counters at a time, starting now.
    ///
    /// `store` receives the end of each range, which is the first counter that is not in it. It
    /// must return `Ok` only once that number would survive a crash or a power cut, and it must not
    /// call this signer. Pass the last stored number as `first` after a restart, and zero for a new
    /// key. [`CounterFile`](super::CounterFile) stores the number in a file.
    ///
    /// Signing waits while `store` runs, and a restart skips at most one range. There are 2^64
    /// counters, so a range can be long: 2^24 suits most services.
    ///
    /// # Errors
    /// As [`next_nonce`](Self::next_nonce), or if `range_length` is zero, or if the MAC is an
    /// `AnyMac` that takes no nonce.
    pub fn new(
        mac: M,
        first: u64,
        range_length: u64,
        store: impl FnMut(u64) -> io::Result<()> + Send + 'static,
    ) -> Result<Self, SignError> {
        mac.require_nonces()?;
        crate::error::require(range_length > 0, "the range is empty; reserve at least 1 counter")?;
        let signer = Self {
            mac: Arc::new(mac),
            next: first.into(),
            end: first.into(),
            range_length,
            store: Mutex::new(Box::new(store)),
        };
        signer.reserve(first).map(|()| signer)
    }

    /// The MAC. With [`next_nonce`](Self::next_nonce), it can start a stream, or a
    /// `shared_stream` that borrows nothing.
    pub fn mac(&self) -> &Arc<M> {
        &self.mac
    }

    /// The next nonce, and the tag of `message` under it.
    ///
    /// # Errors
    /// As [`next_nonce`](Self::next_nonce), or if the message is too long for the MAC.
    #[inline]
    pub fn sign(&self, message: &[u8]) -> Result<(Nonce, M::Tag), SignError> {
        self.sign_parts(&[message])
    }

    /// Like [`sign`](Self::sign), for the message that `parts` form when they are joined.
    ///
    /// # Errors
    /// As [`sign`](Self::sign).
    #[inline]
    pub fn sign_parts(&self, parts: &[&[u8]]) -> Result<(Nonce, M::Tag), SignError> {
        let nonce = self.next_nonce()?;
        Ok((nonce, self.mac.tag_packet(&nonce, parts)?))
    }

    /// Takes the next counter. Use it for one message only.
    ///
    /// # Errors
    /// [`SignError::Store`] if a new range is needed and storing it fails. The next call tries
    /// again. [`Error::NoncesExhausted`] after the counter 2^64 − 2.
    #[inline]
    pub fn next_nonce(&self) -> Result<Nonce, SignError> {
        loop {
            // Acquire: the call of `store` that reserved this range has returned.
            let end = self.end.load(Ordering::Acquire);
            let advance = |next: u64| (next < end).then(|| next + 1);
            match self.next.fetch_update(Ordering::Relaxed, Ordering::Relaxed, advance) {
                Ok(counter) => return Ok(Nonce::from(counter)),
                Err(_) => self.reserve(end)?,
            }
        }
    }

    /// Reserves the range that starts at `start`, unless another thread has already done so.
    #[cold]
    fn reserve(&self, start: u64) -> Result<(), SignError> {
        // A callback that panicked has reserved nothing, just like one that returned an error.
        let mut store = self.store.lock().unwrap_or_else(PoisonError::into_inner);
        if self.end.load(Ordering::Relaxed) != start {
            return Ok(());
        }
        let end = start.saturating_add(self.range_length);
        if end == start {
            return Err(Error::NoncesExhausted.into());
        }
        store(end).map_err(SignError::Store)?;
        self.end.store(end, Ordering::Release);
        Ok(())
    }
}

impl<M> fmt::Debug for SharedSigner<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SharedSigner")
            .field("next", &self.next)
            .field("end", &self.end)
            .finish_non_exhaustive()
    }
}

/// Why a [`SharedSigner`] signed nothing.
#[derive(Debug)]
#[non_exhaustive]
pub enum SignError {
    /// The callback could not store the next range of counters.
    Store(io::Error),
    /// The counters are used up, or the MAC or an argument does not fit.
    Mac(Error),
}

impl From<Error> for SignError {
    fn from(error: Error) -> Self {
        Self::Mac(error)
    }
}

impl fmt::Display for SignError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Store(error) => write!(
                f,
                "nothing can be signed until the next range of counters is stored: {error}"
            ),
            Self::Mac(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for SignError {}
