//! Universal hashes with proven bounds, and all that a generated kernel needs to run.
//!
//! Depend on this crate if you want only hashes. `bucket-runtime` adds the MACs, and re-exports
//! everything here.
//!
//! A [`Family`] names a hash, and [`TableHash`] runs it with a key from run time. Kernels from
//! `bucket-codegen` and `bucket-macros` share its trait, [`BlockHash`].
//!
//! The crate is `no_std`, and has these features:
//!
//! - `alloc` (default) adds tables on the heap and `Incremental`. Without an allocator, set
//!   `default-features = false`.
//! - `key-decoding` adds `key_file::decode`.
//! - `std` adds the rest of `key_file`, and the standard library's CPU detection. That speeds up
//!   key expansion on x86, and finds the carry-less multiplier on AArch64 Windows and the BSDs.
//!
//! Nothing here has been audited. Bucket, cage and grid hashing address memory by key.
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(test, feature = "std"))]
extern crate std;

#[macro_use]
mod secret;

mod arch;
mod backend;
mod bound;
mod error;
mod expand;
mod family;
mod features;
mod hash;
#[cfg(feature = "key-decoding")]
pub mod key_file;
mod mac_kernel;
mod primitive_source;
mod primitives;
mod probability;
mod salts;
mod table;

#[doc(hidden)]
#[path = "generator.rs"]
pub mod __generator;
#[doc(hidden)]
#[path = "internal.rs"]
pub mod __internal;
#[doc(hidden)]
#[path = "support.rs"]
pub mod __support;

pub use arch::linear::Method;
pub use backend::Backend;
pub use bound::{Bound, Evidence, ForgeryBound, Universality, Usage};
pub use error::Error;
pub use family::{Family, FamilyError};
pub use hash::{AdditiveUniversal, BlockHash, Guarantee, Universal, XorUniversal};
pub use probability::Probability;
#[cfg(feature = "alloc")]
pub use secret::Heap;
pub use secret::{Inline, Storage};
#[cfg(feature = "alloc")]
pub use table::Incremental;
pub use table::TableHash;

use sealed::Sealed;

mod sealed {
    /// Keeps a trait from being implemented outside this crate.
    pub trait Sealed {}
}
