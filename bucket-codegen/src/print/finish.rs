//! Prints the body of a multiply-and-add kernel's `finish`, which turns the sums into the result.

use super::step::primitive;
use super::text::{Text, list};
use crate::lower::{Finish, Step, Width};

pub(super) fn reads_key(step: &Step) -> bool {
    matches!(step.finish, Finish::Columns { offset: Some(_), .. })
}

/// The statements read `sums` and `key`, and evaluate to a result of `output_bytes` bytes.
pub(super) fn statements(
    text: &mut Text,
    step: &Step,
    stream_starts: &[usize],
    output_bytes: usize,
) {
    let (sums, word_bits) = (step.sums.len(), step.word_bits);
    // A vector primitive adds up the lanes of several sums at once, and returns 16 bytes of totals.
    let together = if step.width == Width::Integer { 1 } else { 64 / word_bits };
    let totals = (0..sums).step_by(together).map(|first| {
        let sum = |index| if index < sums { format!("sums[{index}]") } else { "zero()".into() };
        format!("{}([{}])", primitive(step, "totals", 2), list((first..first + together).map(sum)))
    });
    text.line(&format!("let all = [{}];", list(totals)));
    let total = |index: usize| format!("total{}(all, {index})", 2 * word_bits);
    let word_mask = format!("0x{}", ["ffff"; 4][..word_bits / 16].join("_"));
    let reductions: Vec<String> = match step.finish {
        Finish::Totals => return text.line("window(all.as_flattened(), 0)"),
        Finish::Wrapped { excess } => (0..sums)
            .map(|index| {
                let (total, at) = (total(index), 4 * index);
                format!("reduce_total({total}, {excess}, piece_mut(&mut output, {at}, 4));")
            })
            .collect(),
        Finish::Columns { columns, bits, excess, drop_carries, offset } => {
            let (length, below_top) = (output_bytes / (sums / columns), 2 * bits / word_bits);
            let words = bits / 32;
            let result = |index: usize| {
                let column = |column: usize| match total(index * columns + column) {
                    _ if column >= columns => "0".into(),
                    total if drop_carries && column < below_top => format!("{total} & {word_mask}"),
                    total => total,
                };
                let columns = (0..=below_top).map(column);
                let columns = match word_bits {
                    64 => format!(
                        "[{}].as_flattened()",
                        list(columns.map(|column| format!("split_column({column})")))
                    ),
                    _ => format!("&[{}]", list(columns)),
                };
                let at = index * length;
                format!(
                    "reduce::<{words}>({columns}, {excess}, piece_mut(&mut output, {at}, {length}));"
                )
            };
            let offset =
                offset.map(|stream| stream_starts[stream]).map(|at| match length == bits / 8 {
                    true => format!("add_wrapping(&mut output, after(key, {at}));"),
                    false => {
                        format!("add_residue::<{words}>(&mut output, after(key, {at}), {excess});")
                    }
                });
            (0..sums / columns).map(result).chain(offset).collect()
        }
    };
    text.line(&format!("let (all, mut output) = (all.as_flattened(), [0; {output_bytes}]);"));
    reductions.iter().for_each(|line| text.line(line));
    text.line("output");
}
