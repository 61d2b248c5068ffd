//! One schedule applied to one block, for the cost model to compare with the others.
//!
//! The block is split into *tiles* of consecutive words, and each tile becomes one or more
//! functions. If a word is wider than a vector instruction, each function is called once for each
//! slice of the word, with its pointers advanced. The repeated calls are fast only if the
//! function's code and words are still cached, so a long tile is split into several functions.

use super::code::Function;
use super::instructions::{Counts, Place};
use super::scheduler::Scheduler;
use super::{by_bucket, by_word};
use crate::Schedule;
use crate::isa::{Assembly, CACHE_LINE, Isa, L1_BYTES};
use crate::lower::Graph;
use bucket_core::__generator::Shape;

/// The size of a tile of transposed words. Smaller tiles spread the prefetches more evenly, and
/// larger ones store fewer unfinished buckets.
const INTERLEAVED_TILE_BYTES: usize = 12 << 10;
/// The size of a Method 1 tile that is called several times. Only the first call reads new input,
/// so a larger tile would leave main memory idle for too long.
const METHOD1_TILE_BYTES: usize = 2 << 10;
/// The target number of instructions in a function that is called several times in a row. Such a
/// function fits the CPU's cache of decoded instructions, and its words fit the L1 cache.
const REPEATED_INSTRUCTIONS: usize = 400;

/// A schedule's instructions, before they are given real registers and addresses.
pub(super) struct Candidate {
    pub(super) schedule: Schedule,
    pub(super) shape: Shape,
    pub(super) isa: &'static Isa,
    pub(super) assembly: &'static Assembly,
    /// The bytes that one instruction handles: part of a vector, a vector, or a pair of vectors.
    pub(super) width: usize,
    /// The most words in a tile.
    pub(super) tile_words: usize,
    /// The functions, in the order that they run.
    pub(super) functions: Vec<Function<Place>>,
    pub(super) counts: Counts,
    /// The bucket of each store of an unfinished sum.
    pub(super) spills: Vec<usize>,
}

impl Candidate {
    pub(super) fn new(
        graph: &Graph,
        isa: &'static Isa,
        assembly: &'static Assembly,
        schedule: Schedule,
    ) -> Self {
        let shape @ Shape { word_bytes, words, .. } = graph.shape;
        // If a word is a cache line and two vectors, these schedules gain from handling it whole, in
        // a pair of registers. The other schedules gain more from having twice as many registers.
        let uses_pairs = word_bytes == CACHE_LINE
            && 2 * isa.vector_bytes == CACHE_LINE
            && matches!(schedule, Schedule::Method1 | Schedule::Method2 | Schedule::Grouped);
        let vectors = if uses_pairs { 2 } else { 1 };
        let width = match schedule {
            Schedule::Interleaved => isa.vector_bytes,
            _ => word_bytes.min(vectors * isa.vector_bytes),
        };
        let is_repeated = word_bytes > width;
        let evenly = |most_bytes: usize| words.div_ceil((words * word_bytes).div_ceil(most_bytes));
        let tile_words = match schedule {
            Schedule::Interleaved => {
                (INTERLEAVED_TILE_BYTES / width).min(words.next_multiple_of(width / word_bytes))
            }
            Schedule::Tiled => evenly(L1_BYTES),
            Schedule::Method1 if is_repeated => evenly(METHOD1_TILE_BYTES),
            _ => words,
        };

        // If an XOR cannot read from memory, `placement` needs one register to load into.
        let registers = (isa.registers - usize::from(!assembly.xors_from_memory)) / vectors;
        let mut scheduler = Scheduler::new(graph, registers, assembly.has_xor3);
        let function_length = if is_repeated { REPEATED_INSTRUCTIONS } else { usize::MAX };
        let mut functions = Vec::new();
        for first in (0..words).step_by(tile_words) {
            let tile = first..words.min(first + tile_words);
            match schedule {
                Schedule::Method1 => by_word::method1(&mut scheduler, tile.clone()),
                Schedule::Sweep => by_word::sweep(&mut scheduler),
                Schedule::Method2 => by_bucket::method2(&mut scheduler),
                _ => by_bucket::grouped(&mut scheduler, tile.clone()),
            }
            let function = |instructions| Function { words: tile.clone(), instructions };
            functions.extend(scheduler.finish_tile(function_length).into_iter().map(function));
        }
        let Scheduler { counts, spills, .. } = scheduler;
        Self { schedule, shape, isa, assembly, width, tile_words, functions, counts, spills }
    }
}
