//! Little-endian AArch64: dispatch.

#[path = "vector_loops.rs"]
mod vector_loops;

use super::linear::{Job, Tables};
use crate::Backend::Neon;
use crate::arch::nh::NhJob;
use crate::backend::Supported;
use crate::features::Features;

vector_loops::vector_loops!(neon, "neon", dot_i16);

// Arm counts PMULL among its AES instructions. `cpufeatures` can ask only Linux, Android and
// Apple's systems; the standard library also asks Windows and the BSDs.
#[cfg(not(feature = "std"))]
cpufeatures::new!(has_pmull, "aes");

/// The carry-less multipliers, in the form that `x86.rs` describes.
#[doc(hidden)]
#[macro_export]
macro_rules! __with_multipliers {
    ($declare:ident) => {
        $declare! {
            neon_pmull: pmull, pmull, "neon,aes", NEON PMULL;
        }
    };
}

#[inline]
pub(crate) fn vector_features() -> Features {
    Features::NEON
}

#[inline]
pub(crate) fn extensions() -> Features {
    #[cfg(feature = "std")]
    let has_pmull = std::arch::is_aarch64_feature_detected!("aes");
    #[cfg(not(feature = "std"))]
    let has_pmull = has_pmull::get();
    Features::NONE.with_if(Features::PMULL, has_pmull)
}

/// Runs the job if its words are whole vectors, or hands it back.
#[inline]
pub(super) fn linear(job: Job<'_>, backend: Supported) -> Option<Job<'_>> {
    // SAFETY: this module is compiled only with NEON.
    unsafe {
        match (backend.get(), job.tables.shape.word_bytes) {
            (Neon, 64) => neon::linear::<4>(job),
            (Neon, 32) => neon::linear::<2>(job),
            (Neon, 16) => neon::linear::<1>(job),
            _ => return Some(job),
        }
    }
    None
}

/// Hashes as many blocks as fill whole batches, and returns their number.
#[inline]
pub(crate) fn interleaved(
    tables: Tables<'_>,
    input: &[u8],
    output: &mut [u8],
    backend: Supported,
) -> usize {
    // SAFETY: this module is compiled only with NEON.
    if backend.get() == Neon { unsafe { neon::interleaved(tables, input, output) } } else { 0 }
}

/// Runs NH on vectors; false if they do not suit its stride.
#[inline]
pub(crate) fn nh(job: &NhJob<'_>, output: &mut [u8], backend: Supported) -> bool {
    // SAFETY: this module is compiled only with NEON, and nothing is fused.
    backend.get() == Neon && unsafe { neon::nh(job, false, output) }
}
