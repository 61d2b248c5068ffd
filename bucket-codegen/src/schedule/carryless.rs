//! Carry-less NH on one vector width, as straight runs of plain operations (docs/clnh.md).
//!
//! A loop takes whole groups of stripes. What is left is hashed in runs of half, a quarter and so
//! on of a group, so that a stripe's weight is a constant everywhere but at a group's end and in
//! the ending.

use super::{Facts, Schedule};
use crate::isa::{CACHE_LINE, Isa, L2_BYTES, Specialty};
use bucket_core::__generator::Clnh;
use std::ops::Range;

const STRIPE: usize = Clnh::STRIPE_BYTES;
const UNIT: usize = Clnh::UNIT_BYTES;
/// Longer groups gain little, and streams buffer one.
const MOST_STRIPES: usize = 8;
const LANE: usize = 16;
const PREFETCH_DISTANCE: usize = 4096;

/// One vector, by its offset from the start of a run.
#[derive(Clone, Copy)]
pub(crate) enum Operand {
    /// In the stripe before the run.
    Before(usize),
    Message(usize),
    /// In a message that may end before the vector does.
    Padded(usize),
    Key(usize),
}

/// Where products are added up.
#[derive(Clone, Copy)]
pub(crate) enum Sum {
    /// The running sum, of which Q takes a copy after each stripe of the message.
    Running,
    /// The products of the code's last stripe, which only P takes.
    Closing,
}

pub(crate) enum Step {
    /// Fetches the cache lines at these offsets.
    Prefetch(Vec<usize>),
    /// Adds the products of one or two vectors, each of them the XOR of its operands.
    Multiply(Sum, Vec<Vec<Operand>>),
    /// Adds the running sum to Q, times x to this power.
    Weigh(u32),
    /// Sets the running sum aside, with others that are to take this power after the loop.
    Defer(u32),
    /// Adds the running sum to Q, at the weight that follows this many more stripes.
    WeighAfter(usize),
}

/// Whole stripes, without a branch.
pub(crate) struct Run {
    pub(crate) stripes: usize,
    pub(crate) steps: Vec<Step>,
}

/// The ways in which an input ends, after its whole stripes.
pub(crate) struct Endings {
    /// With no further byte.
    pub(crate) even: Vec<Step>,
    /// With up to one unit.
    pub(crate) short: Vec<Step>,
    /// Before `short`, if there was a stripe: that stripe's second unit is still owed a product.
    pub(crate) overhang: Vec<Step>,
    /// With more than one unit.
    pub(crate) long: Vec<Step>,
}

pub(crate) struct Code {
    pub(crate) chained: bool,
    /// Whether to hide the key's address, so that no part of it is hoisted onto the stack. That
    /// takes `unsafe`, which portable code may not have.
    pub(crate) hides_key: bool,
    /// Inputs longer than this are prefetched, even if the caller does not say that they come from
    /// memory.
    pub(crate) prefetch_above: usize,
    /// The loop's body.
    pub(crate) group: Run,
    /// The powers that the loop defers.
    pub(crate) deferred: Vec<u32>,
    /// After the loop, each of these runs if it fits.
    pub(crate) remainders: Vec<Run>,
    pub(crate) endings: Endings,
}

/// The code for `isa`, or for plain integers; `None` if `isa` cannot multiply without carries.
pub(super) fn schedule(clnh: &Clnh, isa: Option<&Isa>) -> Option<(super::Code, Facts)> {
    if isa.is_some_and(|isa| isa.specialty != Some(Specialty::Carryless)) {
        return None;
    }
    let fitting = (clnh.words / Clnh::STRIPE_WORDS).min(MOST_STRIPES);
    // Beside a product in plain integers, a loop's overhead does not show.
    let levels = isa.map_or(0, |_| fitting.ilog2());
    let scheduler = Scheduler {
        chained: clnh.is_chained(),
        vector_bytes: isa.map_or(LANE, |isa| isa.vector_bytes),
        // With a load for each line, the CPU's own prefetcher keeps up, and ours only takes slots.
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
    let facts = facts(clnh, &code, scheduler.vector_bytes, isa);
    Some((super::Code::Carryless(code), facts))
}

fn facts(clnh: &Clnh, code: &Code, vector_bytes: usize, isa: Option<&Isa>) -> Facts {
    let (stripes, columns) = (code.group.stripes, STRIPE / vector_bytes);
    let products = clnh.products() * LANE / vector_bytes;
    // The sum and two products; with the chain code, also a stripe and the parts of Q.
    let wanted = 3 + if code.chained { columns + 2 + code.deferred.len() } else { 0 };
    Facts {
        schedule: Schedule::Unrolled,
        reason: format!("it is the family's only one; here, turns of {} bytes", stripes * STRIPE),
        costs: Vec::new(),
        operations: format!("{products} carry-less products on {} bits a block", 8 * vector_bytes),
        registers: wanted,
        spills: 0,
        allocates_registers: false,
        // A load, the XOR with the key, the product, and its addition.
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
                _ if stripe + 1 == stripes => Step::WeighAfter(stripes),
                0 => Step::Weigh(0),
                power => Step::Defer(power),
            }));
        }
        Run { stripes, steps }
    }

    /// A multiple of twice `stripes` has gone before, so every weight is known.
    fn remainder(&self, stripes: usize) -> Run {
        let weighed = |stripe: usize| {
            let weight = Step::Weigh((stripe + 1).trailing_zeros());
            self.stripe(stripe).into_iter().chain(self.if_chained(weight))
        };
        Run { stripes, steps: (0..stripes).flat_map(weighed).collect() }
    }

    fn stripe(&self, stripe: usize) -> Vec<Step> {
        self.multiply(Sum::Running, stripe * STRIPE..(stripe + 1) * STRIPE, |at| {
            let before = at.checked_sub(STRIPE).map_or(Operand::Before(at), Operand::Message);
            self.if_chained(before).into_iter().chain([Operand::Message(at), Operand::Key(at)])
        })
    }

    fn endings(&self) -> Endings {
        let owed = |sum, bytes: Range<usize>| {
            let steps = self.multiply(sum, bytes, |at| [Operand::Before(at), Operand::Key(at)]);
            self.if_chained(steps).unwrap_or_default()
        };
        Endings {
            even: owed(Sum::Closing, 0..STRIPE),
            short: self.last_stripe(UNIT),
            overhang: owed(Sum::Running, UNIT..STRIPE),
            long: self.last_stripe(STRIPE),
        }
    }

    /// A stripe that is padded to `length`, and the stripe of the code after it.
    fn last_stripe(&self, length: usize) -> Vec<Step> {
        let message =
            |at| if at + UNIT < length { Operand::Message(at) } else { Operand::Padded(at) };
        let mut steps = self.multiply(Sum::Running, 0..length, |at| {
            self.if_chained(Operand::Before(at)).into_iter().chain([message(at), Operand::Key(at)])
        });
        if self.chained {
            steps.push(Step::WeighAfter(1));
            let operands = |at| [message(at), Operand::Key(STRIPE + at)];
            steps.extend(self.multiply(Sum::Closing, 0..length, operands));
        }
        steps
    }

    /// Two vectors at a time, which is one three-way XOR to add up, or one shuffle on NEON.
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
