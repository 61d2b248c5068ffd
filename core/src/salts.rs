//! The bounds of hash-then-encrypt, which both the MACs and the generator's analysis state.

use crate::{Bound, Evidence, ForgeryBound, Probability, Universality, Usage};

const RANDOM_SALT: &str =
    "each salt is uniformly random; a forgery is of a new message; AES is secure";

/// The bound of `Poly128`. The message's length is the polynomial's constant term if it has one, and
/// otherwise the coefficient of the first power.
#[must_use]
pub fn polynomial_bound(message_bytes: u64, has_constant_term: bool) -> Bound {
    let degree = u128::from(message_bytes.div_ceil(16)) + u128::from(!has_constant_term);
    Bound {
        epsilon: Probability::out_of_bits(degree.max(1), 128),
        kind: if has_constant_term { Universality::Collision } else { Universality::Xor },
        evidence: Evidence::Published,
        source: "New bounds for almost universal hash functions, section 5",
        conditions: "any two messages up to the given length",
    }
}

/// Dodis and Pietrzak's Theorem 1: ε_mac·q_mac² + ε_forge·q_forge. `hash` gives ε_forge, and
/// `between_tags` is ε_mac, the probability that two honestly salted messages collide.
pub fn encrypted_hash_bound(hash: Bound, between_tags: Probability, usage: &Usage) -> ForgeryBound {
    // The theorem needs ε_forge ≥ 1/(2^128 − q_mac).
    let attempt = hash.epsilon.max(Probability::out_of_bits(2, 128));
    let collisions = between_tags.times(u128::from(usage.tags).pow(2));
    ForgeryBound {
        probability: collisions.or(attempt.times(usage.attempts.into())),
        hash,
        evidence: hash.evidence,
        source: "Dodis and Pietrzak 2007, Theorem 1 and Proposition 2",
        conditions: RANDOM_SALT,
    }
}

/// What polynomial hashing would guarantee with a salt from Lemma 4's set: ε_mac = 2/2^128.
#[must_use]
pub fn short_salt_bound(usage: &Usage) -> ForgeryBound {
    let hash = polynomial_bound(usage.message_bytes, false);
    ForgeryBound {
        source: "Dodis and Pietrzak 2007, Theorem 1 and Lemma 4",
        conditions: "each salt is uniform in a random public set, which is good but for a chance of 2^-128; AES is secure",
        ..encrypted_hash_bound(hash, Probability::out_of_bits(2, 128), usage)
    }
}
