//! Hashing several blocks together, so that they share each load of the key.
//!
//! Every block is hashed with the same key. A *batch* runs the same step on two or four consecutive
//! blocks at once, each with its own sums, and so loads each key vector once instead of once per
//! block. That helps only if the loads limit the step's speed. Otherwise it is a little slower,
//! because a shared key vector takes an instruction of its own, whereas an unshared one is a memory
//! operand of the addition.

use super::registers::{KeyLoads, choose_key_loads, most_live_values};
use crate::isa::Isa;
use crate::lower::{Finish, Operation, Step, StepBuilder, Value};

/// Pairs of (blocks in a batch, most arithmetic instructions per load). A batch is faster than
/// single blocks only if the step's ratio is within that limit. Current CPUs run about two
/// arithmetic instructions per vector load. Four blocks get a higher limit, because they also share
/// the loop's overhead and the final shuffles.
const SIZES: [(usize, usize); 2] = [(4, 3), (2, 2)];
/// The registers that a dot product needs beyond its operands.
const SCRATCH_REGISTERS: usize = 2;

/// The number of blocks in a batch and the batch's step, if batching is worthwhile.
pub(super) fn choose(step: &Step, isa: &Isa, block_bytes: usize) -> Option<(usize, Step)> {
    // A step that extended past the end of its block would read the next block instead of zeros.
    let fits_blocks = step.message_offset(step.count - 1) + step.message_span() <= block_bytes;
    let has_columns = matches!(step.finish, Finish::Columns { .. });
    if !fits_blocks || !isa.unrolls_loops || has_columns {
        return None;
    }
    let smallest = |blocks: usize| {
        let orders = [Order::BlockByBlock, Order::SumBySum];
        let steps = orders.map(|order| replicate(step, blocks, block_bytes, order));
        steps.into_iter().min_by_key(most_live_values).map(|step| (blocks, step))
    };
    let fits =
        |(_, step): &(usize, Step)| most_live_values(step) + SCRATCH_REGISTERS <= isa.registers;
    // A batch also reduces its totals together, in vectors, which pays whatever limits the step.
    let reduces = matches!(step.finish, Finish::Wrapped { .. });
    let is_worthwhile =
        |&(_, most): &(usize, usize)| reduces || arithmetic(step) <= most * loads(step, isa);
    SIZES.into_iter().filter(is_worthwhile).filter_map(|(blocks, _)| smallest(blocks)).find(fits)
}

/// The step's loads, without those of key vectors that are still in registers from earlier steps.
fn loads(step: &Step, isa: &Isa) -> usize {
    let has_shifted_keys = step.key_reuse.as_ref().is_some_and(|it| it.right_streams.is_some());
    match has_shifted_keys && choose_key_loads(step, Some(isa)) == KeyLoads::Shared {
        // Only the last pass loads its two key vectors.
        true => step.loads() - 2 * (step.sums.len() - 1),
        false => step.loads(),
    }
}

/// An estimate of the step's instructions other than loads. A dot product of signed 16-bit words
/// is a multiplication and an addition. Other dot products multiply each half of the words
/// separately, and need two shuffles to separate the halves.
fn arithmetic(step: &Step) -> usize {
    let instructions = |operation: &Operation| match operation {
        Operation::Dot { signed: true, .. } if step.word_bits == 16 => 2,
        Operation::Dot { .. } => 6,
        Operation::DotLow { .. } => 2,
        Operation::Multiply(..) => 1,
        _ => 0,
    };
    step.operations.iter().map(instructions).sum::<usize>() + step.others()
}

/// The order in which a batch's step updates its sums, which decides what waits in registers.
#[derive(Clone, Copy)]
enum Order {
    /// All the sums of one block, then those of the next. The key vectors stay in registers.
    BlockByBlock,
    /// One sum of every block, then the next sum. The message vectors stay in registers.
    SumBySum,
}

/// `step` on `blocks` consecutive blocks. The sums of each block follow those of the one before.
fn replicate(step: &Step, blocks: usize, block_bytes: usize, order: Order) -> Step {
    let per_block = step.sums.len();
    let mut indices: Vec<usize> = (0..blocks * per_block).collect();
    if let Order::SumBySum = order {
        indices.sort_by_key(|index| index % per_block);
    }
    let (mut builder, mut sums) = (StepBuilder::default(), vec![Value(0); indices.len()]);
    for index in indices {
        let block = Block { number: index / per_block, bytes: block_bytes, step };
        sums[index] = block.copy(step.sums[index % per_block], &mut builder);
    }
    Step { operations: builder.operations, sums, ..step.clone() }
}

/// One block of a batch.
struct Block<'a> {
    number: usize,
    bytes: usize,
    step: &'a Step,
}

impl Block<'_> {
    /// Adds the operations that compute `value` for this block. The builder merges equal operations,
    /// which is how the blocks come to share the loads of the key.
    fn copy(&self, value: Value, builder: &mut StepBuilder) -> Value {
        let operation = match self.step.operations[value.0] {
            Operation::Message(at) | Operation::Middle { at, .. } => {
                Operation::Message(self.number * self.bytes + at)
            }
            Operation::Sum(index) => Operation::Sum(self.number * self.step.sums.len() + index),
            // No step of a batch extends past its block.
            Operation::Trim { value, .. } => return self.copy(value, builder),
            other => other.map_operands(|operand| self.copy(operand, builder)),
        };
        builder.push(operation)
    }
}
