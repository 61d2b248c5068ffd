//! x86-64: feature detection and dispatch.

#[path = "vector_loops.rs"]
mod vector_loops;

use super::linear::{Job, Tables};
use crate::Backend::{Avx2, Avx512, Avx512Vnni, Portable, Sse2};
use crate::arch::nh::NhJob;
use crate::backend::Supported;
use crate::features::Features;

vector_loops::vector_loops!(sse2, "sse2", dot_i16);
vector_loops::vector_loops!(avx2, "avx2", dot_i16);
vector_loops::vector_loops!(avx512, "avx512bw,avx512vl", dot_i16_vnni);

cpufeatures::new!(has_avx2, "avx2");
cpufeatures::new!(has_avx512, "avx512f", "avx512bw", "avx512vl");
cpufeatures::new!(has_vnni, "avx512vnni");
cpufeatures::new!(has_pclmul, "pclmulqdq");
cpufeatures::new!(has_vpclmul, "vpclmulqdq");

/// Calls a macro with one row for each carry-less multiplier, fastest first. A row gives its name,
/// its module of primitives, the module to use for a single 128-bit lane, the target features to
/// compile it with, and the `Features` that must be detected before it runs.
#[doc(hidden)]
#[macro_export]
macro_rules! __with_multipliers {
    ($declare:ident) => {
        $declare! {
            avx512_vpclmul: clmul512, clmul128, "avx512bw,avx512vl,vpclmulqdq", AVX512 PCLMUL VPCLMUL;
            avx2_vpclmul: clmul256, clmul128, "avx2,vpclmulqdq", AVX2 PCLMUL VPCLMUL;
            avx512_pclmul: clmul128, clmul128, "avx512bw,avx512vl,pclmulqdq", AVX512 PCLMUL;
            avx2_pclmul: clmul128, clmul128, "avx2,pclmulqdq", AVX2 PCLMUL;
            sse2_pclmul: clmul128, clmul128, "sse2,pclmulqdq", SSE2 PCLMUL;
        }
    };
}

#[inline]
pub(crate) fn vector_features() -> Features {
    Features::SSE2
        .with_if(Features::AVX2, has_avx2::get())
        .with_if(Features::AVX512, has_avx512::get())
        .with_if(Features::VNNI, has_vnni::get())
}

#[inline]
pub(crate) fn extensions() -> Features {
    Features::NONE
        .with_if(Features::PCLMUL, has_pclmul::get())
        .with_if(Features::VPCLMUL, has_vpclmul::get())
}

/// Runs the job on the widest vectors that fit its words, or hands it back.
#[inline]
pub(super) fn linear(job: Job<'_>, backend: Supported) -> Option<Job<'_>> {
    // SAFETY: `backend` proves its instruction set, and every narrower one.
    unsafe {
        match (backend.get(), job.tables.shape.word_bytes) {
            (Portable, _) | (_, ..16) => return Some(job),
            (Avx512 | Avx512Vnni, 64) => avx512::linear::<1>(job),
            (Avx2, 64) => avx2::linear::<2>(job),
            (Sse2, 64) => sse2::linear::<4>(job),
            (Sse2, 32) => sse2::linear::<2>(job),
            (_, 32) => avx2::linear::<1>(job),
            _ => sse2::linear::<1>(job),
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
    // SAFETY: `backend` proves its instruction set.
    unsafe {
        match backend.get() {
            Avx512 | Avx512Vnni => avx512::interleaved(tables, input, output),
            Avx2 => avx2::interleaved(tables, input, output),
            Sse2 => sse2::interleaved(tables, input, output),
            _ => 0,
        }
    }
}

/// Runs NH on the widest vectors that suit its stride; false if none do.
#[inline]
pub(crate) fn nh(job: &NhJob<'_>, output: &mut [u8], backend: Supported) -> bool {
    let backend = backend.get();
    // SAFETY: `backend` proves its instruction set, and every narrower one.
    unsafe {
        matches!(backend, Avx512 | Avx512Vnni) && avx512::nh(job, backend == Avx512Vnni, output)
            || matches!(backend, Avx2 | Avx512 | Avx512Vnni) && avx2::nh(job, false, output)
            || backend != Portable && sse2::nh(job, false, output)
    }
}
