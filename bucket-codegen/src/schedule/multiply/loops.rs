//! Laying the steps along a block, as straight-line code or as loops.
//!
//! A whole block has a known length. If it has few products, all its steps are written out.
//! Otherwise it becomes a loop with several steps in each iteration, followed by the steps that are
//! left over. A short block's length is known only at run time, so it is a loop over its groups.

use super::KeyLoads;
use crate::isa::Isa;
use crate::lower::{Finish, Step};
use std::ops::Range;

/// The equivalent of `Isa::most_unrolled_products` for portable code.
const MAX_UNROLLED_INTEGER_PRODUCTS: usize = 512;
/// The most products in one iteration of a whole block's loop.
const PRODUCTS_PER_TURN: usize = 64;
/// The most steps in one iteration. With more, each load instruction advances so far between
/// iterations that the CPU's prefetcher stops following it.
const STEPS_PER_TURN: usize = 8;
/// The steps in one iteration of a short block's loop, which are enough to share most key loads.
const SHORT_TURN_STEPS: usize = 4;
/// In portable code, a group with at least this many steps stays a loop, for the compiler to vectorise.
const LOOPED_GROUP_STEPS: usize = 8;
/// Steps are reordered only within windows of this many, so that memory is read nearly in order.
const REORDERED_STEPS: usize = 16;

/// The steps of a whole block.
pub(crate) enum BlockLayout {
    /// A loop over the block's groups, which compilers vectorise. Only portable code uses it.
    Looped(GroupLoop),
    Unrolled {
        /// Whether steps alternate between two sets of sums, which hides each addition's latency.
        two_sets: bool,
        turns: Option<FixedLoop>,
        /// The steps after the loop, or all of them if there is no loop.
        rest: Vec<Call>,
    },
}

/// A loop with a fixed number of iterations, each of several steps.
pub(crate) struct FixedLoop {
    pub(crate) count: usize,
    /// The bytes of one block that an iteration reads.
    pub(crate) bytes: usize,
    /// The steps of one iteration. Their indices count from the start of the iteration.
    pub(crate) calls: Vec<Call>,
}

/// One call of the step function.
pub(crate) struct Call {
    pub(crate) index: usize,
    pub(crate) uses_second_set: bool,
    /// `Some` if the step extends past the end of the message. The value is the number of leading
    /// bytes in each vector of factors that hold message data; the rest must not be counted.
    pub(crate) valid: Option<usize>,
}

/// A loop that hashes `groups` groups in each iteration, for as long as that many remain.
pub(crate) struct GroupLoop {
    pub(crate) groups: usize,
    pub(crate) body: Body,
}

pub(crate) enum Body {
    /// The steps with these indices, written out.
    Listed(Vec<usize>),
    /// An inner loop over the steps of one group.
    Group,
    /// One such inner loop for each sum, which discards the other sums. Compilers recognise each loop
    /// as a dot product.
    GroupForEachSum,
}

pub(super) struct Planner<'a> {
    pub(super) step: &'a Step,
    pub(super) isa: Option<&'a Isa>,
    pub(super) key_loads: KeyLoads,
    pub(super) block_bytes: usize,
    /// The number of blocks that the step works on.
    pub(super) blocks: usize,
}

