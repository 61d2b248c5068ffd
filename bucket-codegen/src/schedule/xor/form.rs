//! Turns a candidate into one of a kernel's two forms: for input in the cache, or from memory.
//!
//! The form for input from memory prefetches both the input and the output, a few lines at a time
//! between its other instructions. Method 1 reads in order, so the CPU's own prefetcher does most
//! of the work, and the kernel only fetches the next few lines into the L1 cache. The other
//! schedules may read any word of a block first, so they fetch a whole block into the L2 cache, at
//! least 8 KiB ahead. Results are written with ordinary stores, and stay in the cache for the
//! caller to read.

use super::candidate::Candidate;
use super::code::{Cache, Form, Function, Prefetching, Walk};
use super::instructions::{PrefetchBase, Sequence};
use super::placement::{Partials, Placement};
use crate::Schedule;
use crate::isa::{Assembly, CACHE_LINE, Isa};
use bucket_core::__generator::{NEAR_PREFETCH_BYTES, Shape};
use std::ops::Range;

/// The least distance for a prefetch that has to cover the whole latency of main memory.
pub(super) const FAR_PREFETCH_BYTES: usize = 8192;

/// The form for input in the cache.
pub(super) fn in_cache(candidate: &Candidate, shape: Shape, isa: &Isa, asm: &Assembly) -> Form {
    form(candidate, shape, isa, asm, Prefetching::default())
}

/// The form for input from main memory.
pub(super) fn from_memory(candidate: &Candidate, shape: Shape, isa: &Isa, asm: &Assembly) -> Form {
    form(candidate, shape, isa, asm, prefetching(candidate, shape))
}

fn prefetching(candidate: &Candidate, shape: Shape) -> Prefetching {
    let (block, result) = (shape.words * shape.word_bytes, shape.buckets * shape.word_bytes);
    if candidate.schedule == Schedule::Interleaved {
        // The loop around the functions prefetches the results, and half of the input.
        let batch = shape.words * candidate.width;
        return Prefetching {
            input_distance: batch.max(FAR_PREFETCH_BYTES),
            input_share: candidate.tile_words * candidate.width / 2,
            ..Prefetching::default()
        };
    }
    let calls = candidate.functions.len() * shape.word_bytes / candidate.width;
    let (cache, least_distance, input_distance) = match candidate.schedule {
        // The first call of a repeated tile reads all of the tile's cache lines.
        Schedule::Method1 if shape.word_bytes > candidate.width => {
            (Cache::L1, NEAR_PREFETCH_BYTES, candidate.tile_words * shape.word_bytes)
        }
        Schedule::Method1 => (Cache::L1, NEAR_PREFETCH_BYTES, NEAR_PREFETCH_BYTES),
        _ => (Cache::L2, FAR_PREFETCH_BYTES, block),
    };
    Prefetching {
        cache,
        input_distance: input_distance.max(least_distance),
        input_share: block.div_ceil(calls),
        output_distance: least_distance.div_ceil(block.max(result)) * result,
        output_share: result.div_ceil(calls),
    }
}

fn form(
    candidate: &Candidate,
    shape: Shape,
    isa: &Isa,
    assembly: &Assembly,
    prefetching: Prefetching,
) -> Form {
    let (width, word_bytes) = (candidate.width, shape.word_bytes);
    let spilled =
        || candidate.functions.iter().flat_map(|(_, sequence)| sequence.spilled_buckets());
    let (partials, partial_bytes) = match (candidate.schedule, spilled().min().zip(spilled().max()))
    {
        // Method 1 soon touches every bucket, so a second buffer would only take cache space.
        // The interleaved schedule's output is already a buffer on the stack.
        (Schedule::Method1 | Schedule::Interleaved, _) | (_, None) => (Partials::InOutput, 0),
        (_, Some((first, last))) => (Partials::OnStack { first }, (last + 1 - first) * word_bytes),
    };
    let walk = match width / word_bytes {
        lanes @ 2.. => Walk::Interleaved {
            lanes,
            rows: candidate.tile_words + lanes,
            exchanges: transposition(lanes, word_bytes),
        },
        _ => Walk::InPlace { width, partial_bytes },
    };
    let placement = Placement { isa, assembly, width, stride: width.max(word_bytes), partials };
    let function = |(words, sequence): &(Range<usize>, Sequence)| {
        let input_bytes = match walk {
            Walk::InPlace { .. } => prefetching.input_share,
            // The last tile may be shorter than the others.
            Walk::Interleaved { .. } => prefetching.input_share.min(words.len() * width / 2),
        };
        let sequence = sequence
            .with_prefetches(PrefetchBase::NextInput, input_bytes.div_ceil(CACHE_LINE))
            .with_prefetches(
                PrefetchBase::NextOutput,
                prefetching.output_share.div_ceil(CACHE_LINE),
            );
        Function { words: words.clone(), instructions: placement.place(&sequence) }
    };
    let functions = candidate.functions.iter().map(function).collect();
    Form { register_bytes: width.min(isa.vector_bytes), walk, prefetching, functions }
}

/// The exchanges that transpose a square of `lanes` rows of `lanes` words. The first round exchanges
/// single words between adjacent rows, the next pairs of words between rows two apart, and so on.
fn transposition(lanes: usize, word_bytes: usize) -> Vec<[usize; 3]> {
    let round = |apart: usize| {
        let upper_rows = (0..lanes).filter(move |row| row & apart == 0);
        upper_rows.map(move |row| [row, row + apart, apart * word_bytes])
    };
    (0..lanes.ilog2()).map(|round| 1 << round).flat_map(round).collect()
}
