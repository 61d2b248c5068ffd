//! Scheduling carry-less NH, which docs/clnh.md defines.
//!
//! The message is a sequence of 128-byte *stripes*. Each 16 bytes are XORed with the key, and their two
//! halves are multiplied without carries. The products are XORed into a running sum, which ends as
//! the result P. With the *chain code* (`distance = 2`), each stripe is first XORed with the one
//! before it, and there is a second result Q: after stripe j, Q gains the running sum times x^ν(j),
//! where ν(j) is the number of trailing zeros of j. That power of x is the stripe's *weight*.
//!
//! A loop hashes *groups* of up to eight stripes. The remaining stripes are hashed in runs of half a
//! group, a quarter of a group, and so on. So each run starts at a multiple of its own length, and
//! the weights are constants everywhere except at the end of a group and in the last, partial stripe.

use super::{Schedule, Summary};
use crate::isa::{CACHE_LINE, Isa, L2_BYTES, PREFETCH_DISTANCE, Specialty};
use bucket_core::__generator::Clnh;
use std::ops::Range;

const STRIPE: usize = Clnh::STRIPE_BYTES;
const UNIT: usize = Clnh::UNIT_BYTES;
/// Longer groups are hardly faster, and a MAC's stream has to buffer one group.
const MAX_STRIPES: usize = 8;
const LANE: usize = 16;

/// One vector to load, by its offset from the start of a run.
#[derive(Clone, Copy)]
pub(crate) enum Operand {
    /// From the stripe that precedes the run.
    Before(usize),
    Message(usize),
    /// From the message, which may end before the vector does. The missing bytes are zero.
    Padded(usize),
    Key(usize),
}

/// Where products are added up.
#[derive(Clone, Copy)]
pub(crate) enum Sum {
    /// The running sum, which is added to Q after each stripe of the message.
    Running,
    /// The chain code has one more stripe than the message. Its products are added only to P.
    Closing,
}

pub(crate) enum Step {
    /// Fetches the cache lines at these offsets.
    Prefetch(Vec<usize>),
    /// Adds the products of one or two vectors to a sum. Each vector is the XOR of its operands.
    Multiply(Sum, Vec<Vec<Operand>>),
    /// Adds the running sum, times x to this power, to Q.
    AddWeighted(u32),
    /// Like `AddWeighted`, but adds the sum to a separate accumulator for this power of x.
    /// The accumulator is multiplied by its weight only once, after the loop.
    Defer(u32),
    /// Like `AddWeighted`, for a weight that is known only at run time. It is the weight of
    /// stripe j, where j is this value plus the number of stripes before the run.
    AddWeightedAfter(usize),
}

/// Straight-line code for a number of whole stripes.
pub(crate) struct Run {
    pub(crate) stripes: usize,
    pub(crate) steps: Vec<Step>,
}

/// The code for what follows the input's whole stripes. A *unit* is half a stripe.
pub(crate) struct Endings {
    /// For an input that has no further bytes.
    pub(crate) no_units: Vec<Step>,
    /// For up to one more unit.
    pub(crate) one_unit: Vec<Step>,
    /// Runs before `one_unit` if the input has at least one whole stripe. With the chain code, the
    /// second unit of the previous stripe is still multiplied in the last stripe, even though the
    /// message has no bytes in that unit. Empty without the chain code.
    pub(crate) overhang: Vec<Step>,
    /// For more than one unit.
    pub(crate) two_units: Vec<Step>,
}

pub(crate) struct Code {
    /// Whether the family has the chain code.
    pub(crate) chained: bool,
    /// Whether to hide the key's address from the optimiser, which would otherwise hoist loads out of
    /// the loop and spill the key onto the stack. That needs `unsafe`, so portable code does not.
    pub(crate) hides_key: bool,
    /// Inputs longer than this are prefetched, even if the caller does not say that they come from
    /// memory.
    pub(crate) prefetch_above: usize,
    /// The loop's body.
    pub(crate) group: Run,
    /// The powers that the loop uses in [`Step::Defer`].
    pub(crate) deferred: Vec<u32>,
    /// After the loop, each of these is run if enough stripes remain.
    pub(crate) remainders: Vec<Run>,
    pub(crate) endings: Endings,
}

/// The code for `isa`, or for plain integers; `None` if `isa` cannot multiply without carries.
pub(super) fn schedule(clnh: &Clnh, isa: Option<&Isa>) -> Option<(super::Code, Summary)> {
    if isa.is_some_and(|isa| isa.specialty != Some(Specialty::Carryless)) {
        return None;
    }
    let fitting = (clnh.words / Clnh::STRIPE_WORDS).min(MAX_STRIPES);
    // A product in plain integers is so slow that unrolling the loop would gain nothing.
    let levels = isa.map_or(0, |_| fitting.ilog2());
    let scheduler = Scheduler {
        chained: clnh.is_chained(),
        vector_bytes: isa.map_or(LANE, |isa| isa.vector_bytes),
        // If each load is a whole cache line, the CPU's own prefetcher keeps up. Prefetch instructions
        // would then only compete with the loads.
        prefetches: isa.is_some_and(|isa| isa.prefetches && isa.vector_bytes < CACHE_LINE),
    };
    let code = Code {
        chained: clnh.is_chained(),
        hides_key: isa.is_some(),
        prefetch_above: L2_BYTES,
        group: scheduler.group(1 << levels),
        deferred: (1..levels).filter(|_| clnh.is_chained()).collect(),
        remainders: (0..levels).rev().map(|level| scheduler.remainder(1 << level)).collect(),
        endings: scheduler.endings(),
    };
    let summary = summary(clnh, &code, scheduler.vector_bytes, isa);
    Some((super::Code::Carryless(code), summary))
}

