//! GNU Nettle's UMAC, for differential tests and benchmarks.
#![allow(unsafe_code)]

/// Room for any of Nettle's UMAC contexts; the largest is under 3 KiB.
#[repr(C, align(64))]
struct Context([u8; 4096]);

macro_rules! umac {
    ($name:ident, $bytes:literal, $set_key:ident, $set_nonce:ident, $update:ident, $digest:ident) => {
        #[link(name = "nettle")]
        unsafe extern "C" {
            fn $set_key(context: *mut Context, key: *const u8);
            fn $set_nonce(context: *mut Context, length: usize, nonce: *const u8);
            fn $update(context: *mut Context, length: usize, data: *const u8);
            fn $digest(context: *mut Context, length: usize, tag: *mut u8);
        }

        /// A keyed context.
        pub struct $name(Box<Context>);

        impl $name {
            /// A context under `key`, with the 16-byte nonce zero.
            pub fn new(key: &[u8; 16]) -> Self {
                let mut mac = Self(Box::new(Context([0; 4096])));
                mac.set_key(key);
                mac
            }

            /// Rekeys in place.
            pub fn set_key(&mut self, key: &[u8; 16]) {
                // SAFETY: the context is large enough, and the key has 16 bytes.
                unsafe { $set_key(&mut *self.0, key.as_ptr()) }
            }

            /// Sets the next tag's nonce, of 1 to 16 bytes.
            pub fn set_nonce(&mut self, nonce: &[u8]) {
                assert!((1..=16).contains(&nonce.len()));
                // SAFETY: the context is keyed, and the length is the slice's.
                unsafe { $set_nonce(&mut *self.0, nonce.len(), nonce.as_ptr()) }
            }

            /// Tags `message`, then increments the nonce.
            #[inline]
            pub fn tag(&mut self, message: &[u8]) -> [u8; $bytes] {
                let mut tag = [0; $bytes];
                // SAFETY: the context is keyed, and each length is its buffer's.
                unsafe {
                    $update(&mut *self.0, message.len(), message.as_ptr());
                    $digest(&mut *self.0, tag.len(), tag.as_mut_ptr());
                }
                tag
            }
        }
    };
}

umac!(
    Umac32,
    4,
    nettle_umac32_set_key,
    nettle_umac32_set_nonce,
    nettle_umac32_update,
    nettle_umac32_digest
);
umac!(
    Umac64,
    8,
    nettle_umac64_set_key,
    nettle_umac64_set_nonce,
    nettle_umac64_update,
    nettle_umac64_digest
);
umac!(
    Umac96,
    12,
    nettle_umac96_set_key,
    nettle_umac96_set_nonce,
    nettle_umac96_update,
    nettle_umac96_digest
);
umac!(
    Umac128,
    16,
    nettle_umac128_set_key,
    nettle_umac128_set_nonce,
    nettle_umac128_update,
    nettle_umac128_digest
);
