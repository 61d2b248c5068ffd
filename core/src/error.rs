//! The errors of hashes and MACs. None of them can hold key bytes.

use crate::Backend;
use core::fmt;

/// Why a hash or a MAC refused its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The input is not a length that the hash takes.
    #[non_exhaustive]
    InputLength {
        /// The length given.
        actual: usize,
        /// Every accepted length is a multiple of this.
        multiple_of: usize,
        /// The longest accepted length, or `usize::MAX` if there is no limit.
        most: usize,
    },
    /// The output buffer does not fit the result exactly.
    #[non_exhaustive]
    OutputLength {
        /// The length given.
        actual: usize,
        /// The length needed.
        expected: usize,
    },
    /// Explicit key material has the wrong length.
    #[non_exhaustive]
    KeyLength {
        /// The length given.
        actual: usize,
        /// The length needed.
        expected: usize,
    },
    /// Explicit key material names no member of the family.
    #[non_exhaustive]
    KeyMaterial {
        /// Where the first bad entry starts.
        offset: usize,
        /// The rule that it breaks.
        rule: &'static str,
    },
    /// A nonce is empty or longer than 16 bytes.
    #[non_exhaustive]
    NonceLength {
        /// The length given.
        actual: usize,
    },
    /// A salt has the wrong length.
    #[non_exhaustive]
    SaltLength {
        /// The length given.
        actual: usize,
        /// The length needed.
        expected: usize,
    },
    /// The message is longer than the MAC takes.
    #[non_exhaustive]
    MessageTooLong {
        /// The longest accepted length.
        most: usize,
    },
    /// The tag does not authenticate the message.
    TagMismatch,
    /// A `Signer` has used its last nonce.
    NoncesExhausted,
    /// This CPU or target cannot run the back end.
    UnsupportedBackend(Backend),
    /// The arguments do not fit together; the text says how to fix them.
    Incompatible(&'static str),
    /// The operating system gave no random bytes.
    NoRandomness,
    /// A self-test gave a wrong result on this back end.
    SelfTest(Backend),
    /// No MAC has the name.
    UnknownMac,
    /// A MAC's key has the wrong length.
    #[non_exhaustive]
    MacKeyLength {
        /// The length given.
        actual: usize,
        /// The length needed.
        expected: usize,
    },
    /// The bytes or text given for a `Tag` have the wrong length.
    #[non_exhaustive]
    TagLength {
        /// The length given.
        actual: usize,
        /// The length needed.
        expected: usize,
    },
    /// The text given for a `Tag` is not an even number of hex digits.
    TagNotHex,
    /// What was to become a `Nonce` or a `Salt` is not whole bytes of hex.
    NonceNotHex,
    /// A nonce was to be read as a counter, but does not have a counter's 8 bytes.
    #[non_exhaustive]
    CounterLength {
        /// The length given.
        actual: usize,
    },
    /// A `ReplayWindow` has already accepted a message with this counter.
    Replayed,
    /// A `ReplayWindow` has moved past this counter, and cannot tell whether it was accepted.
    CounterTooOld,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::InputLength { actual, multiple_of, most } => {
                write!(f, "the input is {actual} bytes; give ")?;
                match (multiple_of, most) {
                    (_, usize::MAX) => write!(f, "whole blocks of {multiple_of} bytes"),
                    (1, _) => write!(f, "at most {most}"),
                    _ if multiple_of == most => write!(f, "exactly one block of {most} bytes"),
                    _ => write!(f, "a multiple of {multiple_of}, from {multiple_of} to {most}"),
                }?;
                f.write_str(", or use `MessageHasher` to hash a message of any length")
            }
            Self::OutputLength { actual, expected } => {
                write!(f, "the output buffer is {actual} bytes; give exactly {expected}")
            }
            Self::KeyLength { actual, expected } => {
                write!(f, "the key material is {actual} bytes; this family takes {expected}")
            }
            Self::KeyMaterial { offset, rule } => {
                write!(f, "the key material is invalid at byte {offset}: {rule}")
            }
            Self::NonceLength { actual } => write!(f, "the nonce is {actual} bytes; give 1 to 16"),
            Self::SaltLength { actual, expected } => {
                write!(f, "the salt is {actual} bytes; give {expected}")
            }
            Self::MessageTooLong { most } => write!(
                f,
                "the message is longer than this MAC's limit of {most} bytes; \
                 choose a MAC for any length, such as Clnh128"
            ),
            Self::TagMismatch => f.write_str("the tag does not match; discard the message"),
            Self::NoncesExhausted => f.write_str("every nonce has been used; change the key"),
            Self::UnsupportedBackend(backend) => {
                write!(f, "this machine cannot run the {backend} back end; choose one of:")?;
                Backend::available().try_for_each(|backend| write!(f, " {backend}"))
            }
            Self::Incompatible(remedy) => f.write_str(remedy),
            Self::NoRandomness => f.write_str(
                "the operating system gave no random bytes; check its random device and try again",
            ),
            Self::SelfTest(backend) => write!(
                f,
                "the self-test gave a wrong result on the {backend} back end; \
                 do not use it on this machine, and report the CPU and the compiler"
            ),
            Self::UnknownMac => {
                f.write_str("no MAC has this name; `MacInfo::ALL` and `bucket list` show them all")
            }
            Self::MacKeyLength { actual, expected } => {
                write!(f, "the key is {actual} bytes; this MAC takes {expected}")
            }
            Self::TagLength { actual, expected } => {
                write!(f, "the tag is {actual} bytes; give {expected}")
            }
            Self::TagNotHex => f.write_str("the tag is not hex; give two digits for each byte"),
            Self::NonceNotHex => {
                f.write_str("the nonce or salt is not hex; give two digits for each byte")
            }
            Self::CounterLength { actual } => {
                write!(f, "the nonce is {actual} bytes, so it is not a counter; give 8")
            }
            Self::Replayed => f.write_str("this counter was already accepted; discard the message"),
            Self::CounterTooOld => {
                f.write_str("this counter is older than the replay window; discard the message")
            }
        }
    }
}

impl core::error::Error for Error {}

/// Returns [`Error::Incompatible`] with `remedy`, unless `fits` is true.
#[inline]
pub fn require(fits: bool, remedy: &'static str) -> Result<(), Error> {
    if fits { Ok(()) } else { Err(Error::Incompatible(remedy)) }
}

// Another crate cannot name the fields of a `#[non_exhaustive]` variant, so the MACs use these.

/// [`Error::NonceLength`].
pub const fn nonce_length(actual: usize) -> Error {
    Error::NonceLength { actual }
}

/// [`Error::CounterLength`].
pub const fn counter_length(actual: usize) -> Error {
    Error::CounterLength { actual }
}

/// [`Error::SaltLength`].
pub const fn salt_length(actual: usize, expected: usize) -> Error {
    Error::SaltLength { actual, expected }
}

/// [`Error::MessageTooLong`].
pub const fn message_too_long(most: usize) -> Error {
    Error::MessageTooLong { most }
}

/// [`Error::MacKeyLength`].
pub const fn mac_key_length(actual: usize, expected: usize) -> Error {
    Error::MacKeyLength { actual, expected }
}

/// [`Error::TagLength`].
pub const fn tag_length(actual: usize, expected: usize) -> Error {
    Error::TagLength { actual, expected }
}
