//! The cost model: rough estimates of a kernel's run time and compile time.
//!
//! The run time has two parts. Computing is the instruction count of one block at a fixed rate, times
//! the number of blocks. Fetching is the data that does not fit the L1 cache, at the L2 cache's rate.
//! The estimate is the larger part plus a share of the smaller. It only has to order the candidates
//! of one family, because the search rescales it by measured times.

use crate::isa::{ISAS, Isa, Specialty};
use crate::lower::{Finish, Lowered, Operation, Step};
use crate::schedule::multiply::choose_step;
use crate::schedule::{KeyLayout, table_bytes};
use bucket_core::__generator::{Clnh, Features, Parameters, Shape, parameters, shape};
use bucket_core::Family;

const L1_BYTES: f64 = crate::isa::L1_BYTES as f64;
/// The bandwidth of the L2 cache, in bytes per cycle.
const L2_RATE: f64 = 40.0;
/// The cycles of a call and its dispatch.
const CALL: f64 = 10.0;
/// The cost of compiling the trial program without its kernel.
const BASE_COMPILE_COST: f64 = 0.6;

#[derive(Clone, Copy)]
pub(super) struct Estimate {
    /// The run time for the whole message.
    pub(super) cycles: f64,
    /// Roughly the seconds that generating and compiling take on a slow core.
    pub(super) compile_cost: f64,
}

/// The cost of one block, if everything that it reads is in the L1 cache.
struct Block {
    /// The cycles that are proportional to the block's length.
    running: f64,
    /// The cycles that even a short block takes.
    finishing: f64,
    /// The working set that must stay cached: the key table of a multiplying family, or the buckets
    /// and half of the block for bucket, cage and grid.
    reused_bytes: usize,
    compile_cost: f64,
}

pub(super) fn estimate(family: &Family, message_bytes: usize, cpu: Features) -> Estimate {
    let isas: Vec<&Isa> = ISAS.iter().rev().filter(|isa| cpu.contains(isa.needs())).collect();
    let input = family.input_bytes();
    let (whole, rest) = (message_bytes / input, message_bytes % input);
    let block = match (parameters(family), shape(family), Lowered::new(family, None)) {
        (Parameters::Clnh(clnh), ..) => carryless(clnh, &isas),
        (_, Some(shape), _) => xor(shape, &isas, whole, rest > 0),
        (.., Lowered::Multiply(steps)) => multiply(family, &steps, &isas),
        _ => unreachable!("every other family multiplies"),
    };

    let each = block.running + block.finishing;
    let last = match rest {
        0 => 0.0,
        // A short block runs in a loop, and ends with a masked load.
        _ if family.shortest_input_bytes() < input => {
            1.15 * block.running * rest as f64 / input as f64 + block.finishing + 2.0 * CALL
        }
        // The other families copy the rest into a zeroed block, and wipe that afterwards.
        _ => each + (2 * input + rest) as f64 / 32.0 + 4.0 * CALL,
    };
    let computing = CALL + whole as f64 * each + last;

    let blocks = message_bytes.div_ceil(input) as f64;
    let streamed = message_bytes as f64 + blocks * family.output_bytes() as f64;
    let reused = block.reused_bytes as f64;
    let fetching = match streamed + reused <= L1_BYTES {
        true => 0.0,
        false => {
            let evicted = (2.0 * (reused + input as f64) / L1_BYTES - 1.0).clamp(0.0, 1.0);
            (streamed + evicted * blocks * reused) / L2_RATE
        }
    };
    // Computing and fetching overlap, but not completely.
    let cycles = computing.max(fetching) + 0.3 * computing.min(fetching);
    Estimate { cycles, compile_cost: BASE_COMPILE_COST + block.compile_cost }
}

fn multiply(family: &Family, steps: &[Step], isas: &[&Isa]) -> Block {
    let vector = isas.iter().find_map(|&isa| Some((Some(isa), choose_step(steps, Some(isa))?)));
    let (isa, step) =
        vector.or_else(|| Some((None, choose_step(steps, None)?))).expect("it is portable");
    // The instructions per product, including the addition to the sum. A full-width vector product
    // takes 6, because its results fill two registers. Signed 16-bit words need only 2, because
    // CPUs have a dot-product instruction for them.
    let per_product = match parameters(family) {
        _ if step.word_bits == 64 => 4.0,
        _ if step.operations.iter().any(|it| matches!(it, Operation::DotLow { .. })) => 2.0,
        Parameters::Nh(nh) if nh.word_bits == 16 && !nh.signed && isa.is_some() => 6.0,
        Parameters::Nh(nh) if nh.word_bits == 16 || isa.is_none() => 2.0,
        Parameters::Nh(_) => 6.0,
        Parameters::Mmh(mmh) if !mmh.star && isa.is_some() => 6.0,
        _ => 1.0,
    };
    let operations = per_product * step.products() as f64 + step.others() as f64;
    let per_step = operations / 2.5 + step.loads() as f64 / 8.0;
    let sums = step.sums.len() as f64;
    let reducing = match step.finish {
        Finish::Totals => 0.0,
        Finish::Wrapped { .. } => 3.0 * sums,
        Finish::Columns { .. } => 10.0 * sums,
    };
    let written_steps = step.count.min(512usize.div_ceil(step.products()));
    Block {
        running: per_step * step.count as f64,
        finishing: 4.0 + 2.0 * sums + reducing,
        reused_bytes: table_bytes(&KeyLayout::new(&step.streams).copies),
        compile_cost: (written_steps * step.operations.len()) as f64 / 2500.0,
    }
}

fn carryless(clnh: &Clnh, isas: &[&Isa]) -> Block {
    let isa = isas.iter().find(|isa| isa.specialty == Some(Specialty::Carryless));
    let per_product = isa.map_or(60.0, |isa| 16.0 / isa.vector_bytes as f64);
    let chaining = if clnh.is_chained() { 1.2 } else { 1.0 };
    Block {
        running: clnh.products() as f64 * per_product * chaining,
        finishing: 8.0 * clnh.distance as f64,
        reused_bytes: 16 * clnh.products(),
        compile_cost: 0.3,
    }
}

fn xor(shape: Shape, isas: &[&Isa], whole_blocks: usize, pads: bool) -> Block {
    let Shape { word_bytes, words, buckets, fan_out, .. } = shape;
    let vector_bytes = isas.iter().map(|isa| isa.vector_bytes).max().unwrap_or(8);
    let instructions = (words * fan_out + buckets) as f64;
    // Straight-line code slows down once it outgrows the instruction caches.
    let fetching = (instructions / 1500.0).log2().clamp(0.0, 4.0) / 8.0;
    let once = instructions * (0.5 + fetching) + buckets as f64;
    let (running, per_second) = match vector_bytes / word_bytes {
        lanes if word_bytes < 16 => {
            // Whole batches are transposed, and the other blocks go through plain integers.
            let transposing = (words + buckets) as f64 * f64::from(1 + lanes.ilog2());
            let (batches, others) =
                (whole_blocks / lanes, whole_blocks % lanes + usize::from(pads));
            let all = batches as f64 * (once + transposing) + others as f64 * once;
            (all / (whole_blocks + usize::from(pads)) as f64, 1200.0)
        }
        _ if isas.is_empty() => (once * (word_bytes / 16) as f64, 1200.0),
        _ => (once * word_bytes.div_ceil(vector_bytes) as f64, 8000.0),
    };
    Block {
        running,
        finishing: 0.0,
        reused_bytes: (words / 2 + buckets) * word_bytes,
        compile_cost: instructions / per_second,
    }
}
