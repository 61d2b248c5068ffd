//! `MessageMac`: the hash of a whole message, under `Clnh128`'s pad and last AES.

use super::construction::{Construction, message_type};
use crate::mac::clnh::TagCipher;
use crate::{BlockHash, ForgeryBound, Nonce, Usage};

message_type! {
    /// A MAC with a nonce, for messages of any length, on any kernel.
    ///
    /// It is [`MessageHasher`](crate::MessageHasher) with subkeys of its own, and a pad made from
    /// the nonce. If no nonce repeats, the attacker may see as many tags as they like.
    ///
    /// ```
    /// use bucket_runtime::{MessageMac, Nonce, TableHash};
    ///
    /// # let key = [7; 32];
    /// let mac = MessageMac::new(TableHash::new(&"nh(passes = 2)".parse()?, &key), &key);
    /// let tag = mac.tag(&Nonce::from(1), b"each message gets its own nonce");
    /// mac.verify(&Nonce::from(1), b"each message gets its own nonce", tag)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Security
    ///
    /// - **The 16-byte tag is only as strong as the kernel's bound ε.** Each forgery attempt
    ///   succeeds with probability up to about ε, which is 2^-32 for the default `nh`.
    /// - **Whoever has a binary with a baked-in key can forge**, whatever the second key is.
    /// - Give the kernel's key to this MAC alone. A collision that an attacker finds elsewhere with
    ///   the same kernel is a forgery here too.
    ///
    /// `tag`, `verify` and `bound` need no allocator. The other methods, and the trait
    /// [`Authenticator`](crate::Authenticator), need the feature `alloc`.
    MessageMac(TagCipher), label: "msg-mac"
}

impl<H> MessageMac<H> {
    /// The length of a key.
    pub const KEY_BYTES: usize = 32;
    /// The length of a tag.
    pub const TAG_BYTES: usize = 16;
}

#[cfg(feature = "alloc")]
crate::mac::named::methods!([H: BlockHash] MessageMac<H>, Construction<H, TagCipher>, 16, nonce: Nonce);

/// The methods that do not need a stream.
#[cfg(not(feature = "alloc"))]
impl<H: BlockHash> MessageMac<H> {
    /// The tag of `message`.
    #[must_use]
    pub fn tag(&self, nonce: &Nonce, message: &[u8]) -> crate::Tag<16> {
        self.0.tag(nonce, message)
    }

    /// Checks `tag` in constant time.
    ///
    /// # Errors
    /// If it is not the tag of `message`, or has the wrong length.
    pub fn verify(
        &self,
        nonce: &Nonce,
        message: &[u8],
        tag: impl AsRef<[u8]>,
    ) -> Result<(), crate::Error> {
        crate::mac::tag::compare(self.tag(nonce, message).as_ref(), tag.as_ref())
    }

    /// What the MAC guarantees under `usage`. It does not depend on the key.
    #[must_use]
    pub fn bound(&self, usage: &Usage) -> ForgeryBound {
        self.0.bound(usage)
    }
}
