//! One step of a multiply-and-add kernel, as calls of primitives.

use super::text::Text;
use crate::lower::{Operation, Step, Value};

/// An expression longer than this gets a name, though it is used only once.
const LONGEST_OPERAND: usize = 64;

/// How a module names its primitives.
#[derive(Clone, Copy)]
pub(super) struct Spelling {
    pub(super) word_bits: usize,
    pub(super) is_vector: bool,
}

impl Spelling {
    /// The primitive for lanes of so many `words`. Plain integers have one for all widths.
    pub(super) fn name(self, stem: &str, words: usize) -> String {
        if self.is_vector { format!("{stem}{}", words * self.word_bits) } else { stem.into() }
    }
}

pub(super) fn trims(step: &Step) -> bool {
    step.operations.iter().any(|operation| matches!(operation, Operation::Trim(_)))
}

pub(super) fn statements(text: &mut Text, step: &Step, spelling: Spelling) {
    let mut uses = vec![0; step.operations.len()];
    for operation in &step.operations {
        // A trimmed value is spelt twice.
        let times = if matches!(operation, Operation::Trim(_)) { 2 } else { 1 };
        operation.operands().iter().for_each(|value| uses[value.0] += times);
    }
    let mut spelt: Vec<String> = Vec::new();
    for (index, &operation) in step.operations.iter().enumerate() {
        let mut expression = expression(operation, &spelt, spelling);
        let is_free = matches!(operation, Operation::Zero | Operation::Sum(_));
        let is_named = uses[index] > 1
            || expression.len() > LONGEST_OPERAND
            || matches!(operation, Operation::Message(_) | Operation::Trim(_));
        match step.sums.iter().position(|sum| sum.0 == index) {
            _ if is_free => {}
            Some(sum) => {
                if matches!(operation, Operation::Dot { fused: true, .. }) {
                    text.line(
                        "// SAFETY: this module runs only where the CPU has the instruction.",
                    );
                }
                text.line(&format!("sums[{sum}] = {expression};"));
            }
            None if is_named => {
                text.line(&format!("let v{index} = {expression};"));
                expression = format!("v{index}");
            }
            None => {}
        }
        spelt.push(expression);
    }
}

fn expression(operation: Operation, spelt: &[String], spelling: Spelling) -> String {
    let operands: Vec<&str> =
        operation.operands().iter().map(|&Value(index)| &*spelt[index]).collect();
    let operands = operands.join(", ");
    let call = |stem: &str, words: usize| format!("{}({operands})", spelling.name(stem, words));
    match operation {
        Operation::Zero => "zero()".into(),
        Operation::Sum(index) => format!("sums[{index}]"),
        Operation::Message(at) => {
            format!("if OVERHANGS {{ load_partial(input, {at}) }} else {{ load(input, {at}) }}")
        }
        Operation::Key(at) => format!("load(key, {at})"),
        Operation::FreshKey(at) => format!("load_afresh(key, {at})"),
        Operation::Trim(_) => {
            format!("if OVERHANGS {{ keep({operands}, valid) }} else {{ {operands} }}")
        }
        Operation::SwapBytes(_) => call("swap", 1),
        Operation::AddWords(..) => call("add", 1),
        Operation::Add(..) => call("add", 2),
        Operation::Low(_) => format!("low({operands})"),
        Operation::High(_) => format!("high({operands})"),
        Operation::Multiply(..) => format!("multiply({operands})"),
        Operation::Dot { fused: true, .. } => format!("unsafe {{ dot_i16_vnni({operands}) }}"),
        Operation::Dot { signed, .. } => call(if signed { "dot_i" } else { "dot_u" }, 1),
        Operation::Unzip { run, side, .. } => format!("unzip({operands}, {run}).{side}"),
        Operation::Spread { first, step, .. } => format!("spread({operands}, {first}, {step})"),
    }
}
