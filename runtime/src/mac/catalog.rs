//! The list of named MACs. A line here makes a MAC available to `AnyMac`, the self-test and the CLI.

use super::self_test::{BLOCKS, KnownAnswers, LINEAR, SHORT, UMAC};
use super::*;
use core::ops::RangeInclusive;
#[cfg(feature = "alloc")]
use {super::dyn_mac::DynMac, alloc::boxed::Box};

/// A named MAC, as data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MacInfo {
    /// The lower-case name that the program uses, such as `umac64`.
    pub name: &'static str,
    /// A few words on what it is.
    pub about: &'static str,
    /// The length of a key.
    pub key_bytes: usize,
    /// The length of a tag.
    pub tag_bytes: usize,
    /// What goes with each message.
    pub takes: Takes,
    /// The longest message, if there is a limit.
    pub max_message_bytes: Option<u64>,
    id: Id,
}

/// What a MAC takes with each message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Takes {
    /// A [`Nonce`]: 1 to 16 bytes that never repeat under one key.
    Nonce,
    /// A [`Nonce`], with one length for each key: UMAC gives `04` and `0400` the same pad.
    NonceOfOneLength,
    /// A [`Salt`] of this many random bytes.
    Salt(usize),
    /// No bytes.
    Nothing,
}

impl Takes {
    /// The lengths that are accepted. Random bytes of the longest suit every MAC.
    #[must_use]
    pub const fn lengths(self) -> RangeInclusive<usize> {
        match self {
            Self::Nonce | Self::NonceOfOneLength => 1..=Nonce::MAX_BYTES,
            Self::Salt(length) => length..=length,
            Self::Nothing => 0..=0,
        }
    }
}

impl MacInfo {
    /// Every named MAC.
    pub const ALL: &'static [Self] = MACS;

    /// The MAC of this name. Letter case, `-` and `_` do not matter, so `UMAC-64` is `umac64`.
    #[must_use]
    pub fn find(name: &str) -> Option<&'static Self> {
        fn plain(name: &str) -> impl Iterator<Item = u8> {
            let letters = name.trim().bytes().filter(|byte| !matches!(byte, b'-' | b'_'));
            letters.map(|byte| byte.to_ascii_lowercase())
        }
        Self::ALL.iter().find(|mac| plain(mac.name).eq(plain(name)))
    }

    /// Runs this MAC's self-test on `model`, a function from a key, a nonce and a message to the
    /// tag. The error includes the model's checksums. The tests use it to confirm the answers.
    #[cfg(feature = "std")]
    #[doc(hidden)]
    pub fn __self_test_of(
        &self,
        model: super::self_test::Model<'_>,
    ) -> Result<(), (Error, std::vec::Vec<u64>)> {
        ANSWERS[self.id as usize].check_model(model, self.key_bytes)
    }
}

/// Each line has the MAC's type, its name, what it takes with each message, the inputs and answers
/// of its self-test, and a description. A test in tests/suite/any_mac.rs prints a new MAC's answers.
///
/// A MAC that limits its messages also gives the limit, and the field with its `Authenticator`.
macro_rules! catalog {
    ($($mac:ident $name:literal $takes:expr, $inputs:ident $answers:tt $about:literal $($limit:expr, $field:tt)?;)*) => {
        /// Functions are selected by matching on this. If `MacInfo` held function pointers, a
        /// program that only lists the MACs would link all of them, and their self-tests.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        enum Id { $($mac),* }

        const MACS: &[MacInfo] = &[$(MacInfo {
            name: $name,
            about: $about,
            key_bytes: $mac::KEY_BYTES,
            tag_bytes: $mac::TAG_BYTES,
            takes: $takes,
            max_message_bytes: [$(Some($limit as u64),)? None][0],
            id: Id::$mac,
        }),*];

        const ANSWERS: &[KnownAnswers] =
            &[$(KnownAnswers { takes: $takes, inputs: $inputs, checksums: &$answers }),*];

        impl MacInfo {
            /// Runs [the self-test](crate::self_test) of this MAC alone.
            ///
            /// # Errors
            /// [`Error::SelfTest`], with the first back end that gave a wrong tag.
            pub fn self_test(&self) -> Result<(), Error> {
                match self.id { $(Id::$mac => $mac::self_test()),* }
            }

            /// What this MAC guarantees under `usage`.
            #[must_use]
            pub fn bound(&self, usage: &Usage) -> ForgeryBound {
                match self.id { $(Id::$mac => $mac::bound_for(usage)),* }
            }

            #[cfg(feature = "alloc")]
            pub(super) fn keyed(&self, key: &[u8]) -> Result<Box<dyn DynMac>, Error> {
                match self.id { $(Id::$mac => boxed(key, |key| $mac::new(key)$(.$field)?)),* }
            }
        }

        $(impl $mac {
            /// Runs [the self-test](crate::self_test) of this MAC alone.
            ///
            /// # Errors
            /// [`Error::SelfTest`], with the first back end that gave a wrong tag.
            #[inline(never)]
            pub fn self_test() -> Result<(), Error> {
                const OWN: &KnownAnswers = &ANSWERS[Id::$mac as usize];
                let input = &mut [0; $inputs.buffer_bytes];
                OWN.check_all(Self::new_with_backend, |mac| &(*mac)$(.$field)?, input)
            }
        })*
    };
}

