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
use super::instructions::{Instruction, Place, PrefetchBase};
use super::placement::{Partials, Placement};
use crate::Schedule;
use crate::isa::CACHE_LINE;
use bucket_core::__generator::NEAR_PREFETCH_BYTES;

/// The least distance for a prefetch that has to cover the whole latency of main memory.
pub(super) const FAR_PREFETCH_BYTES: usize = 8192;

/// What the form for input from main memory prefetches.
pub(super) fn prefetching(candidate: &Candidate) -> Prefetching {
    let shape = candidate.shape;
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
        // The first call of a repeated function reads all of its tile's cache lines.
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

pub(super) fn form(candidate: &Candidate, prefetching: Prefetching) -> Form {
    let (width, word_bytes) = (candidate.width, candidate.shape.word_bytes);
    let spilled = candidate.spills.iter().min().zip(candidate.spills.iter().max());
    let (partials, partial_bytes) = match (candidate.schedule, spilled) {
        // Method 1 soon touches every bucket, so a second buffer would only take cache space.
        // The interleaved schedule's output is already a buffer on the stack.
        (Schedule::Method1 | Schedule::Interleaved, _) | (_, None) => (Partials::InOutput, 0),
        (_, Some((&first, last))) => (Partials::OnStack { first }, (last + 1 - first) * word_bytes),
    };
    let walk = match width / word_bytes {
        lanes @ 2.. => Walk::Interleaved {
            lanes,
            rows: candidate.tile_words + lanes,
            exchanges: transposition(lanes, word_bytes),
        },
        _ => Walk::InPlace { width, partial_bytes },
    };
    let placement = Placement { candidate, partials };
    let function = |Function { words, instructions }: &Function<Place>| {
        let input_bytes = match walk {
            Walk::InPlace { .. } => prefetching.input_share,
            // The last tile may be shorter than the others.
            Walk::Interleaved { .. } => prefetching.input_share.min(words.len() * width / 2),
        };
        let instructions = with_prefetches(instructions, PrefetchBase::NextInput, input_bytes);
        let instructions =
            with_prefetches(&instructions, PrefetchBase::NextOutput, prefetching.output_share);
        Function { words: words.clone(), instructions: placement.place(&instructions) }
    };
    let functions = candidate.functions.iter().map(function).collect();
    Form { register_bytes: width.min(candidate.isa.vector_bytes), walk, prefetching, functions }
}

/// A copy of `code` with prefetches of `bytes` bytes spread evenly through it. A CPU can wait for only
/// a few cache lines at a time, so a burst of prefetches would stall it.
fn with_prefetches(
    code: &[Instruction<Place>],
    base: PrefetchBase,
    bytes: usize,
) -> Vec<Instruction<Place>> {
    let (lines, mut copied) = (bytes.div_ceil(CACHE_LINE), 0);
    let mut instructions = Vec::with_capacity(code.len() + lines);
    for line in (0..lines).filter(|_| !code.is_empty()) {
        let position = (line as u64 * code.len() as u64 / lines as u64) as usize;
        instructions.extend_from_slice(&code[copied..position]);
        instructions.push(Instruction::Prefetch(base, line));
        copied = position;
    }
    instructions.extend_from_slice(&code[copied..]);
    instructions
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
