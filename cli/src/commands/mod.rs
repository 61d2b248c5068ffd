//! One module for each command: its arguments, and what it does.

pub(crate) mod bound;
pub(crate) mod compare;
pub(crate) mod describe;
pub(crate) mod generate;
pub(crate) mod hash;
pub(crate) mod key_id;
pub(crate) mod keygen;
pub(crate) mod list;
pub(crate) mod mac;
pub(crate) mod plan;
pub(crate) mod self_test;
pub(crate) mod verify;

use std::path::PathBuf;

const SEED_BYTES: usize = 32;
/// The key of kernels that are only described or timed.
const EXAMPLE_SEED: &[u8; SEED_BYTES] = b"example key: public, never use. ";

/// The key of a hash. Other arguments refer to this group as `HashKey`, to require one of the two.
#[derive(clap::Args)]
#[group(multiple = false)]
struct HashKey {
    /// The file with the 32-byte seed
    #[arg(long, value_name = "KEY")]
    key_file: Option<PathBuf>,
    /// A file with the family's own key material, for layouts that another system defines
    #[arg(long, value_name = "KEY")]
    expanded_key_file: Option<PathBuf>,
}
