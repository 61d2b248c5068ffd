//! The seal of a tag list, from docs/formats.md.

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

fn hmac(key: &[u8], message: &[u8]) -> Vec<u8> {
    Hmac::<Sha256>::new_from_slice(key)
        .unwrap()
        .chain_update(message)
        .finalize()
        .into_bytes()
        .to_vec()
}

/// The seal of `entries`, each of which is a nonce, a tag and a name.
pub fn seal(mac: &str, key: &[u8], entries: &[[Vec<u8>; 3]]) -> Vec<u8> {
    let field = |bytes: &[u8]| [&(bytes.len() as u64).to_le_bytes(), bytes].concat();
    let mut message = field(mac.as_bytes());
    message.extend(entries.iter().flatten().flat_map(|bytes| field(bytes)));
    hmac(&hmac(key, b"bucket tag list seal v1"), &message)
}
