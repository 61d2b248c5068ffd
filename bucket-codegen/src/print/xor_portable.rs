//! Prints the portable module of a bucket, cage or grid kernel, in plain Rust.
//!
//! The straight-line code is a list of functions, `part0`, `part1` and so on. Each statement in them
//! calls `clear`, or a helper such as `add3` that XORs three words into a bucket. The names are
//! short because there are thousands of statements: `x` is the block, `y` the buckets, and `l` the
//! lane, which is the 16 bytes of each word that this call handles.

use super::Linkage;
use super::primitives::with_primitives;
use super::text::{Text, list, written};
use crate::schedule::xor::{Fetch, PortableCode, Statement};
use std::collections::BTreeSet;

pub(super) fn module(text: &mut Text, code: &PortableCode, linkage: &Linkage) {
    let fetch = written(|text| match code.fetch {
        Fetch::Prefetch { distance } => text.fill(
            include_str!("templates/fetch_by_prefetching.txt"),
            &[("distance", &distance.to_string())],
        ),
        Fetch::Read => text.lines(include_str!("templates/fetch_by_reading.txt")),
    });
    with_primitives(text, linkage, &[], &fetch);
    text.line("");
    let (shape, limb) = (code.shape, format!("u{}", 8 * code.limb_bytes));
    let row = |words: &Vec<usize>| format!("&[{}],\n", list(words.iter().map(usize::to_string)));
    let parts = (0..code.parts.len()).map(|index| format!("part{index},"));
    text.fill(
        include_str!("templates/xor_portable.txt"),
        &[
            ("limb", &limb),
            ("limb_bytes", &code.limb_bytes.to_string()),
            ("limbs", &(code.lane_bytes / code.limb_bytes).to_string()),
            ("lanes", &(shape.word_bytes / code.lane_bytes).to_string()),
            ("words", &shape.words.to_string()),
            ("buckets", &shape.buckets.to_string()),
            ("parts", &written(|text| text.wrapped(parts))),
            ("sources", &code.sources.iter().map(row).collect::<String>()),
        ],
    );
    if !code.parts.is_empty() {
        statements(text, code, &limb);
    }
}

/// Adds the helper functions that the statements call, and then the parts.
fn statements(text: &mut Text, code: &PortableCode, limb: &str) {
    text.fill(include_str!("templates/xor_statements.txt"), &[("limb", limb)]);
    let word_count = |statement: &Statement| match statement {
        Statement::Clear { .. } => None,
        Statement::Add { words, .. } => Some(words.len()),
    };
    for count in code.parts.iter().flatten().filter_map(word_count).collect::<BTreeSet<_>>() {
        let words = list((0..count).map(|index| format!("word{index}: &Word")));
        let limbs: String =
            (0..count).map(|index| format!(" ^ limb(word{index}, lane, index)")).collect();
        text.lines("\n/// XORs words into a lane of a bucket.\n#[inline]");
        text.block(&format!("fn add{count}(lane: usize, sum: &mut Word, {words})"), |text| {
            text.line("let Some(sum) = sum.get_mut(lane & (LANES - 1)) else { return };");
            text.block("for (index, sum) in sum.iter_mut().enumerate()", |text| {
                text.line(&format!("*sum = ({limb}::from_ne_bytes(*sum){limbs}).to_ne_bytes();"));
            });
        });
    }
    for (index, part) in code.parts.iter().enumerate() {
        let block =
            if part.iter().any(|statement| word_count(statement).is_some()) { "x" } else { "_" };
        text.lines("\n/// Fills some of the buckets.\n#[inline(never)]");
        text.block(
            &format!("fn part{index}(l: usize, {block}: &Block, y: &mut Buckets)"),
            |text| {
                for statement in part {
                    text.line(&match statement {
                        Statement::Clear { bucket } => format!("clear(l, &mut y[{bucket}]);"),
                        Statement::Add { bucket, words } => {
                            let arguments = list(words.iter().map(|word| format!("&x[{word}]")));
                            format!("add{}(l, &mut y[{bucket}], {arguments});", words.len())
                        }
                    });
                }
            },
        );
    }
}
