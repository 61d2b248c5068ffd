//! Safe interfaces to AES, to carry-less multiplication, and to rayon's workers.
//!
//! This module and the generated `kernels` contain all of this crate's `unsafe` code.
#![allow(unsafe_code)]

#[cfg(feature = "rayon")]
pub(crate) mod helpers;
mod multiplier;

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
mod host;

#[cfg_attr(
    not(any(
        all(target_arch = "x86_64", target_feature = "sse2"),
        all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
        all(target_arch = "wasm32", target_feature = "simd128"),
    )),
    path = "shuffles/none.rs"
)]
mod shuffles;

pub(crate) use bucket_core::__internal::Wiped;
pub(crate) use host::{AesBlock, AesInstructions};
pub(crate) use multiplier::{AnyMultiplier, KernelState, Multiplier, dispatch};
pub(crate) use shuffles::Shuffles;

/// Hides a mask's value from the optimiser, which might turn its use into a branch.
#[inline]
pub(crate) fn hide(mask: u64) -> u64 {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    {
        let mut mask = mask;
        // SAFETY: the assembly is a comment.
        unsafe {
            core::arch::asm!("/* {0} */", inout(reg) mask, options(pure, nomem, nostack, preserves_flags));
        }
        mask
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    core::hint::black_box(mask)
}