fn summary(clnh: &Clnh, code: &Code, vector_bytes: usize, isa: Option<&Isa>) -> Summary {
    let (stripes, columns) = (code.group.stripes, STRIPE / vector_bytes);
    let products = clnh.products() * LANE / vector_bytes;
    // Registers hold the sum and two products. The chain code also needs a stripe and Q's parts.
    let wanted = 3 + if code.chained { columns + 2 + code.deferred.len() } else { 0 };
    Summary {
        schedule: Schedule::Unrolled,
        reason: format!(
            "it is the family's only one; here, a loop over {} bytes at a time",
            stripes * STRIPE
        ),
        costs: Vec::new(),
        operations: format!("{products} carry-less products on {} bits a block", 8 * vector_bytes),
        registers: wanted,
        spills: 0,
        allocates_registers: false,
        // Each vector takes four instructions: a load, the XOR with the key, the product and its XOR.
        code_bytes: (stripes + usize::from(code.chained))
            * columns
            * 4
            * isa.map_or(4, Isa::instruction_bytes),
    }
}

struct Scheduler {
    chained: bool,
    vector_bytes: usize,
    prefetches: bool,
}

impl Scheduler {
    fn group(&self, stripes: usize) -> Run {
        let mut steps = Vec::new();
        for stripe in 0..stripes {
            if self.prefetches {
                let lines = (stripe * STRIPE..).step_by(CACHE_LINE).take(STRIPE / CACHE_LINE);
                steps.push(Step::Prefetch(lines.map(|at| at + PREFETCH_DISTANCE).collect()));
            }
            steps.extend(self.stripe(stripe));
            steps.extend(self.if_chained(match (stripe + 1).trailing_zeros() {
                _ if stripe + 1 == stripes => Step::AddWeightedAfter(stripes),
                0 => Step::AddWeighted(0),
                power => Step::Defer(power),
            }));
        }
        Run { stripes, steps }
    }

    /// The number of earlier stripes is a multiple of twice `stripes`, so every weight is a constant.
    fn remainder(&self, stripes: usize) -> Run {
        let weighted = |stripe: usize| {
            let weight = Step::AddWeighted((stripe + 1).trailing_zeros());
            self.stripe(stripe).into_iter().chain(self.if_chained(weight))
        };
        Run { stripes, steps: (0..stripes).flat_map(weighted).collect() }
    }

    fn stripe(&self, stripe: usize) -> Vec<Step> {
        self.multiply(Sum::Running, stripe * STRIPE..(stripe + 1) * STRIPE, |at| {
            let before = at.checked_sub(STRIPE).map_or(Operand::Before(at), Operand::Message);
            self.if_chained(before).into_iter().chain([Operand::Message(at), Operand::Key(at)])
        })
    }

    fn endings(&self) -> Endings {
        let carried = |sum, bytes: Range<usize>| {
            let steps = self.multiply(sum, bytes, |at| [Operand::Before(at), Operand::Key(at)]);
            self.if_chained(steps).unwrap_or_default()
        };
        Endings {
            no_units: carried(Sum::Closing, 0..STRIPE),
            one_unit: self.last_stripe(UNIT),
            overhang: carried(Sum::Running, UNIT..STRIPE),
            two_units: self.last_stripe(STRIPE),
        }
    }

    /// The message's last stripe, padded to `length` bytes, and the chain code's extra stripe.
    fn last_stripe(&self, length: usize) -> Vec<Step> {
        let message =
            |at| if at + UNIT < length { Operand::Message(at) } else { Operand::Padded(at) };
        let mut steps = self.multiply(Sum::Running, 0..length, |at| {
            self.if_chained(Operand::Before(at)).into_iter().chain([message(at), Operand::Key(at)])
        });
        if self.chained {
            steps.push(Step::AddWeightedAfter(1));
            let operands = |at| [message(at), Operand::Key(STRIPE + at)];
            steps.extend(self.multiply(Sum::Closing, 0..length, operands));
        }
        steps
    }

    /// Multiplies two vectors at a time. AVX-512 then adds both products with one three-way XOR, and
    /// NEON lines up the factors of both with one shuffle.
    fn multiply<O: IntoIterator<Item = Operand>>(
        &self,
        sum: Sum,
        bytes: Range<usize>,
        operands: impl Fn(usize) -> O,
    ) -> Vec<Step> {
        let offsets = bytes.step_by(self.vector_bytes);
        let vectors: Vec<Vec<_>> = offsets.map(|at| operands(at).into_iter().collect()).collect();
        vectors.chunks(2).map(|pair| Step::Multiply(sum, pair.to_vec())).collect()
    }

    fn if_chained<T>(&self, value: T) -> Option<T> {
        self.chained.then_some(value)
    }
}
