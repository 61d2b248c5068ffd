//! `Serialize` and `Deserialize` for nonces, salts and tags.
//!
//! Each is a string of hex in a human-readable format such as JSON, and a byte string in a binary
//! format. Keys are deliberately left out.

use crate::{AnyTag, Error, Nonce, Salt, Tag};
use core::fmt;
use core::marker::PhantomData;
use core::str::FromStr;
use serde_core::{Deserialize, Deserializer, Serialize, Serializer, de};

struct Visitor<T> {
    expecting: &'static str,
    value: PhantomData<T>,
}

impl<T> de::Visitor<'_> for Visitor<T>
where
    T: FromStr<Err = Error> + for<'a> TryFrom<&'a [u8], Error = Error>,
{
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, as a hex string or as bytes", self.expecting)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<T, E> {
        bytes.try_into().map_err(E::custom)
    }
}

macro_rules! hex_or_bytes {
    ($name:ident $(<$length:ident>)?, $expecting:literal) => {
        impl<$(const $length: usize)?> Serialize for $name<$($length)?> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                if serializer.is_human_readable() {
                    serializer.collect_str(self)
                } else {
                    serializer.serialize_bytes(self.as_ref())
                }
            }
        }

        impl<'de, $(const $length: usize)?> Deserialize<'de> for $name<$($length)?> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let visitor = Visitor { expecting: $expecting, value: PhantomData };
                if deserializer.is_human_readable() {
                    deserializer.deserialize_str(visitor)
                } else {
                    deserializer.deserialize_bytes(visitor)
                }
            }
        }
    };
}

hex_or_bytes!(Nonce, "a nonce");
hex_or_bytes!(Salt<N>, "a salt");
hex_or_bytes!(Tag<N>, "a tag");
hex_or_bytes!(AnyTag, "a tag");
