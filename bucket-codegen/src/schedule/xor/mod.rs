//! Bucket and cage kernels: a key's graph becomes straight-line XORs.

mod cost;
mod grouping;
mod instructions;
mod machine;
mod portable;
mod scheduler;

pub(crate) use instructions::{Instruction, Stream};
pub(crate) use machine::{Buffer, Operand};
pub(crate) use portable::{Fetch, PortableCode, Statement};

use super::{Code, Facts, Schedule};
use crate::isa::{Assembly, CACHE_LINE, Isa};
use crate::lower::Graph;
use bucket_core::__generator::Shape;
use instructions::Sequence;
use scheduler::Scheduler;
use std::ops::Range;

/// Smaller tiles of transposed words spread the prefetches better, and larger ones spill less.
const INTERLEAVED_TILE_BYTES: usize = 12 << 10;
/// A piece of this many instructions stays decoded, and its words stay in the L1 cache, while
/// it runs once for each part of a word.
const PIECE_INSTRUCTIONS: usize = 400;
/// The least distance at which a prefetch covers memory's latency.
const PREFETCH_DISTANCE: usize = 8192;

/// A kernel for one instruction set. A block is cut into tiles, each with its instructions.
pub(crate) struct VectorCode {
    pub(crate) isa: &'static Isa,
    pub(crate) assembly: &'static Assembly,
    pub(crate) shape: Shape,
    /// The bytes of a machine register that are used.
    pub(crate) register_bytes: usize,
    pub(crate) walk: Walk,
    /// How far ahead the tiles prefetch input that comes from memory.
    pub(crate) prefetch_distance: usize,
    pub(crate) tiles: Vec<Tile>,
}

pub(crate) struct Tile {
    pub(crate) words: Range<usize>,
    pub(crate) instructions: Vec<Instruction<Operand>>,
}

/// How the tiles get their words.
pub(crate) enum Walk {
    /// Wide words are read where they lie. A tile runs once for each `width` bytes of a word.
    InPlace {
        width: usize,
        partial_bytes: usize,
        /// The bytes that each run of a tile prefetches.
        share: usize,
    },
    /// Narrow words are transposed first, so that each lane of a vector serves another block.
    Interleaved {
        lanes: usize,
        /// The vectors of scratch space that a tile's words take.
        rows: usize,
        /// The transposition: two rows, and the bytes in the runs that they exchange.
        exchanges: Vec<[usize; 3]>,
    },
}

/// One schedule, not yet placed in a machine's registers.
struct Candidate {
    schedule: Schedule,
    /// The bytes that one instruction handles: up to a vector, or a pair of them.
    width: usize,
    tile_words: usize,
    tiles: Vec<(Range<usize>, Sequence)>,
}

/// Whether `schedule` can be written in `isa`'s assembly.
pub(super) fn has_vector_form(shape: Shape, isa: &Isa, schedule: Schedule) -> bool {
    let fills_vectors = match schedule {
        Schedule::Interleaved => shape.words * shape.word_bytes >= isa.vector_bytes,
        _ => shape.word_bytes >= 16,
    };
    fills_vectors && isa.assembly.is_some() && isa.specialty.is_none()
}

/// Schedules `graph` for `isa`, in the cheapest of `schedules`; `None` if none has vector code.
pub(super) fn schedule(
    graph: &Graph,
    isa: Option<&'static Isa>,
    schedules: &[Schedule],
    may_be_unsafe: bool,
) -> Option<(Code, Facts)> {
    let Some(isa) = isa else { return Some(portable::schedule(graph, may_be_unsafe)) };
    let assembly = isa.assembly.as_ref()?;
    let candidates: Vec<(Candidate, usize)> = (schedules.iter())
        .filter(|&&schedule| has_vector_form(graph.shape, isa, schedule))
        // Asked for by name, it runs even where plain integers would be faster.
        .filter(|_| {
            schedules.len() == 1
                || graph.shape.word_bytes >= 16
                || isa.vector_bytes / graph.shape.word_bytes >= assembly.fewest_lanes
        })
        .map(|&schedule| Candidate::new(graph, isa, assembly, schedule))
        .map(|candidate| {
            let cost = cost::estimate(&candidate, graph.shape, isa, assembly);
            (candidate, cost)
        })
        .collect();
    let costs = candidates.iter().map(|(candidate, cost)| (candidate.schedule, *cost)).collect();
    let (best, _) = candidates.into_iter().min_by_key(|(_, cost)| *cost)?;
    let code = best.place(graph.shape, isa, assembly);
    let facts = best.facts(&code, costs, schedules.len() == 1);
    Some((Code::VectorXor(code), facts))
}

