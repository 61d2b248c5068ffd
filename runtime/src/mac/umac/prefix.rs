//! Checking the start of a UMAC tag, for less work and a weaker bound.
//!
//! Each four bytes of a tag depend on one lane of the hash. The first lanes of a longer UMAC have
//! the same keys as the lanes of a shorter one, so a prefix is the shorter UMAC's hash XORed with
//! the start of the longer UMAC's pad.

use super::{Umac, Umac64, Umac96, Umac128};
use crate::kernels::{Fused, Umac32Nh, Umac64Nh, Umac96Nh};
use crate::mac::tag::compare;
use crate::primitives::common::window;
use crate::{Error, Nonce};

impl<K: Fused, const LANES: usize, const TAG: usize> Umac<K, LANES, TAG> {
    /// Checks the first `BYTES` bytes of `tag`. `P` is the NH kernel with `USED` passes.
    #[inline]
    fn verify_lanes<P: Fused, const USED: usize, const BYTES: usize>(
        &self,
        nonce: &Nonce,
        message: &[u8],
        tag: &[u8],
    ) -> Result<(), Error> {
        if tag.len() != TAG {
            return Err(Error::TagMismatch);
        }
        let pad = window(&self.pad(nonce), 0);
        compare(self.first_lanes::<P, USED, BYTES>().tag(pad, message).as_ref(), &tag[..BYTES])
    }
}

/// Each entry is a prefix that is shorter than the tag: its bytes, its lanes and their kernel.
macro_rules! verify_prefix {
    ($(#[$examples:meta])* $name:ident, $lengths:literal: $(($bytes:literal, $lanes:literal, $kernel:ident)),*) => {
        impl $name {
            /// Checks only the first `N` bytes of `tag`, in constant time, and skips the hashing
            /// that the other bytes need. Pass the whole tag.
            ///
            #[doc = concat!("`N` must be ", $lengths, "; any other value does not compile.")]
            /// With the tag's full length, this is [`verify`](Self::verify).
            ///
            /// # Security
            ///
            /// The forgery bound for each attempt is the one that RFC 4418 states for a tag of
            /// `N` bytes: 2^-30 for 4, 2^-60 for 8, and 2^-90 for 12.
            ///
            /// **This weakens the key for every receiver.** An attacker who learns which prefixes
            /// are accepted can forge a tag 32 bits at a time, and then use it against receivers
            /// that check the whole tag.
            ///
            /// # Errors
            /// [`Error::TagMismatch`] if the first `N` bytes are wrong, or `tag` is not
            /// [`TAG_BYTES`](Self::TAG_BYTES) long.
            ///
            $(#[$examples])*
            #[inline]
            pub fn verify_prefix<const N: usize>(
                &self,
                nonce: &Nonce,
                message: &[u8],
                tag: impl AsRef<[u8]>,
            ) -> Result<(), Error> {
                const {
                    assert!(
                        $(N == $bytes ||)* N == Self::TAG_BYTES,
                        concat!("a prefix of a ", stringify!($name), " tag has ", $lengths, " bytes"),
                    );
                }
                self.verify_first(N, nonce, message, tag.as_ref())
            }

            /// Not generic, so that all the lengths and all callers share this crate's kernels.
            #[inline(never)]
            fn verify_first(
                &self,
                bytes: usize,
                nonce: &Nonce,
                message: &[u8],
                tag: &[u8],
            ) -> Result<(), Error> {
                match bytes {
                    $($bytes => self.0.verify_lanes::<$kernel, $lanes, $bytes>(nonce, message, tag),)*
                    _ => self.verify(nonce, message, tag),
                }
            }
        }
    };
}

verify_prefix! {
    /// # Examples
    ///
    /// ```
    /// # use bucket_runtime::{Nonce, Umac64};
    /// let (mac, nonce) = (Umac64::new(b"abcdefghijklmnop"), Nonce::from(1));
    /// mac.verify_prefix::<4>(&nonce, b"frame", mac.tag(&nonce, b"frame"))?;
    /// # Ok::<(), bucket_runtime::Error>(())
    /// ```
    ///
    /// A prefix that is longer than the tag does not compile:
    ///
    /// ```compile_fail,E0080
    /// # use bucket_runtime::{Nonce, Umac64};
    /// # let (mac, nonce) = (Umac64::new(b"abcdefghijklmnop"), Nonce::from(1));
    /// mac.verify_prefix::<12>(&nonce, b"frame", mac.tag(&nonce, b"frame"))?;
    /// # Ok::<(), bucket_runtime::Error>(())
    /// ```
    Umac64, "4 or 8": (4, 1, Umac32Nh)
}

verify_prefix! {
    /// # Examples
    ///
    /// ```
    /// # use bucket_runtime::{Nonce, Umac96};
    /// let (mac, nonce) = (Umac96::new(b"abcdefghijklmnop"), Nonce::from(1));
    /// mac.verify_prefix::<8>(&nonce, b"frame", mac.tag(&nonce, b"frame"))?;
    /// # Ok::<(), bucket_runtime::Error>(())
    /// ```
    ///
    /// An empty prefix, which would accept every tag, does not compile:
    ///
    /// ```compile_fail,E0080
    /// # use bucket_runtime::{Nonce, Umac96};
    /// # let (mac, nonce) = (Umac96::new(b"abcdefghijklmnop"), Nonce::from(1));
    /// mac.verify_prefix::<0>(&nonce, b"frame", mac.tag(&nonce, b"frame"))?;
    /// # Ok::<(), bucket_runtime::Error>(())
    /// ```
    Umac96, "4, 8 or 12": (4, 1, Umac32Nh), (8, 2, Umac64Nh)
}

verify_prefix! {
    /// # Examples
    ///
    /// ```
    /// # use bucket_runtime::{Nonce, Umac128};
    /// let (mac, nonce) = (Umac128::new(b"abcdefghijklmnop"), Nonce::from(1));
    /// mac.verify_prefix::<12>(&nonce, b"frame", mac.tag(&nonce, b"frame"))?;
    /// # Ok::<(), bucket_runtime::Error>(())
    /// ```
    ///
    /// A length that is not a multiple of 4 does not compile:
    ///
    /// ```compile_fail,E0080
    /// # use bucket_runtime::{Nonce, Umac128};
    /// # let (mac, nonce) = (Umac128::new(b"abcdefghijklmnop"), Nonce::from(1));
    /// mac.verify_prefix::<6>(&nonce, b"frame", mac.tag(&nonce, b"frame"))?;
    /// # Ok::<(), bucket_runtime::Error>(())
    /// ```
    Umac128, "4, 8, 12 or 16": (4, 1, Umac32Nh), (8, 2, Umac64Nh), (12, 3, Umac96Nh)
}