impl Planner<'_> {
    pub(super) fn whole_block(&self) -> BlockLayout {
        let Self { step, isa, block_bytes, blocks, .. } = *self;
        if isa.is_none() && self.prefers_plain_loop() {
            return BlockLayout::Looped(self.loop_of_single_groups());
        }
        let fits = |&index: &usize| {
            step.message_offset(index) + step.message_span() <= blocks * block_bytes
        };
        let whole_steps = (0..step.count).take_while(fits).count();
        let has_spare_registers =
            isa.is_some_and(|isa| isa.unrolls_loops && 8 * step.sums.len() <= isa.registers);
        let two_sets = has_spare_registers && whole_steps >= 16 && blocks == 1;
        let factor_bytes = block_bytes / step.message_vectors();
        let calls = |indices: Range<usize>| {
            let call = |index: usize| Call {
                index,
                uses_second_set: two_sets && index % 2 == 1,
                valid: (index >= whole_steps)
                    .then(|| factor_bytes.saturating_sub(index * step.load_bytes())),
            };
            self.order(indices).into_iter().map(call).collect()
        };

        let (most_unrolled, per_iteration) = self.unrolling();
        let is_loop =
            whole_steps * step.products() > most_unrolled && whole_steps >= 2 * per_iteration;
        let count = if is_loop { whole_steps / per_iteration } else { 0 };
        let bytes = per_iteration * step.group_bytes / step.per_group;
        let turns = is_loop.then(|| FixedLoop { count, bytes, calls: calls(0..per_iteration) });
        BlockLayout::Unrolled { two_sets, turns, rest: calls(count * per_iteration..step.count) }
    }

    /// The most products in a block without a loop, and the steps in each iteration of a longer block.
    fn unrolling(&self) -> (usize, usize) {
        let products = self.step.products();
        let (most_unrolled, per_iteration) = match (self.isa, self.step.finish) {
            (Some(isa), _) if !isa.unrolls_loops => return (isa.most_unrolled_products, 1),
            (Some(isa), _) if self.blocks > 1 => {
                (isa.most_unrolled_products, PRODUCTS_PER_TURN / 4)
            }
            (Some(isa), _) => {
                (isa.most_unrolled_products, PRODUCTS_PER_TURN.min(STEPS_PER_TURN * products))
            }
            // Portable NH is as fast with short iterations, and compiles much faster.
            (None, Finish::Totals) => (PRODUCTS_PER_TURN, PRODUCTS_PER_TURN / 4),
            (None, _) => (MAX_UNROLLED_INTEGER_PRODUCTS, PRODUCTS_PER_TURN),
        };
        let steps = (per_iteration / products).max(2).next_power_of_two();
        // If an iteration is whole groups, the offsets of its loads are constants.
        let unit = if self.has_short_groups() { self.step.per_group } else { 1 };
        (most_unrolled, steps.next_multiple_of(unit))
    }

    /// Whether one group is short enough to be written out in an iteration.
    fn has_short_groups(&self) -> bool {
        self.step.per_group * self.step.products() <= PRODUCTS_PER_TURN
    }

    /// Whether portable code is faster as a simple loop over groups. That was measured only for NH.
    fn prefers_plain_loop(&self) -> bool {
        let step = self.step;
        let is_long = step.count * step.products() > MAX_UNROLLED_INTEGER_PRODUCTS / 4;
        matches!(step.finish, Finish::Totals)
            && match (step.word_bits, step.per_group) {
                // Compilers cannot vectorise 64-bit products, so those gain from being unrolled.
                (64, _) => !self.has_short_groups(),
                (_, LOOPED_GROUP_STEPS..) => true,
                _ => is_long,
            }
    }

    /// Steps that share key vectors are one group apart. When registers are short, those steps run
    /// consecutively: the first step of each group, then the second step of each, and so on.
    fn order(&self, indices: Range<usize>) -> Vec<usize> {
        let mut indices: Vec<usize> = indices.collect();
        if self.key_loads == KeyLoads::LeftShared {
            indices.sort_by_key(|index| (index / REORDERED_STEPS, index % self.step.per_group));
        }
        indices
    }

    pub(super) fn short_block(&self) -> Vec<GroupLoop> {
        let groups = SHORT_TURN_STEPS / self.step.per_group;
        let keeps_keys = matches!(self.key_loads, KeyLoads::Shared | KeyLoads::LeftShared);
        let unrolled = (self.isa.is_some() && keeps_keys && groups > 1).then(|| GroupLoop {
            groups,
            body: Body::Listed(self.order(0..groups * self.step.per_group)),
        });
        unrolled.into_iter().chain([self.loop_of_single_groups()]).collect()
    }

    fn loop_of_single_groups(&self) -> GroupLoop {
        let is_vectorised_later = self.isa.is_none() && self.step.per_group >= LOOPED_GROUP_STEPS;
        let body = if is_vectorised_later { Body::GroupForEachSum } else { Body::Group };
        GroupLoop { groups: 1, body }
    }
}
