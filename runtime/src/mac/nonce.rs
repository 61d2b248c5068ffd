//! The public values that go with each message.

use crate::error::{counter_length, nonce_length, salt_length};
use crate::primitives::common::window;
use crate::{Error, hex};
use core::fmt;
use core::str::FromStr;

/// One to sixteen bytes that must never repeat under one key. They need not be secret or random.
///
/// With UMAC, sender and receiver must also keep to one length under a key. RFC 4418 extends nonces
/// with zeros, so a tag can be replayed under a longer nonce that `==` tells apart.
///
/// A nonce converts to and from a counter, bytes and hex:
///
/// ```
/// use bucket_runtime::Nonce;
///
/// let nonce = Nonce::from(258);
/// assert_eq!(nonce, Nonce::from([0, 0, 0, 0, 0, 0, 1, 2]));
/// assert_eq!(nonce.to_string(), "0000000000000102");
/// assert_eq!(u64::try_from("0000000000000102".parse::<Nonce>()?)?, 258);
/// # Ok::<(), bucket_runtime::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Nonce {
    /// Zero after `length`.
    bytes: [u8; Self::MAX_BYTES],
    length: u8,
}

impl Nonce {
    /// The longest nonce.
    pub const MAX_BYTES: usize = 16;

    /// The nonce of these bytes.
    ///
    /// # Errors
    /// If there are none, or more than 16.
    #[inline]
    pub fn new(bytes: &[u8]) -> Result<Self, Error> {
        match bytes.len() {
            length @ 1..=Self::MAX_BYTES => {
                Ok(Self { bytes: window(bytes, 0), length: length as u8 })
            }
            actual => Err(nonce_length(actual)),
        }
    }

    /// Sixteen random bytes, for senders that cannot keep a counter.
    ///
    /// # Errors
    /// If the operating system gives no random bytes.
    #[cfg(feature = "getrandom")]
    pub fn random() -> Result<Self, Error> {
        Self::new(Salt::<16>::random()?.as_ref())
    }

    /// The zero-extended bytes as two little-endian words. A caller has often just stored them so,
    /// and one load of both would wait for those stores to reach the cache.
    #[inline]
    pub(crate) fn words(&self) -> [u64; 2] {
        [0, 8].map(|at| crate::arch::hide(u64::from_le_bytes(window(&self.bytes, at))))
    }

    /// The zero-extended bytes as a little-endian number, and how many bits of it are the nonce.
    #[inline]
    pub(crate) fn as_number(&self) -> (u128, u32) {
        (u128::from_le_bytes(self.bytes), 8 * u32::from(self.length))
    }
}

/// Eight big-endian bytes, as SSH makes from a sequence number.
impl From<u64> for Nonce {
    #[inline]
    fn from(counter: u64) -> Self {
        Self { bytes: (u128::from(counter) << 64).to_be_bytes(), length: 8 }
    }
}

/// The counter that [`Nonce::from`] was given. The nonce must have exactly 8 bytes, so that each
/// counter belongs to only one nonce.
impl TryFrom<Nonce> for u64 {
    type Error = Error;

    #[inline]
    fn try_from(nonce: Nonce) -> Result<Self, Error> {
        let bytes = nonce.as_ref();
        bytes.try_into().map(Self::from_be_bytes).map_err(|_| counter_length(bytes.len()))
    }
}

/// An array of 1 to 16 bytes. Other lengths do not compile:
///
/// ```compile_fail,E0080
/// let _ = bucket_runtime::Nonce::from([1; 17]);
/// ```
///
/// ```compile_fail,E0080
/// let _ = bucket_runtime::Nonce::from([1; 0]);
/// ```
impl<const N: usize> From<[u8; N]> for Nonce {
    #[inline]
    fn from(bytes: [u8; N]) -> Self {
        const { assert!(1 <= N && N <= Self::MAX_BYTES, "a nonce has 1 to 16 bytes") };
        Self { bytes: window(&bytes, 0), length: N as u8 }
    }
}

impl TryFrom<&[u8]> for Nonce {
    type Error = Error;

    #[inline]
    fn try_from(bytes: &[u8]) -> Result<Self, Error> {
        Self::new(bytes)
    }
}

impl AsRef<[u8]> for Nonce {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        &self.bytes[..usize::from(self.length)]
    }
}

/// Lower-case hex.
impl fmt::Display for Nonce {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        hex::Hex(self.as_ref()).fmt(f)
    }
}

/// 1 to 16 bytes as hex digits of either case.
impl FromStr for Nonce {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (bytes, length): ([u8; Self::MAX_BYTES], _) =
            hex::decode_array(text).ok_or(Error::NonceNotHex)?;
        Self::new(bytes.get(..length).ok_or(nonce_length(length))?)
    }
}

impl fmt::Debug for Nonce {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Nonce").field(&self.as_ref()).finish()
    }
}

/// `N` public bytes that the sender draws at random for each message. A counter is no substitute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Salt<const N: usize>([u8; N]);

#[cfg(feature = "getrandom")]
impl<const N: usize> Salt<N> {
    /// A fresh salt.
    ///
    /// # Errors
    /// If the operating system gives no random bytes.
    pub fn random() -> Result<Self, Error> {
        let mut bytes = [0; N];
        getrandom::fill(&mut bytes).map_err(|_| Error::NoRandomness)?;
        Ok(Self(bytes))
    }
}

super::tag::public_bytes!(Salt, salt_length, NonceNotHex);
