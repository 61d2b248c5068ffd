//! The MACs without a nonce, as types that implement RustCrypto's `KeyInit` and `Mac`.
//!
//! They can replace `Hmac<Sha256>` in generic code that authenticates messages:
//!
//! ```
//! use bucket_runtime::digest::{KeyInit, Mac};
//! use bucket_runtime::rustcrypto::EncryptedClnhMac;
//!
//! fn tag<M: KeyInit + Mac>(key: &[u8], message: &[u8]) -> Vec<u8> {
//!     let mut mac = M::new_from_slice(key).expect("the key has 32 bytes");
//!     mac.update(message);
//!     mac.finalize().into_bytes().to_vec()
//! }
//!
//! assert_eq!(tag::<EncryptedClnhMac>(&[7; 32], b"message").len(), 16);
//! ```
//!
//! They also implement `Clone`, `Reset` and `FixedOutputReset`. They differ from HMAC in four ways:
//!
//! - The key must be exactly 32 uniformly random bytes, and the tag has 16 bytes.
//! - Whoever knows the key can find collisions. Do not use them in HKDF or PBKDF2, for passwords,
//!   or as commitments.
//! - No bound covers `Mac::verify_truncated_*`.
//! - Keying `EncryptedClnhMac` expands 8 KiB. Keep one value, and call `finalize_reset`.

use crate::macs::{EncryptedPoly, OwnedStream};
use crate::{Authenticator, EncryptedClnh};
use digest::{Key, KeyInit, common::KeySizeUser, consts::U32};

/// [`EncryptedClnh`] behind RustCrypto's traits. It gives the same tags.
pub type EncryptedClnhMac = OwnedStream<EncryptedClnh>;

/// [`EncryptedPoly`] behind RustCrypto's traits. It gives the same tags.
pub type EncryptedPolyMac = OwnedStream<EncryptedPoly>;

macro_rules! key_init {
    ($($mac:ident),*) => {$(
        impl KeySizeUser for OwnedStream<$mac> {
            type KeySize = U32;
        }

        impl KeyInit for OwnedStream<$mac> {
            fn new(key: &Key<Self>) -> Self {
                Authenticator::into_stream($mac::new(key.as_ref()), &())
            }
        }
    )*};
}

key_init!(EncryptedClnh, EncryptedPoly);
