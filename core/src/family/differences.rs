//! What a family guarantees, and in which group.

use crate::Universality;

/// The group in which a family bounds the difference of two results. A MAC that hides a result with
/// a pad must combine the two in this group.
///
/// Each family declares this once. Its `Bound`, its kernels' `Guarantee` and the runtime's pads are
/// derived from it by exhaustive matches, so the compiler finds each place that a new group affects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Differences {
    /// None: only collisions are bounded.
    Unbounded,
    /// XOR of whole results.
    Xor,
    /// Addition of little-endian lanes, each modulo 2 to the power of its bits.
    Wrapping {
        /// The number of equally long lanes in a result.
        lanes: usize,
    },
    /// Addition of little-endian lanes of L/8 + 1 bytes, each modulo the prime 2^L + `excess`.
    Modular {
        /// The number of equally long lanes in a result.
        lanes: usize,
        /// How far the prime lies above 2^L.
        excess: u8,
    },
}

impl Differences {
    /// The event that a bound on these differences limits.
    #[must_use]
    pub const fn universality(self) -> Universality {
        match self {
            Self::Unbounded => Universality::Collision,
            Self::Xor => Universality::Xor,
            Self::Wrapping { .. } | Self::Modular { .. } => Universality::Additive,
        }
    }

    /// The name of the matching `Guarantee` type.
    #[must_use]
    pub const fn guarantee(self) -> &'static str {
        match self {
            Self::Unbounded => "Universal",
            Self::Xor => "XorUniversal",
            Self::Wrapping { .. } | Self::Modular { .. } => "AdditiveUniversal",
        }
    }
}
