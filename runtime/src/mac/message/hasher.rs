//! `MessageHasher`: the hash of a whole message, encrypted with one block of AES.

use super::construction::{Construction, message_type};
use crate::mac::clnh::DigestCipher;
use crate::{BlockHash, ForgeryBound, Tag, Usage};

message_type! {
    /// Hashes a message of any length to a 16-byte digest, with any kernel.
    ///
    /// The kernel may come from `build.rs`, `kernel!` or `family!`, or be a
    /// [`TableHash`](crate::TableHash). All forms of one family and key give the same digest, on
    /// every CPU.
    ///
    /// ```
    /// use bucket_runtime::{MessageHasher, TableHash, Usage};
    ///
    /// # let (seed, key) = ([1; 32], [2; 32]);
    /// let kernel = TableHash::new(&"cage(word_bits = 512)".parse()?, &seed);
    /// let hasher = MessageHasher::new(kernel, &key);
    /// let digest = hasher.hash(b"a message of any length");
    /// assert_ne!(digest, hasher.hash(b"another message"));
    ///
    /// let two_files_collide = hasher.bound(&Usage::new(1 << 30, 0, 1)).hash.epsilon;
    /// assert_eq!(two_files_collide.to_string(), "2^-32.70");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Security
    ///
    /// - **The 16 bytes are only as strong as the kernel's bound ε.** Two given messages have the
    ///   same digest with probability up to about ε, which is 2^-32 for the default `nh`.
    /// - **Show few digests to anyone who can influence the messages.** After seeing q digests and
    ///   making f guesses, an attacker succeeds with probability up to about (q² + f)·ε. At
    ///   ε = 2^-32, that allows only a few thousand. For anything that an attacker sees, use
    ///   [`MessageMac`](crate::MessageMac).
    /// - **Whoever has a binary with a baked-in key can make messages collide**, whatever the
    ///   second key is.
    ///
    /// [`hash`](Self::hash) needs no allocator. Streams need the feature `alloc`.
    MessageHasher(DigestCipher), label: "digest"
}

impl<H: BlockHash> MessageHasher<H> {
    /// The digest of `message`. Comparing two digests with `==` takes constant time.
    #[inline]
    #[must_use]
    pub fn hash(&self, message: &[u8]) -> Tag<16> {
        self.0.tag(&(), message)
    }

    /// The same digest, computed on [several threads](crate::Authenticator::par_tag) if the
    /// message is long.
    #[cfg(feature = "rayon")]
    #[must_use]
    pub fn par_hash(&self, message: &[u8]) -> Tag<16> {
        crate::Authenticator::par_tag(self, &(), message)
    }

    /// Starts a message that arrives in pieces. The stream holds up to one block on the heap.
    #[cfg(feature = "alloc")]
    pub fn stream(&self) -> crate::Stream<'_, Self> {
        crate::Authenticator::stream(self, &())
    }

    /// What the digests guarantee, where `usage.tags` is the number that an attacker sees.
    ///
    /// The field `hash` of the result bounds the probability that two given messages collide.
    #[must_use]
    pub fn bound(&self, usage: &Usage) -> ForgeryBound {
        self.0.bound(usage)
    }
}

#[cfg(feature = "alloc")]
crate::mac::named::authenticator!([H: BlockHash] MessageHasher<H>, Construction<H, DigestCipher>, 16);
