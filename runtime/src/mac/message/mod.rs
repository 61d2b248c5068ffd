//! Hashing and authenticating a whole message with any kernel. docs/messages.md has the format.
//!
//! ```text
//! message ─► kernel ─► NH ─► Clnh128's hash H ─► AES ─► 16 bytes
//! ```
//!
//! `levels.rs` is everything up to H, and `stream.rs` is the same for a message that arrives in
//! pieces. `construction.rs` joins those to a kernel and a last step. `hasher.rs` and `mac.rs` are
//! the two public types, which differ only in that step and in the label of their subkeys.

#![cfg_attr(
    not(feature = "alloc"),
    expect(unreachable_pub, reason = "only streams name these types")
)]

mod construction;
mod hasher;
mod levels;
mod mac;
mod scratch;
#[cfg(feature = "alloc")]
mod stream;

pub use hasher::MessageHasher;
pub use mac::MessageMac;