/// Not inlined, so that keying a small MAC does not reserve stack for the largest one.
#[cfg(feature = "alloc")]
#[inline(never)]
fn boxed<M: DynMac + 'static, const N: usize>(
    key: &[u8],
    new: impl Fn(&[u8; N]) -> M,
) -> Result<Box<dyn DynMac>, Error> {
    let key = key.try_into().map_err(|_| crate::error::mac_key_length(key.len(), N))?;
    Ok(Box::new(new(key)))
}

catalog! {
    Clnh128 "clnh128" Takes::Nonce, BLOCKS [0x5cb1048d0567ee98] "choose this first; carry-less NH and AES";
    Wide60 "wide60" Takes::Nonce, BLOCKS [0xb7a7cc921415ea34] "a shorter tag; 16-bit NH and AES";
    Wide120 "wide120" Takes::Nonce, BLOCKS [0x024b0fed92f5cbc4] "wide60 with twice the passes";
    Umac32 "umac32" Takes::NonceOfOneLength, UMAC [0xd6abbb4083619f70, 0xb709f1c34356bbc6] "RFC 4418";
    Umac64 "umac64" Takes::NonceOfOneLength, UMAC [0x32fc9a0c9ca37fbc, 0x9df4c840f3b88f41] "RFC 4418, as in SSH";
    Umac96 "umac96" Takes::NonceOfOneLength, UMAC [0x2e4d63825925648c, 0x87d4afd3d0e7206b] "RFC 4418";
    Umac128 "umac128" Takes::NonceOfOneLength, UMAC [0x977230f56407368c, 0xc7ab7663a67fff97] "RFC 4418, as in SSH";
    BucketMac "bucket-mac" Takes::Nonce, LINEAR [0x0a3e653635cbdd8c, 0x5dc2beb6bdfecdd5] "bucket hashing, then wide60's NH";
    CageMac "cage-mac" Takes::Nonce, LINEAR [0xc1fe2f1d4e6d7108, 0xc2b7ca4e71ae4a64] "the cage C[10,6], then wide60's NH";
    ToyMac "toy-mac" Takes::Nonce, SHORT [0xae530cae1e7d21c8] "Rogaway's example; up to 4096 bytes" ToyMac::MAX_MESSAGE_BYTES, 0;
    Figure1 "figure1" Takes::Nonce, BLOCKS [0x3008d6307861b41c] "the 1999 UMAC paper's Figure 1";
    Std30 "std30" Takes::Nonce, BLOCKS [0xcb60004693f94fc4] "after the 1999 UMAC-STD-30";
    Std60 "std60" Takes::Nonce, BLOCKS [0x1143a2bc474463bc] "after the 1999 UMAC-STD-60";
    Mmx15 "mmx15" Takes::Nonce, BLOCKS [0x71923bb0bafd63d0] "after the 1999 UMAC-MMX-15";
    Mmx30 "mmx30" Takes::Nonce, BLOCKS [0xe9c0c1c641fa34a0] "after the 1999 UMAC-MMX-30";
    Mmx60 "mmx60" Takes::Nonce, BLOCKS [0xc80dcf2ae9429f54] "after the 1999 UMAC-MMX-60";
    Mmh96 "mmh96" Takes::Nonce, BLOCKS [0xa713ccd93e10e610] "Wegman–Carter on a tree of MMH32";
    Square96 "square96" Takes::Nonce, BLOCKS [0xe379c0b9c8eed618] "Wegman–Carter on a tree of Square Hash";
    EncryptedClnh "encrypted-clnh" Takes::Nothing, BLOCKS [0xe3092f0247771688] "no nonce; AES of clnh128's hash";
    EncryptedPoly "encrypted-poly" Takes::Nothing, SHORT [0x650c96827d76fe9c] "stateless; hash-then-encrypt";
    SaltedPoly "salted-poly" Takes::Salt(16), SHORT [0xf43994d089b39654] "stateless; a polynomial with a full salt";
    IndexedPoly "indexed-poly" Takes::Salt(4), SHORT [0x19ed1a1733337a54] "stateless; our variant with a short salt";
    Mdr "mdr" Takes::Salt(8), SHORT [0xcbbd5b829b11d6a0] "stateless; the salted cascade";
}
