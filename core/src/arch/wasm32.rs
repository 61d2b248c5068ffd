//! WebAssembly with `simd128`: dispatch.
#![allow(dead_code, reason = "not every shared loop gains here")]
#![allow(unused_unsafe, reason = "the shared loops vouch for instructions, which is needless here")]

#[path = "vector_loops.rs"]
mod vector_loops;

use super::linear::{Job, Tables};
use crate::Backend::Simd128;
use crate::arch::nh::NhJob;
use crate::backend::Supported;
use crate::features::Features;

vector_loops::vector_loops!(simd128, "simd128", dot_i16);

/// This target has no carry-less multiplier.
#[doc(hidden)]
#[macro_export]
macro_rules! __with_multipliers {
    ($declare:ident) => {
        $declare! {}
    };
}

#[inline]
pub(crate) fn vector_features() -> Features {
    Features::SIMD128
}

#[inline]
pub(crate) fn extensions() -> Features {
    Features::NONE
}

/// Hands the job back: the compiler vectorises the portable loops, and they measure as fast.
#[inline]
pub(super) fn linear(job: Job<'_>, _: Supported) -> Option<Job<'_>> {
    Some(job)
}

/// Hashes as many blocks as fill whole batches, and returns their number.
#[inline]
pub(crate) fn interleaved(
    tables: Tables<'_>,
    input: &[u8],
    output: &mut [u8],
    backend: Supported,
) -> usize {
    // Two lanes do not repay the transposition.
    let gains = backend.get() == Simd128 && tables.shape.word_bytes == 4;
    if gains { simd128::interleaved(tables, input, output) } else { 0 }
}

/// Runs NH on vectors; false if they do not suit its stride.
#[inline]
pub(crate) fn nh(job: &NhJob<'_>, output: &mut [u8], backend: Supported) -> bool {
    // SAFETY: nothing is fused.
    backend.get() == Simd128 && unsafe { simd128::nh(job, false, output) }
}
