//! What a hash or a MAC guarantees, and how well that is established.

use crate::Probability;
use core::fmt;

/// The event whose probability a [`Bound`] limits, for any two distinct messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Universality {
    /// Their hashes are equal (ε-AU).
    Collision,
    /// The XOR of their hashes is a given value (ε-AXU).
    Xor,
    /// The difference of their hashes is a given value (ε-AΔU).
    Additive,
    /// The second hash has a given value, once the first is known (ε-ASU).
    Strong,
}

/// How well a bound is established, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Evidence {
    /// A published theorem.
    Published,
    /// Certified by this project's computation in exact arithmetic.
    Certified,
    /// This project's own argument, not peer-reviewed.
    Argued,
    /// Stated without a proof that this project has seen.
    Stated,
}

/// The guarantee of a hash under a secret, uniformly random key.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bound {
    /// The probability of the event, over the choice of key.
    pub epsilon: Probability,
    /// The event.
    pub kind: Universality,
    /// How well the bound is established.
    pub evidence: Evidence,
    /// Where it is established.
    pub source: &'static str,
    /// The conditions on the messages and parameters.
    pub conditions: &'static str,
}

/// How much one key is used, and how hard it is attacked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// The length of the longest message, genuine or forged.
    pub message_bytes: u64,
    /// The number of tags that the attacker sees.
    pub tags: u64,
    /// The number of forgeries that the attacker may try.
    pub attempts: u64,
}

impl Usage {
    /// `tags` tags and `attempts` forgery attempts, on messages of up to `message_bytes`.
    #[must_use]
    pub const fn new(message_bytes: u64, tags: u64, attempts: u64) -> Self {
        Self { message_bytes, tags, attempts }
    }

    /// How many times the MAC is computed.
    #[doc(hidden)]
    #[must_use]
    pub fn queries(&self) -> u128 {
        u128::from(self.tags) + u128::from(self.attempts)
    }
}

/// The guarantee of a MAC for a given [`Usage`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ForgeryBound {
    /// The probability that any attempt succeeds, apart from breaking a cipher.
    pub probability: Probability,
    /// The bound of the hash inside, at the longest message.
    pub hash: Bound,
    /// The weakest evidence that the bound rests on.
    pub evidence: Evidence,
    /// Where the construction is proved.
    pub source: &'static str,
    /// The conditions on the caller, and the assumptions about the ciphers.
    pub conditions: &'static str,
}

/// Another crate cannot construct a `#[non_exhaustive]` struct. This declares an ordinary struct with
/// the same fields, which `bucket-runtime` fills in and then converts.
macro_rules! fields_struct {
    ($name:ident of $original:ident { $($field:ident: $type:ty),* }) => {
        #[doc = concat!("The fields of a [`", stringify!($original), "`].")]
        #[allow(missing_docs)]
        pub struct $name {
            $(pub $field: $type),*
        }

        impl $name {
            /// The bound with these fields.
            pub const fn build(self) -> $original {
                $original { $($field: self.$field),* }
            }
        }
    };
}

fields_struct!(BoundFields of Bound {
    epsilon: Probability,
    kind: Universality,
    evidence: Evidence,
    source: &'static str,
    conditions: &'static str
});
fields_struct!(ForgeryFields of ForgeryBound {
    probability: Probability,
    hash: Bound,
    evidence: Evidence,
    source: &'static str,
    conditions: &'static str
});

impl fmt::Display for Universality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Collision => "almost universal",
            Self::Xor => "almost XOR-universal",
            Self::Additive => "almost additive-universal",
            Self::Strong => "almost strongly universal",
        })
    }
}

impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Published => "published theorem",
            Self::Certified => "certified by our computation",
            Self::Argued => "our own argument",
            Self::Stated => "only stated",
        })
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {} ({}: {})", self.epsilon, self.kind, self.evidence, self.source)
    }
}
