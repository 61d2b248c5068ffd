//! Tags, and their comparison in constant time.

use crate::error::tag_length;
use crate::{Error, hex};
use core::fmt;
use core::hash::{Hash, Hasher};
use core::ops::Deref;
use core::str::FromStr;
use ctutils::CtEq;

/// An authentication tag. `==` takes constant time, and it prints as lower-case hex.
///
/// ```
/// use bucket_runtime::Tag;
///
/// let tag: Tag<4> = "ABf3a3a0".parse()?;
/// assert_eq!(tag, Tag::try_from(&[0xab, 0xf3, 0xa3, 0xa0][..])?);
/// # Ok::<(), bucket_runtime::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Tag<const N: usize>([u8; N]);

impl<const N: usize> Tag<N> {
    /// The first `N` of `bytes`.
    #[inline]
    pub(crate) fn truncating(bytes: &[u8]) -> Self {
        Self(crate::primitives::common::window(&bytes[..N], 0))
    }
}

/// Only the lengths and the verdict are public.
#[inline]
pub(super) fn compare(computed: &[u8], received: &[u8]) -> Result<(), Error> {
    if computed.ct_eq(received).to_bool() { Ok(()) } else { Err(Error::TagMismatch) }
}

/// Implements the conversions of `$name<N>`, a wrapper of `N` public bytes, to and from bytes and
/// hex. The other arguments are its errors.
macro_rules! public_bytes {
    ($name:ident, $wrong_length:ident, $not_hex:ident) => {
        impl<const N: usize> AsRef<[u8]> for $name<N> {
            #[inline]
            fn as_ref(&self) -> &[u8] {
                &self.0
            }
        }

        impl<const N: usize> From<[u8; N]> for $name<N> {
            #[inline]
            fn from(bytes: [u8; N]) -> Self {
                Self(bytes)
            }
        }

        /// Exactly `N` bytes.
        impl<const N: usize> TryFrom<&[u8]> for $name<N> {
            type Error = Error;

            #[inline]
            fn try_from(bytes: &[u8]) -> Result<Self, Error> {
                bytes.try_into().map(Self).map_err(|_| $wrong_length(bytes.len(), N))
            }
        }

        /// Exactly `2 * N` hex digits, of either case.
        impl<const N: usize> FromStr for $name<N> {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                let (bytes, length) = hex::decode_array(text).ok_or(Error::$not_hex)?;
                if length == N { Ok(Self(bytes)) } else { Err($wrong_length(length, N)) }
            }
        }

        /// Lower-case hex.
        impl<const N: usize> fmt::Display for $name<N> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                hex::Hex(&self.0).fmt(f)
            }
        }
    };
}

pub(super) use public_bytes;

public_bytes!(Tag, tag_length, TagNotHex);

impl<const N: usize> From<Tag<N>> for [u8; N] {
    #[inline]
    fn from(tag: Tag<N>) -> Self {
        tag.0
    }
}

impl<const N: usize> PartialEq for Tag<N> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.ct_eq(&other.0).to_bool()
    }
}

impl<const N: usize> Eq for Tag<N> {}

/// Lets tags be the keys of a map, as fingerprints are. A lookup does not take constant time, so
/// never use one to check a received tag.
impl<const N: usize> Hash for Tag<N> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<const N: usize> fmt::Debug for Tag<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Tag({self})")
    }
}

/// A [`Tag`] whose length is known only at run time. It derefs to its bytes.
#[derive(Clone, Copy)]
pub struct AnyTag {
    bytes: [u8; Self::MAX_BYTES],
    length: u8,
}

impl AnyTag {
    const MAX_BYTES: usize = 32;
    const WRONG_LENGTH: Error =
        Error::Incompatible("the tag is empty or too long; give 1 to 32 bytes");

    pub(super) fn new(tag: &[u8]) -> Self {
        let mut bytes = [0; Self::MAX_BYTES];
        bytes[..tag.len()].copy_from_slice(tag);
        Self { bytes, length: tag.len() as u8 }
    }
}

impl Deref for AnyTag {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.bytes[..usize::from(self.length)]
    }
}

impl AsRef<[u8]> for AnyTag {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl PartialEq for AnyTag {
    fn eq(&self, other: &Self) -> bool {
        compare(self, other).is_ok()
    }
}

impl Eq for AnyTag {}

/// As for [`Tag`], a lookup does not take constant time.
impl Hash for AnyTag {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self[..].hash(state);
    }
}

/// 1 to 32 bytes.
impl TryFrom<&[u8]> for AnyTag {
    type Error = Error;

    fn try_from(bytes: &[u8]) -> Result<Self, Error> {
        let fits = (1..=Self::MAX_BYTES).contains(&bytes.len());
        fits.then(|| Self::new(bytes)).ok_or(Self::WRONG_LENGTH)
    }
}

/// 1 to 32 bytes as hex digits of either case.
impl FromStr for AnyTag {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (bytes, length): ([u8; Self::MAX_BYTES], _) =
            hex::decode_array(text).ok_or(Error::TagNotHex)?;
        bytes.get(..length).ok_or(Self::WRONG_LENGTH)?.try_into()
    }
}

impl fmt::Display for AnyTag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        hex::Hex(self).fmt(f)
    }
}

impl fmt::Debug for AnyTag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "AnyTag({self})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::{format, string::ToString};

    #[test]
    fn tags_parse_from_hex_of_either_case_and_from_slices() {
        for byte in 0..=255 {
            let tag = Tag::from([byte, 0x1f]);
            assert_eq!(tag.to_string(), format!("{byte:02x}1f"));
            assert_eq!(format!("{byte:02x}1F").parse(), Ok(tag));
            assert_eq!(format!("{byte:02X}1f").parse(), Ok(tag));
            assert_eq!(Tag::try_from(&[byte, 0x1f][..]), Ok(tag));
        }
    }

    #[test]
    fn other_lengths_and_characters_are_refused() {
        for length in [0, 1, 3] {
            assert_eq!("ab".repeat(length).parse::<Tag<2>>(), Err(tag_length(length, 2)));
            assert_eq!(Tag::<2>::try_from(&[0; 3][..length]), Err(tag_length(length, 2)));
        }
        for text in ["abc", "abcde", "+1+2", "0xab", "abcg", " abc", "éé", "ab:c", "@`@`"] {
            assert_eq!(text.parse::<Tag<2>>(), Err(Error::TagNotHex), "{text}");
        }
    }
}
