//! Scheduling a multiply-and-add kernel: NH, MMH or Square Hash.
//!
//! For each instruction set, the scheduler takes the fastest lowered step that the instruction set
//! has the primitives for. It then lays copies of that step along a block (`loops`), and decides
//! which key vectors stay in registers (`registers`). If loads rather than arithmetic would limit
//! the speed, it also schedules a second function, which hashes several blocks together so that
//! they share each load of the key (`batch`). The compiler allocates the registers, so the decisions
//! here rest on estimates of how many it will need.

mod batch;
mod loops;
mod registers;
mod summary;

pub(crate) use loops::{BlockLayout, Body, Call, GroupLoop};
pub(crate) use registers::KeyLoads;

use super::{KeyLayout, Summary, table_bytes};
use crate::isa::{Isa, L1_BYTES, L2_BYTES, PREFETCH_DISTANCE, Primitive, Specialty};
use crate::lower::{Operation, RunOrder, Step, Width};
use bucket_core::Family;
use loops::Planner;

const PAGE_BYTES: usize = 4096;

pub(crate) struct Code {
    pub(crate) table_bytes: usize,
    /// Where each of the step's key streams starts in the table.
    pub(crate) stream_starts: Vec<usize>,
    /// Whether dot products use the instruction of [`Specialty::FusedDot`].
    pub(crate) fuses_dots: bool,
    pub(crate) single: Routine,
    pub(crate) batch: Option<Batch>,
    /// For a family that takes short blocks, the loops over their whole groups, longest body first.
    /// They call `single`'s step. One more group follows, which may extend past the message.
    pub(crate) short: Option<Vec<GroupLoop>>,
    /// Whether the runtime passes each block's result to the MAC's next hash one block late, so
    /// that the CPU need not wait for the block's sums to be added up.
    pub(crate) delays_results: bool,
}

/// A function that hashes a fixed number of consecutive whole blocks.
pub(crate) struct Routine {
    pub(crate) blocks: usize,
    /// One step of all the blocks.
    pub(crate) step: Step,
    pub(crate) key_loads: KeyLoads,
    pub(crate) whole: BlockLayout,
    pub(crate) prefetch: Option<Prefetch>,
}

/// A routine for several blocks. It hashes as much of the input as it can, and the routine for
/// single blocks hashes the rest.
pub(crate) struct Batch {
    pub(crate) routine: Routine,
    /// Whether it is also used for the inputs that the routine for single blocks would prefetch.
    pub(crate) takes_long_inputs: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Prefetch {
    /// How far ahead of its loads a routine prefetches.
    pub(crate) distance: usize,
    /// It does so for inputs longer than this, and for those that the caller says come from memory.
    /// On shorter ones the prefetches would only compete with the loads.
    pub(crate) above: usize,
}

/// The fastest of `steps` for `isa`, or for portable code. `None` if `isa` would not help.
pub(crate) fn choose_step<'a>(steps: &'a [Step], isa: Option<&Isa>) -> Option<&'a Step> {
    let Some(isa) = isa else { return steps.iter().find(|step| step.width == Width::Integer) };
    let is_supported = |step: &&Step| {
        step.width == Width::Vector(isa.vector_bytes)
            && step.operations.iter().filter_map(optional_primitive).all(|needed| isa.has(needed))
    };
    let step = steps.iter().find(is_supported)?;
    let is_signed_dot = |operation| matches!(operation, &Operation::Dot { signed: true, .. });
    let uses_specialty = match isa.specialty {
        None => true,
        Some(Specialty::FusedDot) => {
            step.word_bits == 16 && step.operations.iter().any(is_signed_dot)
        }
        Some(Specialty::Carryless) => false,
    };
    uses_specialty.then_some(step)
}

fn optional_primitive(operation: &Operation) -> Option<Primitive> {
    match operation {
        Operation::Spread { .. } => Some(Primitive::Spread),
        Operation::DotLow { signed: false, .. } => Some(Primitive::DotLowUnsigned),
        Operation::DotLow { signed: true, .. } => Some(Primitive::DotLowSigned),
        Operation::BlendHalves(..)
        | Operation::Unzip { order: RunOrder::InLanes | RunOrder::Crossed, .. } => {
            Some(Primitive::Lanes)
        }
        _ => None,
    }
}

pub(super) fn schedule(
    family: &Family,
    step: &Step,
    isa: Option<&Isa>,
    layout: &KeyLayout,
    may_batch: bool,
) -> (super::Code, Summary) {
    let (block_bytes, stream_starts) = (family.input_bytes(), layout.starts(&step.streams));
    let prefetches = isa.is_some_and(|isa| isa.prefetches);
    let routine = |blocks: usize, step: Step, prefetch: Option<Prefetch>| {
        let key_loads = registers::choose_key_loads(&step, isa);
        let whole = Planner { step: &step, isa, key_loads, block_bytes, blocks }.whole_block();
        Routine { blocks, step, key_loads, whole, prefetch: prefetch.filter(|_| prefetches) }
    };
    let prefetch = Prefetch { distance: PREFETCH_DISTANCE, above: L2_BYTES };
    let single = routine(1, step.clone(), Some(prefetch));

    // The hardware prefetcher follows one sequence of addresses in each page. If each block of a
    // batch has its own pages, the hardware follows every block, and is faster than prefetch
    // instructions. If blocks share a page, the hardware cannot follow them. The batch then needs
    // prefetch instructions even for input in the L2 cache, and input that is too long for the L2
    // cache is hashed faster one block at a time.
    let shares_pages = block_bytes < PAGE_BYTES;
    let chosen = isa.filter(|_| may_batch).and_then(|isa| batch::choose(step, isa, block_bytes));
    let batch = chosen.map(|(blocks, step)| {
        let distance = PREFETCH_DISTANCE.max(blocks * block_bytes);
        let prefetch = shares_pages.then_some(Prefetch { distance, above: L1_BYTES });
        Batch { routine: routine(blocks, step, prefetch), takes_long_inputs: !shares_pages }
    });

    let short = (family.shortest_input_bytes() < block_bytes).then(|| {
        let planner = Planner { step, isa, key_loads: single.key_loads, block_bytes, blocks: 1 };
        planner.short_block()
    });
    let code = Code {
        table_bytes: table_bytes(&layout.copies),
        stream_starts,
        fuses_dots: isa.is_some_and(|isa| isa.specialty == Some(Specialty::FusedDot)),
        single,
        batch,
        short,
        delays_results: block_bytes < PAGE_BYTES,
    };
    let summary = summary::summary(&code, isa);
    (super::Code::Multiply(Box::new(code)), summary)
}

impl Code {
    /// How far past its position a step reads the key table.
    pub(crate) fn key_span(&self) -> usize {
        let step = &self.single.step;
        let starts = step.operations.iter().filter_map(|operation| match *operation {
            Operation::Key(stream) => Some(self.stream_starts[stream]),
            _ => None,
        });
        starts.max().unwrap_or(0) + step.load_bytes()
    }
}
