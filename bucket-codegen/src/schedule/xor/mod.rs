//! Scheduling for the families that XOR each word into a few buckets: bucket, cage and grid.
//!
//! The key says which words go to which buckets, so a kernel for a known key is straight-line code
//! with constant addresses. A hash has far more buckets than a CPU has registers. The order of the
//! XORs therefore decides how often a word is loaded again, and how often an unfinished bucket
//! goes through memory. For each instruction set, this module works in four steps:
//!
//! 1. `candidate` splits the block into tiles, and orders each tile's XORs. It does so once for
//!    each schedule, with the algorithms in `by_bucket` and `by_word`.
//! 2. `cost` estimates each candidate's time, and the cheapest is used for input in the cache.
//! 3. Method 1 is used for input from main memory, because it reads the block in order. If Method 1
//!    is not a candidate (the words are narrow, or the user chose another schedule), the cheapest
//!    candidate is used there too.
//! 4. `form` adds prefetches to the code for input from memory, and `placement` translates both
//!    forms to the machine's registers and addresses.
//!
//! The result is the plain data in `code`. Targets without inline assembly get `portable`'s code.

mod by_bucket;
mod by_word;
mod candidate;
mod code;
mod cost;
mod form;
mod grouping;
mod instructions;
mod placement;
mod portable;
mod scheduler;

pub(crate) use code::{Buffer, Cache, Form, Function, Operand, VectorCode, Walk};
pub(crate) use instructions::{Instruction, PrefetchBase};
pub(crate) use portable::{Fetch, PortableCode, Statement};

use super::{Code, Schedule, Summary};
use crate::isa::{Assembly, Isa};
use crate::lower::Graph;
use bucket_core::__generator::Shape;
use candidate::Candidate;
use code::Prefetching;
use form::{form, prefetching};
use instructions::Counts;

/// Whether `schedule` can be written in `isa`'s assembly.
pub(super) fn has_vector_form(shape: Shape, isa: &Isa, schedule: Schedule) -> bool {
    let fills_vectors = match schedule {
        Schedule::Interleaved => shape.words * shape.word_bytes >= isa.vector_bytes,
        _ => shape.word_bytes >= 16,
    };
    fills_vectors && isa.assembly.is_some() && isa.specialty.is_none()
}

/// Schedules `graph` for `isa`, or as portable code if `isa` is `None`. `schedules` has one entry
/// if the user chose a schedule. Returns `None` if the portable code is the better choice on `isa`.
pub(super) fn schedule(
    graph: &Graph,
    isa: Option<&'static Isa>,
    schedules: &[Schedule],
    may_be_unsafe: bool,
) -> Option<(Code, Summary)> {
    let Some(isa) = isa else {
        let (code, summary) = portable::schedule(graph, schedules, may_be_unsafe);
        return Some((Code::PortableXor(code), summary));
    };
    let (shape, assembly) = (graph.shape, isa.assembly.as_ref()?);
    let is_forced = schedules.len() == 1;
    let is_worth_transposing = isa.vector_bytes / shape.word_bytes >= assembly.fewest_lanes;
    if shape.word_bytes < 16 && !is_worth_transposing && !is_forced {
        return None;
    }
    let candidates: Vec<Candidate> = (schedules.iter())
        .filter(|&&schedule| has_vector_form(shape, isa, schedule))
        .map(|&schedule| Candidate::new(graph, isa, assembly, schedule))
        .collect();
    let costs: Vec<(Schedule, usize)> = (candidates.iter())
        .map(|candidate| (candidate.schedule, cost::estimate(candidate)))
        .collect();
    let (in_cache, _) = candidates.iter().zip(&costs).min_by_key(|(_, (_, cost))| cost)?;
    let method1 = candidates.iter().find(|candidate| candidate.schedule == Schedule::Method1);
    let from_memory = method1.unwrap_or(in_cache);

    let code = VectorCode {
        isa,
        assembly,
        shape,
        in_cache: form(in_cache, Prefetching::default()),
        from_memory: form(from_memory, prefetching(from_memory)),
    };
    let mut reason = String::from(match (is_forced, costs.len()) {
        (true, _) => "it was asked for",
        (_, 1) => "no other uses vectors for such narrow words",
        _ => "it has the lowest estimated cost",
    });
    if from_memory.schedule != in_cache.schedule {
        reason += &format!("; input from memory takes {}", from_memory.schedule);
    }
    let instructions = || code.in_cache.functions.iter().flat_map(|it| &it.instructions);
    let summary = Summary {
        schedule: in_cache.schedule,
        reason,
        costs,
        operations: operations(in_cache),
        registers: placement::registers_written(instructions()),
        spills: in_cache.spills.len(),
        allocates_registers: true,
        code_bytes: code_bytes(instructions(), assembly),
    };
    Some((Code::VectorXor(code), summary))
}

/// The operation counts, for the kernel's header and its report.
fn operations(candidate: &Candidate) -> String {
    let Candidate { schedule, shape, width, counts, .. } = candidate;
    let scope = match shape.word_bytes / width {
        0 => format!("for {} transposed blocks", width / shape.word_bytes),
        1 => "a block".into(),
        times => format!("{times} times a block"),
    };
    let Counts { loads, xors, stores, .. } = counts;
    let bits = 8 * width;
    format!("{schedule}; {loads} loads, {xors} XORs and {stores} stores of {bits} bits, {scope}")
}

/// An estimate of the machine code's length.
fn code_bytes<'a>(
    instructions: impl Iterator<Item = &'a Instruction<Operand>>,
    assembly: &Assembly,
) -> usize {
    let [plain, addressed] = assembly.instruction_bytes;
    let length = |instruction: &Instruction<Operand>| match (instruction, instruction.source()) {
        (Instruction::Store(..), _) | (_, Some(Operand::Memory(..))) => addressed,
        _ => plain,
    };
    instructions.map(length).sum()
}
