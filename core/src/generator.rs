//! The items that `bucket-codegen` imports. It pins this crate's exact version, so they may change.

pub use crate::arch::linear::{NEAR_PREFETCH_BYTES, STREAMING_BYTES};
pub use crate::backend::needs;
pub use crate::family::{
    Bucket, Cage, Clnh, Differences, Grid, MAX_BLOCK_BYTES, MAX_WORDS, Mmh, Nh, Parameters, Shape,
    Square, Structure, Variant, buckets_of, parameters, shape,
};
pub use crate::features::Features;
#[cfg(feature = "key-decoding")]
pub use crate::key_file::shared::{check_file_name, check_variable_name, read_with};
pub use crate::mac_kernel::MacKernel;
pub use crate::primitives::common::copy_runs;
pub use crate::primitives::known_answers::fingerprint;
pub use crate::salts::short_salt_bound;

/// The source text of the primitives.
pub mod source {
    pub use crate::primitive_source::*;
}
