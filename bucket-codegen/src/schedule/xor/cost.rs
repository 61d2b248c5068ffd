//! Estimates the time that a schedule takes for one block, so that a build needs no benchmark.
//!
//! The estimate is a weighted sum of instructions, loads, stores and L1 cache misses, in units of
//! one instruction. The weights are a least-squares fit to the speeds of 24 shapes on SSE2, AVX2
//! and AVX-512; docs/benchmark-defaults.md shows the error. They are integers, so that every host
//! picks the same schedule.

use super::candidate::Candidate;
use crate::Schedule;
use crate::isa::{CACHE_LINE, L1_BYTES};

/// The size of the CPU's cache of decoded instructions. Each instruction beyond this many is
/// decoded again for every block.
const DECODED_INSTRUCTIONS: usize = 4000;
const LOAD: usize = 7;
const STORE: usize = 3;
/// The extra cost of a load that misses the L1 cache.
const MISS: usize = 5;
/// The cost of bringing one cache line of the block in, which is the same for every schedule.
const LINE: usize = 13;

pub(super) fn estimate(candidate: &Candidate) -> usize {
    let Candidate { shape, isa, assembly, counts, .. } = candidate;
    let calls_per_function = (shape.word_bytes / candidate.width).max(1);
    let vectors = candidate.width.div_ceil(isa.vector_bytes);
    let mut instructions = counts.instructions;
    if !assembly.xors_from_memory {
        instructions += counts.xors_from_memory;
    }
    let accesses = LOAD * counts.loads + STORE * counts.stores;

    // Only the first call of a function misses. The chance that a load misses is the fraction of the
    // tile that does not fit the L1 cache.
    let stride = shape.word_bytes.max(candidate.width);
    let tile_bytes = (candidate.tile_words * stride) as u64;
    let excess = tile_bytes.saturating_sub(L1_BYTES as u64);
    let misses = (counts.input_loads as u64 * excess / tile_bytes) as usize;
    // A tile of the tiled schedule fills the cache, so each later tile loads the buckets again.
    let later_tiles = match candidate.schedule {
        Schedule::Tiled => shape.words.div_ceil(candidate.tile_words) - 1,
        _ => 0,
    };
    let evicted_lines = later_tiles * shape.buckets * stride / CACHE_LINE;

    (instructions + accesses) * vectors * calls_per_function
        + (instructions * vectors).saturating_sub(DECODED_INSTRUCTIONS)
        + MISS * (misses + evicted_lines)
        + LINE * shape.words * stride / CACHE_LINE
}
