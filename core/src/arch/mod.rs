//! The table-driven loops on each instruction set, behind safe functions.
//!
//! `table` calls this module, and never the other way round.
//! With `primitives` and `table::in_place`, this is all of this crate's `unsafe` code.
#![allow(unsafe_code)]

pub(crate) mod blank;
pub(crate) mod clnh;
pub(crate) mod linear;
pub(crate) mod nh;
mod wiped;

// Any other target uses `host.rs`.
#[cfg_attr(
    all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2"),
    path = "x86.rs"
)]
#[cfg_attr(
    all(
        target_arch = "aarch64",
        target_pointer_width = "64",
        target_feature = "neon",
        target_endian = "little"
    ),
    path = "aarch64.rs"
)]
#[cfg_attr(all(target_arch = "wasm32", target_feature = "simd128"), path = "wasm32.rs")]
mod host;

pub(crate) use host::{extensions, interleaved, nh, vector_features};
pub use wiped::Wiped;
pub(crate) use wiped::fill_with_zeros;
