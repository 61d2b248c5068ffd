//! Laying a multiply-and-add kernel's steps along a block.

use super::{Facts, Schedule};
use crate::isa::Isa;
use crate::lower::{Finish, Operation, Step};
use bucket_core::Family;

const PAGE_BYTES: usize = 4096;
/// What `Isa::most_unrolled_products` is to vectors.
const MOST_UNROLLED_INTEGER_PRODUCTS: usize = 512;
/// The products in the body of a long block's loop.
const PRODUCTS_PER_TURN: usize = 64;
/// The steps in the body of a short block's loop: enough to share most key loads.
const SHORT_TURN_STEPS: usize = 4;
/// Plain integers stay in a loop over a group of this many steps, which compilers vectorise.
const LOOPED_GROUP_STEPS: usize = 8;
/// Steps change places only within a run this long, so that memory is still read nearly in order.
const REORDERED_STEPS: usize = 16;
/// The steps in the body of a long block's loop. With more, each load strides so far that the CPU's
/// own prefetcher stops following it.
const STEPS_PER_TURN: usize = 8;
/// Far enough ahead to cover memory's latency at 30 GB/s, and the change of page.
const PREFETCH_DISTANCE: usize = 8192;

pub(crate) struct Code {
    pub(crate) step: Step,
    pub(crate) table_bytes: usize,
    /// Whether each step loads its key anew, since registers are too few to keep any.
    pub(crate) reloads_keys: bool,
    /// How far ahead each turn, and the steps after the turns, prefetch as much as they read.
    pub(crate) prefetch_distance: Option<usize>,
    pub(crate) whole: Whole,
    /// For a family that takes short blocks: the loops over their whole groups, longest first.
    /// One group of overhanging steps follows.
    pub(crate) short: Option<Vec<GroupLoop>>,
    /// Whether a MAC's next level runs one block late, so that it need not wait for the totals.
    pub(crate) delays_results: bool,
}

/// The steps of a whole block.
pub(crate) enum Whole {
    Looped(GroupLoop),
    Unrolled {
        /// Whether steps alternate between two sets of sums, which hides each addition's latency.
        two_sets: bool,
        turns: Option<Turns>,
        rest: Vec<Call>,
    },
}

/// A loop whose body is several steps.
pub(crate) struct Turns {
    pub(crate) count: usize,
    /// The message bytes of one turn.
    pub(crate) bytes: usize,
    /// Indices count from the start of the turn.
    pub(crate) calls: Vec<Call>,
}

pub(crate) struct Call {
    pub(crate) index: usize,
    pub(crate) uses_second_set: bool,
    /// For a step that reaches past the message's end: the bytes of factors that are left.
    pub(crate) valid: Option<usize>,
}

/// A loop that runs for as long as `message_bytes` remain.
pub(crate) struct GroupLoop {
    pub(crate) message_bytes: usize,
    /// How far its body reads into the key table, and how far each turn moves on.
    pub(crate) key_reach: usize,
    pub(crate) key_advance: usize,
    pub(crate) body: Body,
}

pub(crate) enum Body {
    /// These steps, written out.
    Listed(Vec<usize>),
    /// A loop over the steps of one group.
    Group,
    /// That loop once for each sum, keeping only this sum. Compilers recognise the dot product.
    GroupForEachSum,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum KeyLoads {
    /// Later steps reuse what earlier ones loaded.
    Shared,
    /// They do so only for the left factors.
    LeftShared,
    Reloaded,
    /// Each is loaded where it is used, with no need to force that.
    Single,
}

struct Planner<'a> {
    family: &'a Family,
    step: &'a Step,
    isa: Option<&'a Isa>,
    key_loads: KeyLoads,
}

pub(super) fn schedule(
    family: &Family,
    mut step: Step,
    isa: Option<&Isa>,
    table_bytes: usize,
) -> (super::Code, Facts) {
    let key_loads = choose_key_loads(&mut step, isa);
    let planner = Planner { family, step: &step, isa, key_loads };
    let whole = planner.whole_block();
    let short = (family.shortest_input_bytes() < family.input_bytes()).then(|| planner.short());
    let facts = planner.facts(&whole);
    let code = Code {
        step,
        table_bytes,
        reloads_keys: isa.is_some() && key_loads == KeyLoads::Reloaded,
        prefetch_distance: isa.filter(|isa| isa.prefetches).map(|_| PREFETCH_DISTANCE),
        whole,
        short,
        delays_results: family.input_bytes() < PAGE_BYTES,
    };
    (super::Code::Multiply(code), facts)
}

