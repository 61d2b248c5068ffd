//! The items that `bucket-codegen` imports. It pins this crate's exact version, so they may change.

pub use crate::arch::linear::{STREAMING_BYTES, Shape};
pub use crate::arch::nh::NhLayout;
pub use crate::backend::needs;
pub use crate::family::{
    Bucket, Cage, Clnh, Differences, MAX_BLOCK_BYTES, MAX_WORDS, Mmh, Nh, Parameters, Square,
    Variant, parameters,
};
pub use crate::features::Features;
#[cfg(feature = "std")]
pub use crate::key_file::checks::{check_file_name, check_variable_name};
pub use crate::mac_kernel::MacKernel;
pub use crate::primitives::common::copy_runs;
pub use crate::primitives::known_answers::fingerprint;
pub use crate::salts::short_salt_bound;
pub use crate::table::{buckets_of, shape};

/// The source text of the primitives.
pub mod source {
    pub use crate::primitive_source::*;
}
