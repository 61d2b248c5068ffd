//! Prints the body of a multiply-and-add kernel's step function, as calls of primitives.

use super::text::Text;
use crate::lower::{Operation, RunOrder, Step, Value, Width};
use crate::schedule::multiply::{Code, KeyLoads, Routine};

/// An expression that is longer than this gets a variable, even if it is used only once.
const LONGEST_OPERAND: usize = 64;

/// The name of the primitive that works on lanes of `words` words. Vector primitives end in the
/// lane's width in bits. Portable modules have only one width, so their names have no suffix.
pub(super) fn primitive(step: &Step, stem: &str, words: usize) -> String {
    match step.width {
        Width::Integer => stem.into(),
        Width::Vector(_) => format!("{stem}{}", words * step.word_bits),
    }
}

/// Whether the step reads its `valid` parameter.
pub(super) fn trims(step: &Step) -> bool {
    step.operations.iter().any(|operation| matches!(operation, Operation::Trim { .. }))
}

pub(super) fn statements(text: &mut Text, code: &Code, routine: &Routine) {
    let step = &routine.step;
    let mut uses = vec![0; step.operations.len()];
    for operation in &step.operations {
        // The operand of a trim appears in both branches of an `if`.
        let times = if matches!(operation, Operation::Trim { .. }) { 2 } else { 1 };
        operation.operands().iter().for_each(|value| uses[value.0] += times);
    }
    let mut printed: Vec<String> = Vec::new();
    for (index, &operation) in step.operations.iter().enumerate() {
        let mut expression = expression(operation, &printed, code, routine);
        let is_free = matches!(operation, Operation::Zero | Operation::Sum(_));
        let is_conditional = expression.starts_with("if ");
        let is_named = uses[index] > 1 || expression.len() > LONGEST_OPERAND || is_conditional;
        match step.sums.iter().position(|sum| sum.0 == index) {
            _ if is_free => {}
            Some(sum) => {
                if code.fuses_dots {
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
        printed.push(expression);
    }
}

/// `printed` holds the expression or the variable for each earlier operation.
fn expression(operation: Operation, printed: &[String], code: &Code, routine: &Routine) -> String {
    let operands: Vec<&str> =
        operation.operands().iter().map(|&Value(index)| &*printed[index]).collect();
    let (operands, step) = (operands.join(", "), &routine.step);
    let call = |stem: &str, words: usize| format!("{}({operands})", primitive(step, stem, words));
    let suffix = |order| match order {
        RunOrder::Plain => "",
        RunOrder::InLanes => "_lanes",
        RunOrder::Crossed => "_crossed",
    };
    match operation {
        Operation::Zero => "zero()".into(),
        Operation::Sum(index) => format!("sums[{index}]"),
        // No step of a batch extends past the message.
        Operation::Message(at) if routine.blocks > 1 => format!("load(input, {at})"),
        Operation::Message(at) => {
            format!("if OVERHANGS {{ load_partial(input, {at}) }} else {{ load(input, {at}) }}")
        }
        // One shuffle is much cheaper than a third partial load.
        Operation::Middle { at, .. } => {
            format!("if OVERHANGS {{ middle_halves({operands}) }} else {{ load(input, {at}) }}")
        }
        Operation::Key(stream) => {
            let right = step.key_reuse.as_ref().and_then(|reuse| reuse.right_streams.as_ref());
            let is_fresh = routine.key_loads == KeyLoads::LeftShared
                && right.is_some_and(|right| right.contains(&stream));
            let load = if is_fresh { "load_afresh" } else { "load" };
            format!("{load}(key, {})", code.stream_starts[stream])
        }
        Operation::Trim { order, .. } => format!(
            "if OVERHANGS {{ keep{}({operands}, valid) }} else {{ {operands} }}",
            suffix(order)
        ),
        Operation::SwapBytes(_) => call("swap", 1),
        Operation::AddWords(..) => call("add", 1),
        Operation::Add(..) => call("add", 2),
        Operation::Low(_) => format!("low({operands})"),
        Operation::High(_) => format!("high({operands})"),
        Operation::Multiply(..) => format!("multiply({operands})"),
        Operation::Dot { .. } if code.fuses_dots => {
            format!("unsafe {{ dot_i16_vnni({operands}) }}")
        }
        Operation::Dot { signed, .. } => call(if signed { "dot_i" } else { "dot_u" }, 1),
        Operation::DotLow { signed, .. } => call(if signed { "dot_low_i" } else { "dot_low_u" }, 1),
        Operation::Unzip { run, side, order, .. } => {
            format!("unzip{}({operands}, {run}).{side}", suffix(order))
        }
        Operation::BlendHalves(..) => format!("blend_halves({operands})"),
        Operation::Spread { first, step, .. } => format!("spread({operands}, {first}, {step})"),
    }
}
