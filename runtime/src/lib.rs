//! Universal hashes and MACs with proven bounds, vectorised, and `no_std` without an allocator.
//!
//! ```
//! use bucket_runtime::{Clnh128, Nonce};
//!
//! # let key = [7; 32];
//! let mac = Clnh128::new(&key);
//! let tag = mac.tag(&Nonce::from(1), b"each message gets its own nonce");
//! mac.verify(&Nonce::from(1), b"each message gets its own nonce", tag)?;
//! # Ok::<(), bucket_runtime::Error>(())
//! ```
//!
//! | Module | Contents |
//! |---|---|
//! | [`macs`] | The MACs that we recommend, and how to choose between them. |
//! | [`packets`] | A signer that threads share and that survives restarts, and a replay window. |
//! | [`rustcrypto`] | The MACs without a nonce, as replacements for `Hmac<Sha256>`. |
//! | [`dynamic`] | Choosing a MAC by name at run time. |
//! | [`hashes`] | Universal hashes of one block, which generated kernels share a trait with. |
//! | [`bounds`] | What a hash or a MAC guarantees. |
//! | [`papers`] | The MACs of the research papers, for study and comparison. |
//! | [`parts`] | Building blocks for MACs of your own. |
//!
//! | Feature | Adds |
//! |---|---|
//! | `std` (default) | `std::io::Write` for streams, `tag_list`, `alloc`, and CPU detection on AArch64 Windows and BSD. |
//! | `alloc` | Tables on the heap, for parameters from run time; `Incremental`; `AnyMac`. |
//! | `getrandom` (default) | `Nonce::random` and `Salt::random`. |
//! | `macros` | `kernel!` and `family!`, which generate a kernel at compile time. |
//! | `rayon` | `par_tag` and `par_update`: one message on several threads. |
//! | `unicode-names` | `tag_list::Locator` also finds file names in another Unicode normalisation. |
//! | `serde` | `Serialize` and `Deserialize` for nonces, salts and tags: hex in text formats, and bytes in binary ones. |
//!
//! On bare metal and WebAssembly, set `default-features = false`. For hashes alone, `bucket-core`
//! has far fewer dependencies.
//!
//! # Debug builds
//!
//! Unoptimised, the MACs are hundreds of times slower. These settings in your workspace's
//! `Cargo.toml` optimise the crates that do the work. Each named MAC then keys, tags and verifies in
//! at most three times the instructions of a release build:
//!
//! ```toml
//! [profile.dev.package]
//! bucket-core.opt-level = 3
//! bucket-runtime.opt-level = 3
//! rand_chacha.opt-level = 3
//! ppv-lite86.opt-level = 3
//! aes.opt-level = 3
//! polyval = { opt-level = 3, debug-assertions = false }
//! sha1.opt-level = 3
//! sha2.opt-level = 3
//! ```
//!
//! Your own kernels and combinations of [`parts`] are compiled in your crate, with its profile.
//!
//! # Stack
//!
//! A keyed MAC is a plain value of up to 29 KiB. On x86-64, `Box::new(M::new(..))` runs in a
//! thread with this much stack:
//!
//! | MAC | Release build | Debug build, as above |
//! |---|--:|--:|
//! | UMAC | 24 KiB | 48 KiB |
//! | `Clnh128`, `EncryptedClnh`, `Wide60`, `Wide120` | 48 KiB | 96 KiB |
//! | `BucketMac`, and any other | 128 KiB | 256 KiB |
//!
//! # Security
//!
//! Nothing here has been audited. Bucket, cage and grid hashing address memory by key.
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod arch;
mod cipher;
mod hex;
mod kernels;
mod mac;
pub mod packets;
pub mod parts;
pub mod rustcrypto;
mod scratch;
#[cfg(feature = "serde")]
mod serde;
#[cfg(feature = "std")]
pub mod tag_list;

#[cfg(feature = "std")]
#[doc(inline)]
pub use bucket_core::key_file;
pub use bucket_core::{BlockHash, Error, Family, TableHash, Usage};
#[cfg(feature = "macros")]
#[doc(inline)]
pub use bucket_macros::{family, kernel};
/// The version of RustCrypto's traits that [`Stream`] implements.
pub use digest;
pub use mac::{Authenticator, Clnh128, EncryptedClnh, Nonce, Signer, Stream, Tag, self_test};
pub use mac::{MessageHasher, MessageMac};

/// The MACs that we recommend. Start with [`Clnh128`].
///
/// | If you need | Use |
/// |---|---|
/// | Speed without carry-less multiplication | [`Wide60`], or [`Wide120`] for a stronger bound |
/// | RFC 4418, as in SSH | [`Umac64`] and its siblings |
/// | No nonce | [`EncryptedClnh`]; or [`EncryptedPoly`], whose keyed value is smaller |
/// | No nonce, and a stronger bound on long messages | [`SaltedPoly`] |
pub mod macs {
    pub use crate::mac::{EncryptedPoly, OwnedStream, Salt, SaltedPoly};
    pub use crate::mac::{Umac32, Umac64, Umac96, Umac128, Wide60, Wide120};
}

/// Choosing a MAC by name at run time. [`MacInfo`] lists the MACs, and `AnyMac` runs one.
pub mod dynamic {
    #[cfg(feature = "alloc")]
    pub use crate::mac::{AnyMac, AnyStream};
    pub use crate::mac::{AnyTag, MacInfo, Takes};
}

/// Supporting types for hashes of one block.
///
/// A [`Family`] names a hash, and [`TableHash`] computes it with a key that is chosen at run time.
/// It implements [`BlockHash`], and so does every generated kernel.
pub mod hashes {
    pub use bucket_core::{AdditiveUniversal, Guarantee, Universal, XorUniversal};
    pub use bucket_core::{Backend, FamilyError, Inline, Method, Storage};
    #[cfg(feature = "alloc")]
    pub use bucket_core::{Heap, Incremental};
}

/// What a hash or a MAC guarantees. Every `bound` method returns one of these types.
pub mod bounds {
    pub use bucket_core::{Bound, Evidence, ForgeryBound, Probability, Universality};
}

/// The MACs of the research papers, for study and comparison.
///
/// Many have forgery bounds near 2^-30, which is too weak for most uses.
pub mod papers {
    pub use crate::mac::{
        BucketMac, CageMac, IndexedPoly, Mdr, Mmh96, Square96, ToyMac, ToyStream,
    };
    pub use crate::mac::{Figure1, Mmx15, Mmx30, Mmx60, Std30, Std60};
}

#[doc(hidden)]
pub use bucket_core::{__generator, __support};
// Released programs and stored kernels name these items at the root.
#[doc(hidden)]
pub use {bounds::*, dynamic::*, hashes::*, macs::*, papers::*};

use bucket_core::__internal::{backend, bound, error, expand, primitives, salts, secret};
use sealed::Sealed;

mod sealed {
    /// Keeps a trait from being implemented outside this crate.
    pub trait Sealed {}
}
