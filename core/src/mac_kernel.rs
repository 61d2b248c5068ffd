//! The kernels of `BucketMac` and `CageMac`.
//!
//! The generator bakes a key into such a kernel, and the runtime checks that the kernel belongs to
//! the MAC's key. Both must derive the same family and seed, so the derivation is here.

use crate::__support::family;
use crate::Family;
use crate::expand::KeyStream;
use zeroize::Zeroizing;

/// A MAC that accepts a generated kernel, and the family that the kernel must have.
pub struct MacKernel {
    /// The MAC's name, which separates its subkeys from every other MAC's.
    pub mac: &'static str,
    /// The kernel's family.
    pub family: Family,
}

impl MacKernel {
    /// `bucket(word_bits = 512, words = 1024, buckets = 140)`.
    pub const BUCKET: Self = Self { mac: "bucket-mac", family: family(0, &[512, 1024, 140]) };
    /// `cage(word_bits = 512, degree = 10)`.
    pub const CAGE: Self = Self { mac: "cage-mac", family: family(1, &[512, 10]) };

    /// Looks up a MAC by name, ignoring letter case and treating `_` as `-`.
    #[must_use]
    pub fn named(name: &str) -> Option<&'static Self> {
        let spelling = name
            .trim()
            .bytes()
            .map(|byte| if byte == b'_' { b'-' } else { byte.to_ascii_lowercase() });
        [&Self::BUCKET, &Self::CAGE]
            .into_iter()
            .find(|kernel| kernel.mac.bytes().eq(spelling.clone()))
    }

    /// The kernel's seed: the first subkey of the MAC.
    #[must_use]
    pub fn seed(&self, key: &[u8; 32]) -> Zeroizing<[u8; 32]> {
        KeyStream::for_mac(key, self.mac).array()
    }
}
