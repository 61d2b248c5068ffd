//! Hashing and authenticating a whole message with any kernel. docs/messages.md has the format.
//!
//! ```text
//! message ─► kernel ─► NH ─► Clnh128's hash H ─► AES ─► 16 bytes
//! ```
//!
//! The NH stage is used only for bucket, cage and grid kernels with at most 4096 buckets. The
//! kernel, NH and H are called *levels*, and the encryption is the *last step*.
//!
//! `levels.rs` computes the levels, and `construction.rs` combines them with a last step.
//! `hasher.rs` and `mac.rs` define the two public types, which differ only in the last step and in
//! the label of their subkeys.

#![cfg_attr(
    not(feature = "alloc"),
    expect(unreachable_pub, reason = "only streams name these types")
)]

mod construction;
mod hasher;
mod levels;
mod mac;

pub use hasher::MessageHasher;
pub use mac::MessageMac;
