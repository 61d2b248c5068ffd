//! What lies behind a bound, and the parameters that reach one: the smallest from [`plan`], and the
//! fastest from a [`Search`].
//!
//! A family's own bound is [`Family::bound`](crate::Family::bound), and a MAC's is its `bound`.
//!
//! ```
//! use bucket_codegen::analysis::{KeyLength, Probability, Universality, plan};
//!
//! let plans = plan(Probability::from_log2(-30.0), 4096)?;
//! assert_eq!(plans[0].family.to_string(), "bucket(word_bits = 32, words = 1024, buckets = 124)");
//!
//! let question = KeyLength::new(Probability::from_log2(-32.0), 256, 32)?;
//! assert_eq!(question.best(Universality::Collision).key_bits, 224.0);
//! # Ok::<(), bucket_codegen::Error>(())
//! ```

mod certificate;
mod grid_certificate;
mod key_length;
mod plan;
mod search;

pub use bucket_core::{ForgeryBound, Probability, Universality, Usage};
pub use certificate::CageCertificate;
pub use grid_certificate::GridCertificate;
pub use key_length::{KeyLength, LowerBound, Standing};
pub use plan::{Plan, plan};
pub use search::{Bench, Found, Progress, Rustc, Search, TimedPlan, Trial};

use crate::{Error, ErrorKind};
use bucket_core::__generator::{Parameters, parameters};
use bucket_core::Family;

/// δ₄ of a bucket hash: exactly how often two blocks that differ in one bit of four words collide.
///
/// No bound on the family can be lower, which shows how little Theorem 7 gives away.
#[must_use]
pub fn four_word_collision(family: &Family) -> Option<Probability> {
    match parameters(family) {
        Parameters::Bucket(bucket) if bucket.words >= 4 => Some(bucket.four_word_collision()),
        _ => None,
    }
}

/// Polynomial hashing with a salt from a small random set (Dodis and Pietrzak 2007, Lemma 4).
///
/// There is no such MAC here, since the set is far too large to store.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShortSalt {
    /// What the MAC would guarantee.
    pub bound: ForgeryBound,
    /// The length of an index into the set.
    pub salt_bits: u32,
}

impl ShortSalt {
    /// The lemma's figures for `usage`, over GF(2^128).
    #[must_use]
    pub fn new(usage: &Usage) -> Self {
        let blocks = usage.message_bytes.div_ceil(16) as f64 + 1.0;
        let salts = 128.0 * (blocks + 2.0) * blocks * blocks / std::f64::consts::LOG2_E;
        let bound = bucket_core::__generator::short_salt_bound(usage);
        Self { bound, salt_bits: salts.log2().ceil() as u32 }
    }
}

fn question_error(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Question, message)
}

/// The name of the Coq theorem in `proofs/Theorems.v` that proves `family`'s bound, if there is one.
#[must_use]
pub fn machine_checked(family: &Family) -> Option<&'static str> {
    match parameters(family) {
        Parameters::Clnh(clnh) if clnh.is_chained() => Some("clnh_distance_2"),
        Parameters::Clnh(_) => Some("clnh_distance_1"),
        Parameters::Nh(nh) if nh.shift >= nh.stride => Some("nh_toeplitz"),
        Parameters::Nh(_) => Some("nh_any_shift"),
        _ => None,
    }
}
