//! The items that `bucket-runtime` imports. It pins this crate's exact version, so they may change.
#![allow(missing_docs)]

pub use crate::arch::Wiped;

pub mod backend {
    pub use crate::backend::Supported;
    pub use crate::features::Features;
}

pub mod bound {
    pub use crate::bound::{BoundFields, ForgeryFields};
}

pub mod error {
    pub use crate::error::{counter_length, mac_key_length, tag_length};
    pub use crate::error::{message_too_long, nonce_length, require, salt_length};
}

pub mod expand {
    pub use crate::expand::{KeyStream, label};
    pub use crate::family::family_stream;
}

pub mod family {
    pub use crate::arch::linear::STREAMING_BYTES;
    pub use crate::family::{Differences, Parameters, parameters, shape};
    pub use crate::mac_kernel::MacKernel;
}

pub mod primitives {
    pub use crate::primitives::*;
}

pub mod salts {
    pub use crate::salts::{encrypted_hash_bound, polynomial_bound};
}

pub mod secret {
    pub use crate::secret::wipe;
}
