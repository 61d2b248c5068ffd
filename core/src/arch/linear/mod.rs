//! The table-driven loops of bucket, cage and grid hashing.
//!
//! A [`Job`] names the blocks and the loop. The host's dispatch picks the widest vector type that
//! fits a word, and the loops in `block` are written once for all such types. The loop for narrow
//! words, which hashes several blocks at once, is in `linear_loops.rs`.

mod block;
mod method;
mod tables;
mod word;

pub use block::NEAR_PREFETCH_BYTES;
pub use method::Method;
pub(crate) use tables::{CheckedTables, Tables};
pub(super) use word::Word;

use super::host;
use crate::backend::Supported;
use crate::family::Shape;

/// An input of this length or more is assumed to come from main memory.
pub const STREAMING_BYTES: usize = 2 << 20;

/// The interleaved loop keeps a vector for each bucket on the stack: at most 24 KiB.
pub(crate) const MAX_INTERLEAVED_BUCKETS: usize = 384;

/// Blocks to hash, and how.
pub(crate) struct Job<'a> {
    pub(crate) tables: Tables<'a>,
    /// A job of `Interleaved` has the blocks that do not fill a batch, and runs Method 2.
    pub(crate) method: Method,
    /// Whether to prefetch. The prefetches may reach past the end of the input.
    pub(crate) from_memory: bool,
    pub(crate) input: &'a [u8],
    pub(crate) output: &'a mut [u8],
}

impl Job<'_> {
    pub(crate) fn run(self, backend: Supported) {
        let Some(job) = host::linear(self, backend) else { return };
        // SAFETY: integers need no special instructions.
        unsafe {
            match job.tables.shape.word_bytes {
                4 => job.run_with::<u32, 1>(),
                8 => job.run_with::<u64, 1>(),
                16 => job.run_with::<[u64; 2], 1>(),
                32 => job.run_with::<[u64; 2], 2>(),
                _ => job.run_with::<[u64; 2], 4>(),
            }
        }
    }

    /// Runs the job on words that consist of `LANES` values of type `L`.
    ///
    /// # Safety
    /// The CPU must have the instructions for `L`.
    #[inline(always)]
    pub(super) unsafe fn run_with<L: Word, const LANES: usize>(self) {
        use block::{method1, method2, sweep};
        let Self { tables, method, from_memory, input, output } = self;
        let Shape { word_bytes, words, buckets, fan_out, .. } = tables.shape;
        assert!(word_bytes == size_of::<[L; LANES]>() && matches!(fan_out, 2 | 3));
        let results = output.chunks_exact_mut(buckets * word_bytes);
        let count = results.len();
        for (index, (block, result)) in
            input.chunks_exact(words * word_bytes).zip(results).enumerate()
        {
            // What follows the last result is of no use, so that one is prefetched again instead.
            let next = if index + 1 < count { result.len() } else { 0 };
            // SAFETY: the chunks are one block and one result, the word size and the fan-out have
            // just been checked, and the caller vouches for `L`.
            unsafe {
                match (method, fan_out, from_memory) {
                    (Method::Method1, 2, false) => {
                        method1::<[L; LANES], 2, false>(tables, block, result, next)
                    }
                    (Method::Method1, 2, true) => {
                        method1::<[L; LANES], 2, true>(tables, block, result, next)
                    }
                    (Method::Method1, _, false) => {
                        method1::<[L; LANES], 3, false>(tables, block, result, next)
                    }
                    (Method::Method1, _, true) => {
                        method1::<[L; LANES], 3, true>(tables, block, result, next)
                    }
                    // The constant condition keeps the sweep from being compiled for narrow words.
                    (Method::Sweep, ..) if const { size_of::<L>() >= 16 } => {
                        sweep::<L, LANES>(tables, block, result, from_memory);
                    }
                    _ => method2::<[L; LANES]>(tables, block, result, from_memory),
                }
            }
        }
    }
}
