//! What the report says about a scheduled multiply-and-add module.

use super::loops::FixedLoop;
use super::registers::{kept_keys, most_live_values};
use super::{BlockLayout, Code, Routine};
use crate::isa::Isa;
use crate::schedule::{Schedule, Summary};

/// The counts describe the routine that hashes most blocks, which is the batch if there is one.
pub(super) fn summary(code: &Code, isa: Option<&Isa>) -> Summary {
    let batch = code.batch.as_ref().map(|batch| &batch.routine);
    let main = batch.unwrap_or(&code.single);
    let Routine { blocks, step, key_loads, whole, .. } = main;
    let layout = match whole {
        BlockLayout::Looped(_) => "a plain loop, which compilers vectorise".into(),
        BlockLayout::Unrolled { turns: None, rest, .. } => {
            format!("{} steps in a straight line", rest.len())
        }
        BlockLayout::Unrolled { turns: Some(FixedLoop { count, calls, .. }), .. } => match calls
            .len()
        {
            1 => format!(
                "{count} iterations of one step, so that the WebAssembly engine does not spill registers"
            ),
            steps => format!("{count} iterations of {steps} steps, to fit the instruction cache"),
        },
    };
    let together = match blocks {
        1 => String::new(),
        _ => format!(", on {blocks} blocks at a time to share the key's loads"),
    };
    let has_two_sets = matches!(whole, BlockLayout::Unrolled { two_sets: true, .. });
    let second_set = if has_two_sets { step.sums.len() } else { 0 };
    let wanted = second_set + kept_keys(step, *key_loads) + most_live_values(step);
    let registers = isa.map_or(wanted, |isa| wanted.min(isa.registers));
    let [loads, products, others] = [step.loads(), step.products(), step.others()]
        .map(|count| (count * step.count).div_ceil(*blocks));
    let bits = 8 * step.load_bytes();
    let instructions: usize = batch.into_iter().chain([&code.single]).map(instructions).sum();
    Summary {
        schedule: Schedule::Unrolled,
        reason: format!("it is the family's only one; here, {layout}{together}"),
        costs: Vec::new(),
        operations: format!(
            "{loads} loads of {bits} bits, {products} products and {others} other operations a block"
        ),
        registers,
        spills: (wanted - registers) * step.count / blocks,
        allocates_registers: false,
        code_bytes: instructions * isa.map_or(4, Isa::instruction_bytes),
    }
}

/// The number of operations in the routine's text, once its steps are inlined.
fn instructions(Routine { step, whole, .. }: &Routine) -> usize {
    let steps = match whole {
        BlockLayout::Looped(_) => 1,
        BlockLayout::Unrolled { turns, rest, .. } => {
            turns.as_ref().map_or(0, |turns| turns.calls.len()) + rest.len()
        }
    };
    steps * (step.loads() + step.products() + step.others())
}