/// Keeps in registers as many key vectors as fit, and marks the loads that must not be kept.
fn choose_key_loads(step: &mut Step, isa: Option<&Isa>) -> KeyLoads {
    let Some(reuse) = &step.key_reuse else { return KeyLoads::Shared };
    let Some(isa) = isa else { return KeyLoads::Reloaded };
    // With one step in each turn, no load has another to merge with.
    if !isa.unrolls_loops {
        return KeyLoads::Single;
    }
    if reuse.live_vectors + step.sums.len().max(8) + 4 <= isa.registers {
        return KeyLoads::Shared;
    }
    let left_fits = isa.loads_afresh && 2 * step.sums.len() + 4 <= isa.registers;
    let Some(right_keys) = reuse.right_keys.as_ref().filter(|_| left_fits) else {
        return KeyLoads::Reloaded;
    };
    for key in right_keys {
        if let Operation::Key(at) = step.operations[key.0] {
            step.operations[key.0] = Operation::FreshKey(at);
        }
    }
    KeyLoads::LeftShared
}

impl Planner<'_> {
    fn whole_block(&self) -> Whole {
        let Self { family, step, isa, .. } = *self;
        if isa.is_none() && self.prefers_plain_loop() {
            return Whole::Looped(self.group_loop(1, self.group_body()));
        }
        let fits = |&index: &usize| {
            step.message_offset(index) + step.message_span() <= family.input_bytes()
        };
        let whole = (0..step.count).take_while(fits).count();
        let unrolls = isa.is_none_or(|isa| isa.unrolls_loops);
        let has_room = isa.is_some_and(|isa| 8 * step.sums.len() <= isa.registers);
        let two_sets = unrolls && has_room && whole >= 16;
        let calls = |indices: std::ops::Range<usize>| {
            let call = |index: usize| Call {
                index,
                uses_second_set: two_sets && index % 2 == 1,
                valid: (index >= whole)
                    .then(|| (family.input_bytes() / 2).saturating_sub(index * step.load_bytes)),
            };
            self.order(indices).into_iter().map(call).collect()
        };
        let (most, per_turn) = match (isa, &step.finish) {
            (Some(isa), _) => (
                isa.most_unrolled_products,
                PRODUCTS_PER_TURN.min(STEPS_PER_TURN * step.products()),
            ),
            // Portable NH is as fast in short turns, and compiles far sooner.
            (None, Finish::Totals) => (PRODUCTS_PER_TURN, PRODUCTS_PER_TURN / 4),
            (None, _) => (MOST_UNROLLED_INTEGER_PRODUCTS, PRODUCTS_PER_TURN),
        };
        let per_turn =
            if unrolls { (per_turn / step.products()).max(2).next_power_of_two() } else { 1 };
        let count = if whole * step.products() > most && whole >= 2 * per_turn {
            whole / per_turn
        } else {
            0
        };
        let bytes = per_turn * step.group_bytes / step.per_group;
        let turns = (count > 0).then(|| Turns { count, bytes, calls: calls(0..per_turn) });
        Whole::Unrolled { two_sets, turns, rest: calls(count * per_turn..step.count) }
    }

    /// Whether portable NH measures faster as a loop over groups, which compilers vectorise.
    fn prefers_plain_loop(&self) -> bool {
        let step = self.step;
        let is_long = step.count * step.products() > MOST_UNROLLED_INTEGER_PRODUCTS / 4;
        matches!(step.finish, Finish::Totals)
            && match (step.word_bits, step.per_group) {
                // Unrolled, 64-bit additions would be vectorised for nothing, and then spilled.
                (64, _) | (_, LOOPED_GROUP_STEPS..) => true,
                _ => is_long,
            }
    }

    /// With few registers, steps that share keys run together: each group's first, then its second.
    fn order(&self, indices: std::ops::Range<usize>) -> Vec<usize> {
        let mut indices: Vec<usize> = indices.collect();
        if self.key_loads == KeyLoads::LeftShared {
            indices.sort_by_key(|index| (index / REORDERED_STEPS, index % self.step.per_group));
        }
        indices
    }

    fn short(&self) -> Vec<GroupLoop> {
        let groups = SHORT_TURN_STEPS / self.step.per_group;
        let keeps_keys = matches!(self.key_loads, KeyLoads::Shared | KeyLoads::LeftShared);
        let shares_loads = self.isa.is_some() && keeps_keys && groups > 1;
        let turns = shares_loads.then(|| {
            self.group_loop(groups, Body::Listed(self.order(0..groups * self.step.per_group)))
        });
        turns.into_iter().chain([self.group_loop(1, self.group_body())]).collect()
    }

    fn group_body(&self) -> Body {
        match self.isa.is_some() || self.step.per_group < LOOPED_GROUP_STEPS {
            true => Body::Group,
            false => Body::GroupForEachSum,
        }
    }

    fn group_loop(&self, groups: usize, body: Body) -> GroupLoop {
        let key_advance = groups * self.step.per_group * self.step.key_step;
        let key_reach = key_advance - self.step.key_step + self.step.key_span();
        GroupLoop { message_bytes: groups * self.step.group_bytes, key_reach, key_advance, body }
    }

    fn facts(&self, whole: &Whole) -> Facts {
        let step = self.step;
        let (layout, sets, written_steps) = match whole {
            Whole::Looped(_) => ("a plain loop, which compilers vectorise".into(), 1, 1),
            Whole::Unrolled { two_sets, turns, rest } => {
                let looped = turns.as_ref().map_or(0, |turns| turns.calls.len());
                let layout = match turns {
                    Some(Turns { count, .. }) if looped == 1 => {
                        format!("{count} turns of one step, which spares the engine's registers")
                    }
                    Some(Turns { count, .. }) => {
                        format!("{count} turns of {looped} steps, to fit the instruction cache")
                    }
                    None => format!("{} steps in a straight line", rest.len()),
                };
                (layout, 1 + usize::from(*two_sets), looped + rest.len())
            }
        };
        let kept_keys = match self.key_loads {
            KeyLoads::Shared => step.key_reuse.as_ref().map_or(0, |reuse| reuse.live_vectors),
            KeyLoads::LeftShared => step.sums.len(),
            KeyLoads::Reloaded | KeyLoads::Single => 0,
        };
        let wanted = (sets - 1) * step.sums.len() + kept_keys + most_live_values(step);
        let registers = self.isa.map_or(wanted, |isa| wanted.min(isa.registers));
        let per_step = [step.loads(), step.products(), step.others()];
        let [loads, products, others] = per_step.map(|count| count * step.count);
        let bits = 8 * step.load_bytes;
        let instruction_bytes = self.isa.map_or(4, Isa::instruction_bytes);
        Facts {
            schedule: Schedule::Unrolled,
            reason: format!("it is the family's only one; here, {layout}"),
            costs: Vec::new(),
            operations: format!(
                "{loads} loads of {bits} bits, {products} products and {others} other operations a block"
            ),
            registers,
            spills: (wanted - registers) * step.count,
            allocates_registers: false,
            code_bytes: written_steps * per_step.iter().sum::<usize>() * instruction_bytes,
        }
    }
}

/// The most values that one step holds at once, its sums included.
fn most_live_values(step: &Step) -> usize {
    let end = step.operations.len();
    let mut last_use: Vec<usize> = (0..end).collect();
    for (index, operation) in step.operations.iter().enumerate() {
        operation.operands().iter().for_each(|value| last_use[value.0] = index);
    }
    step.sums.iter().for_each(|sum| last_use[sum.0] = end);
    // Each value adds one from where it is made, or from the start for a sum, to its last use.
    let mut changes = vec![0isize; end + 1];
    for (index, operation) in step.operations.iter().enumerate() {
        changes[if matches!(operation, Operation::Sum(_)) { 0 } else { index }] += 1;
        changes[last_use[index]] -= 1;
    }
    let live = changes.iter().scan(0, |live, change| {
        *live += change;
        Some(*live)
    });
    live.max().unwrap_or(0).unsigned_abs()
}
