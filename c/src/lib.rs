//! The MACs of `bucket-runtime` for C, and for any language that can call C.
//!
//! This crate is a thin layer over `AnyMac`. It builds `libbucket_c` as a shared and a static
//! library. `include/bucket.h` is generated from the public items here, so their comments are
//! written for a C programmer. docs/c.md is the guide.
#![allow(unsafe_code)]

mod catalog;
mod mac;
mod pointers;
mod status;
mod stream;

pub use catalog::*;
pub use mac::*;
pub use status::*;
pub use stream::*;
