//! The scheduler's result for one instruction set, as plain data for the printer.

use super::instructions::Instruction;
use crate::isa::{Assembly, Isa};
use bucket_core::__generator::Shape;
use std::ops::Range;

/// A kernel for one instruction set. It has two forms, which give the same results.
pub(crate) struct VectorCode {
    pub(crate) isa: &'static Isa,
    pub(crate) assembly: &'static Assembly,
    pub(crate) shape: Shape,
    /// The form for input that is probably in the cache. It does not prefetch.
    pub(crate) in_cache: Form,
    /// The form for input that comes from main memory.
    pub(crate) from_memory: Form,
}

/// Complete code for hashing blocks: a list of functions, and the loop that calls them.
pub(crate) struct Form {
    /// How many bytes of each machine register the instructions use.
    pub(crate) register_bytes: usize,
    pub(crate) walk: Walk,
    /// All its distances are zero in a form that does not prefetch.
    pub(crate) prefetching: Prefetching,
    pub(crate) functions: Vec<Function<Operand>>,
}

/// One function of straight-line assembly, and the words of the block that it may read.
pub(crate) struct Function<P> {
    pub(crate) words: Range<usize>,
    pub(crate) instructions: Vec<Instruction<P>>,
}

/// How the loop around the functions gives them their words.
pub(crate) enum Walk {
    /// Words of 128 bits or more are read directly from the input. A function is called once for
    /// each `width` bytes of a word.
    InPlace {
        width: usize,
        /// The stack space for unfinished buckets.
        partial_bytes: usize,
    },
    /// Narrow words are transposed first, so that each lane of a vector holds a word of a different
    /// block.
    Interleaved {
        lanes: usize,
        /// The number of vectors of stack space that hold a tile's transposed words.
        rows: usize,
        /// The steps of the transposition. Each has two rows, and the length in bytes of the
        /// pieces that they exchange.
        exchanges: Vec<[usize; 3]>,
    },
}

/// What the functions prefetch. All lengths are in bytes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Prefetching {
    pub(crate) cache: Cache,
    /// The distance from the start of a block to the first input that its functions prefetch.
    pub(crate) input_distance: usize,
    /// How much input each call of a function prefetches.
    pub(crate) input_share: usize,
    /// The distance from the start of a result to the first output that its functions prefetch.
    pub(crate) output_distance: usize,
    /// How much output each call of a function prefetches.
    pub(crate) output_share: usize,
}

/// The cache that a prefetch loads into.
#[derive(Clone, Copy, Default)]
pub(crate) enum Cache {
    L1,
    #[default]
    L2,
}

/// The buffers that a function loads from and stores to.
#[derive(Clone, Copy)]
pub(crate) enum Buffer {
    Input,
    Output,
    Partials,
}

#[derive(Clone, Copy)]
pub(crate) enum Operand {
    Register(usize),
    /// A buffer, and an offset into it in bytes.
    Memory(Buffer, usize),
}