impl Candidate {
    fn new(graph: &Graph, isa: &Isa, assembly: &Assembly, schedule: Schedule) -> Self {
        let Shape { word_bytes, words, .. } = graph.shape;
        // Without an XOR from memory, one register is kept to load into.
        let registers = isa.registers - usize::from(!assembly.xors_from_memory);
        // These two read all over the block, and gain from taking each cache line whole, in a pair of
        // registers. The others gain more from twice the registers.
        let pairs = word_bytes == CACHE_LINE
            && 2 * isa.vector_bytes == CACHE_LINE
            && matches!(schedule, Schedule::Method2 | Schedule::Grouped);
        let joined = 1 + usize::from(pairs);
        let (width, lanes) = (joined * isa.vector_bytes, isa.vector_bytes / word_bytes);
        let (width, tile_words) = match schedule {
            Schedule::Interleaved => {
                (width, (INTERLEAVED_TILE_BYTES / width).min(words.next_multiple_of(lanes)))
            }
            Schedule::Tiled => (
                width.min(word_bytes),
                words.div_ceil((words * word_bytes).div_ceil(cost::L1_BYTES)),
            ),
            _ => (width.min(word_bytes), words),
        };
        let mut scheduler = Scheduler::new(graph, registers / joined, assembly.has_xor3);
        let piece = if word_bytes > width { PIECE_INSTRUCTIONS } else { usize::MAX };
        let pieces = |first: usize| {
            let tile = first..words.min(first + tile_words);
            let sequence = match schedule {
                Schedule::Method2 => scheduler.method2(),
                Schedule::Sweep => scheduler.sweep(),
                _ => scheduler.grouped(tile.clone()),
            };
            sequence.cut(piece).into_iter().map(move |piece| (tile.clone(), piece))
        };
        let tiles = (0..words).step_by(tile_words).flat_map(pieces).collect();
        Self { schedule, width, tile_words, tiles }
    }

    fn total(&self, count: fn(&Sequence) -> usize) -> usize {
        self.tiles.iter().map(|(_, sequence)| count(sequence)).sum()
    }

    fn place(&self, shape: Shape, isa: &'static Isa, assembly: &'static Assembly) -> VectorCode {
        let block = shape.words * shape.word_bytes;
        let walk = match self.width / shape.word_bytes {
            lanes @ 2.. => Walk::Interleaved {
                lanes,
                rows: self.tile_words + lanes,
                exchanges: transposition(lanes, shape.word_bytes),
            },
            _ => {
                let partials = self.tiles.iter().map(|tile| tile.1.partials()).max().unwrap_or(0);
                let runs = self.tiles.len() * shape.word_bytes / self.width;
                let share = block.div_ceil(runs).next_multiple_of(CACHE_LINE);
                Walk::InPlace {
                    width: self.width,
                    partial_bytes: partials * shape.word_bytes,
                    share,
                }
            }
        };
        let tile = |(number, (words, sequence)): (usize, &(Range<usize>, Sequence))| {
            let prefetched = match walk {
                Walk::InPlace { share, .. } => share,
                Walk::Interleaved { .. } => words.len() * self.width / 2,
            };
            let mut sequence =
                sequence.with_prefetches(Stream::Ahead, 0..prefetched.div_ceil(CACHE_LINE));
            if matches!(walk, Walk::InPlace { .. }) {
                // Results are stored in bursts, which would each wait for their lines.
                let result = shape.buckets * shape.word_bytes;
                let later = PREFETCH_DISTANCE.div_ceil(block.max(result)) * result;
                let line = |tiles: usize| (later + tiles * result / self.tiles.len()) / CACHE_LINE;
                sequence = sequence.with_prefetches(Stream::Output, line(number)..line(number + 1));
            }
            let instructions =
                machine::place(&sequence, isa, assembly, self.width, shape.word_bytes);
            Tile { words: words.clone(), instructions }
        };
        let tiles = self.tiles.iter().enumerate().map(tile).collect();
        let batch = block * (self.width / shape.word_bytes).max(1);
        VectorCode {
            isa,
            assembly,
            shape,
            register_bytes: self.width.min(isa.vector_bytes),
            walk,
            prefetch_distance: batch.max(PREFETCH_DISTANCE),
            tiles,
        }
    }

    fn facts(&self, code: &VectorCode, costs: Vec<(Schedule, usize)>, is_forced: bool) -> Facts {
        let word_bytes = code.shape.word_bytes;
        let scope = match word_bytes / self.width {
            0 => format!("for {} transposed blocks", self.width / word_bytes),
            1 => "a block".into(),
            times => format!("{times} times a block"),
        };
        let [loads, xors, stores, spills] =
            [Sequence::loads, Sequence::xors, Sequence::stores, Sequence::spills]
                .map(|count| self.total(count));
        let (schedule, bits) = (self.schedule, 8 * self.width);
        let reason = match (is_forced, costs.len()) {
            (true, _) => "it was asked for",
            (_, 1) => "no other uses vectors for such narrow words",
            _ => "it has the lowest estimated cost",
        };
        let instructions = || code.tiles.iter().flat_map(|tile| &tile.instructions);
        Facts {
            schedule,
            reason: reason.into(),
            costs,
            operations: format!(
                "{schedule}; {loads} loads, {xors} XORs and {stores} stores of {bits} bits, {scope}"
            ),
            registers: machine::registers_written(instructions()),
            spills,
            allocates_registers: true,
            code_bytes: instructions().map(|each| machine::length(each, code.assembly)).sum(),
        }
    }
}

/// The exchanges that transpose `lanes` rows of `lanes` words.
fn transposition(lanes: usize, word_bytes: usize) -> Vec<[usize; 3]> {
    let round = |apart: usize| {
        let upper_rows = (0..lanes).filter(move |row| row & apart == 0);
        upper_rows.map(move |row| [row, row + apart, apart * word_bytes])
    };
    (0..lanes.ilog2()).map(|round| 1 << round).flat_map(round).collect()
}
