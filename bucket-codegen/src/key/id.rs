//! A key's public identifier, which tells keys apart without revealing them.

use sha2::{Digest, Sha256};

/// A prefix that separates this digest from any other use of SHA-256 on the same key.
const DOMAIN: &[u8] = b"bucket key id\0";

/// Sixteen hex digits that tell keys apart, and from which a random key cannot be found.
///
/// `key` is the seed or key material as [`decode_key`](crate::decode_key) gives it. A kernel with
/// a baked key has this as its `KEY_ID`, and `bucket key-id` prints it for a key file.
///
/// ```
/// assert_eq!(bucket_codegen::key_id(b"example key: public, never use. "), "1cd7c39a3e2dae82");
/// ```
#[must_use]
pub fn key_id(key: &[u8]) -> String {
    let digest = Sha256::new_with_prefix(DOMAIN).chain_update(key).finalize();
    digest[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}
