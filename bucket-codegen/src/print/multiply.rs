//! Prints a module of a multiply-and-add kernel: NH, MMH or Square Hash.
//!
//! The module has a function `step`, and functions `whole_block` and `short_block` that call it
//! along a block and then call `finish`. A batch is printed as an inner module `batch` with the same
//! functions, whose `Block` and `Output` are those of several blocks joined together.

use super::primitives::with_primitives;
use super::text::{Text, list, written};
use super::{Linkage, finish, step, target_feature};
use crate::isa::Isa;
use crate::lower::Width;
use crate::schedule::multiply::{
    Batch, BlockLayout, Body, Call, Code, GroupLoop, KeyLoads, Routine,
};
use bucket_core::__generator::source;
use bucket_core::Family;

/// Prints the functions of one routine.
struct Printer<'a> {
    code: &'a Code,
    routine: &'a Routine,
    family: &'a Family,
    /// The `target_feature` attribute of each function. It is empty for portable code.
    features: &'a str,
    /// Whether functions get doc comments. In the runtime's kernels, `wrapper.rs` has them once.
    is_documented: bool,
}

pub(super) fn module(
    text: &mut Text,
    code: &Code,
    family: &Family,
    isa: Option<&Isa>,
    linkage: &Linkage,
) {
    let integers = [match code.single.step.word_bits {
        16 => source::WORDS16,
        32 => source::WORDS32,
        _ => source::WORDS64,
    }];
    let single = Printer {
        code,
        routine: &code.single,
        family,
        features: &isa.map(target_feature).unwrap_or_default(),
        is_documented: !matches!(linkage, Linkage::Runtime { .. }),
    };
    let items = written(|text| {
        single.document(text, "The rearranged key.");
        text.line(&format!("type Key = [u8; {}];", code.table_bytes));
        single.types(text);
        match linkage {
            Linkage::Runtime { .. } => single.runtime_entries(text),
            _ => single.entries(text),
        }
        single.whole_block(text);
        if let Some(loops) = &code.short {
            single.short_block(text, loops);
        }
        single.step(text);
        single.finish(text);
        if let Some(Batch { routine, .. }) = &code.batch {
            text.line("");
            let comment = format!(
                "Hashes {} blocks together, which share each load of the key.",
                routine.blocks
            );
            single.document(text, &comment);
            let batch = Printer { routine, is_documented: false, ..single };
            text.block("mod batch", |text| {
                text.line("use super::*;");
                batch.types(text);
                batch.whole_block(text);
                batch.step(text);
                batch.finish(text);
            });
        }
    });
    with_primitives(text, linkage, isa.map_or(&integers, |isa| isa.primitives), &items);
}

impl Printer<'_> {
    fn document(&self, text: &mut Text, comment: &str) {
        for line in comment.lines().filter(|_| self.is_documented) {
            text.line(&format!("/// {line}"));
        }
    }

    fn function(&self, text: &mut Text, comment: &str, head: &str, body: impl FnOnce(&mut Text)) {
        text.line("");
        self.document(text, comment);
        text.line(format!("#[inline] {}", self.features).trim_end());
        text.block(head, body);
    }

    fn output_bytes(&self) -> usize {
        self.routine.blocks * self.family.output_bytes()
    }

    fn types(&self, text: &mut Text) {
        for (comment, name, element, length) in [
            ("A block.", "Block", "u8", self.routine.blocks * self.family.input_bytes()),
            ("A result.", "Output", "u8", self.output_bytes()),
            ("The running sums.", "Sums", "Vector", self.routine.step.sums.len()),
        ] {
            self.document(text, comment);
            text.line(&format!("type {name} = [{element}; {length}];"));
        }
    }

    fn entries(&self, text: &mut Text) {
        let Self { code, features, .. } = *self;
        let or_long = code.single.prefetch.map(|it| format!(" || input.len() > {}", it.above));
        let batches = written(|text| {
            let Some(Batch { routine, takes_long_inputs }) = &code.batch else { return };
            let batches = match takes_long_inputs {
                true => "input.as_chunks().0",
                false => "if prefetches { &[] } else { input.as_chunks().0 }",
            };
            let is_long = routine.prefetch.map(|it| format!("input.len() > {}", it.above));
            let values = [
                ("batches", batches),
                ("output_bytes", &(routine.blocks * self.family.output_bytes()).to_string()),
                ("prefetches", is_long.as_deref().unwrap_or("false")),
            ];
            text.fill(include_str!("templates/multiply_batches.txt"), &values);
        });
        let values = [
            ("features", features),
            ("or_long", &or_long.unwrap_or_default()),
            ("batches", &batches),
        ];
        text.fill(include_str!("templates/multiply_entries.txt"), &values);
        if code.short.is_some() {
            text.fill(include_str!("templates/multiply_short_entry.txt"), &values);
        }
    }

    /// A call of the macro in `runtime/src/kernels/wrapper.rs`.
    fn runtime_entries(&self, text: &mut Text) {
        let Self { code, features, routine, .. } = *self;
        let (delayed, vectors) = (code.delays_results, routine.step.message_vectors());
        let lengths = match code.short {
            Some(_) => format!("any_length(delayed = {delayed}, {vectors})"),
            None => "whole_blocks".into(),
        };
        let prefetch = routine.prefetch.map(|it| format!(", prefetch_above = {}", it.above));
        let arguments = format!("{features} {lengths}{}", prefetch.unwrap_or_default());
        text.line(&format!("entries!({});", arguments.trim_start()));
    }

    fn whole_block(&self, text: &mut Text) {
        let Routine { blocks, step, whole, prefetch, .. } = self.routine;
        let visibility = if *blocks > 1 { "pub(super) " } else { "" };
        let prefetches = if prefetch.is_some() { "prefetches" } else { "_" };
        let head = format!(
            "{visibility}fn whole_block<F>(table: &Key, block: &Block, {prefetches}: bool) -> Output"
        );
        let comment =
            "Hashes one block. The last argument says whether to prefetch what follows it.";
        self.function(text, comment, &head, |text| {
            text.line(match step.width {
                Width::Vector(_) => "let table = opaque(table);",
                Width::Integer => "let table = ::core::hint::black_box(table).as_slice();",
            });
            let values = format!("([zero(); {}], table, block.as_slice())", step.sums.len());
            match whole {
                BlockLayout::Looped(groups) => {
                    text.line(&format!("let (mut sums, mut key, mut input) = {values};"));
                    self.group_loop(text, groups);
                }
                BlockLayout::Unrolled { two_sets, turns, rest } => {
                    text.line(&format!("let (mut sums, key, input) = {values};"));
                    text.lines(if *two_sets { "let mut odd = sums;" } else { "" });
                    let mut done = 0;
                    if let Some(turns) = turns {
                        let (first_step, bytes) =
                            (format!("turn * {} + ", turns.calls.len()), blocks * turns.bytes);
                        text.block(&format!("for turn in 0..{}", turns.count), |text| {
                            self.prefetch(text, &format!("turn * {bytes} + "), 0, bytes);
                            calls(text, &turns.calls, &first_step);
                        });
                        done = turns.count * bytes;
                    }
                    let left = (blocks * self.family.input_bytes()).saturating_sub(done);
                    self.prefetch(text, "", done, left);
                    calls(text, rest, "");
                    if *two_sets {
                        let add = step::primitive(step, "add", 2);
                        let add = |sum| format!("{add}(sums[{sum}], odd[{sum}])");
                        text.line(&format!("sums = [{}];", list((0..step.sums.len()).map(add))));
                    }
                }
            }
            text.line("finish::<F>(&sums, table)");
        });
    }

    /// Prefetches `length` bytes, at the routine's distance from offset `at`. In a loop, `turn` is
    /// the expression for the iteration's own offset, followed by a plus sign.
    fn prefetch(&self, text: &mut Text, turn: &str, at: usize, length: usize) {
        if let Some(prefetch) = self.routine.prefetch.filter(|_| length > 0) {
            let at = at + prefetch.distance;
            text.line(&format!("if prefetches {{ prefetch_lines(input, {turn}{at}, {length}); }}"));
        }
    }

    fn short_block(&self, text: &mut Text, loops: &[GroupLoop]) {
        let step = &self.routine.step;
        let comment =
            "Hashes up to one block, padded with zeros to a multiple of twice the stride.";
        let head = "fn short_block<F>(table: &[u8], input: &[u8]) -> Output";
        self.function(text, comment, head, |text| {
            let (sums, group) = (step.sums.len(), step.group_bytes);
            text.line(&format!("let (mut sums, mut key, mut input) = ([zero(); {sums}], table, input);"));
            let opening = format!("let left = if input.len() < {group} {{ input.len().max(1) }} else {{");
            text.nest(&opening, "};", |text| {
                loops.iter().for_each(|groups| self.group_loop(text, groups));
                text.line("input.len()");
            });
            text.block("if left > 0", |text| {
                let (unit, vectors) = (self.family.shortest_input_bytes(), step.message_vectors());
                let (steps, load) = (step.per_group, step.load_bytes());
                text.line(&format!("let valid = left.next_multiple_of({unit}).div_euclid({vectors});"));
                text.line(&format!(
                    "for index in 0..{steps} {{ step::<F, 0, true>(&mut sums, key, input, index, valid - index * {load}); }}"
                ));
            });
            text.line("finish::<F>(&sums, table)");
        });
    }

    /// A loop that advances `key` and `input` past the groups that it hashes. Its body works on
    /// arrays of known length, so that it has no bounds checks.
    fn group_loop(&self, text: &mut Text, GroupLoop { groups, body }: &GroupLoop) {
        let step = &self.routine.step;
        let (message_bytes, key_advance) =
            (groups * step.group_bytes, groups * step.per_group * step.key_step);
        let key_reach = key_advance - step.key_step + self.code.key_span();
        let arrays = format!(
            "(input.split_first_chunk::<{message_bytes}>(), key.first_chunk::<{key_reach}>())"
        );
        text.block(&format!("while let (Some((words, rest)), Some(keys)) = {arrays}"), |text| {
            text.line(&format!("(key, input) = (key.split_at({key_advance}).1, rest);"));
            let each = format!("for index in 0..{}", step.per_group);
            match body {
                Body::Listed(indices) => text.wrapped(indices.iter().map(|index| {
                    format!("step::<F, {}, false>(&mut sums, keys, words, {index}, 0);", index + 1)
                })),
                Body::Group => {
                    text.line(&format!(
                        "{each} {{ step::<F, 0, false>(&mut sums, keys, words, index, 0); }}"
                    ));
                }
                Body::GroupForEachSum => (0..step.sums.len()).for_each(|sum| {
                    let step = format!("step::<F, {sum}, false>(&mut all, keys, words, index, 0);");
                    text.line(&format!(
                        "{each} {{ let mut all = sums; {step} sums[{sum}] = all[{sum}]; }}"
                    ));
                }),
            }
        });
    }

    fn step(&self, text: &mut Text) {
        let step = &self.routine.step;
        let comment = "Step number `index`. With `OVERHANGS` it may extend past the end of the message, and only\n\
            the first `valid` bytes of its factors count. `F` and `SITE` give each call its own copy of the\n\
            function, which the optimiser always inlines. Unlike `inline(always)`, that keeps stack frames\n\
            small in unoptimised builds.";
        let valid = if step::trims(step) { "valid" } else { "_" };
        let head = format!(
            "fn step<F, const SITE: usize, const OVERHANGS: bool>(sums: &mut Sums, key: &[u8], input: &[u8], index: usize, {valid}: usize)"
        );
        self.function(text, comment, &head, |text| {
            let key = format!("piece(key, index * {}, {})", step.key_step, self.code.key_span());
            let is_hidden = self.routine.key_loads == KeyLoads::Reloaded;
            let key = if is_hidden { format!("opaque({key})") } else { key };
            let (group, load, span) = (step.group_bytes, step.load_bytes(), step.message_span());
            let at = match step.per_group {
                1 => format!("index * {group}"),
                steps => format!("index.div_euclid({steps}) * {group} + index.rem_euclid({steps}) * {load}"),
            };
            text.line(&format!("let (key, at) = ({key}, {at});"));
            text.line(&format!("let input = if OVERHANGS {{ after(input, at) }} else {{ piece(input, at, {span}) }};"));
            step::statements(text, self.code, self.routine);
        });
    }

    fn finish(&self, text: &mut Text) {
        let step = &self.routine.step;
        let key = if finish::reads_key(step) { "key" } else { "_" };
        let head = format!("fn finish<F>(sums: &Sums, {key}: &[u8]) -> Output");
        self.function(text, "Turns the sums into the result.", &head, |text| {
            finish::statements(text, step, &self.code.stream_starts, self.output_bytes());
        });
    }
}

/// In a loop, `first_step` is the expression for the iteration's first step, followed by a plus sign.
fn calls(text: &mut Text, calls: &[Call], first_step: &str) {
    let call = |&Call { index, uses_second_set, valid }| {
        let sums = if uses_second_set { "odd" } else { "sums" };
        let (overhangs, valid) = (valid.is_some(), valid.unwrap_or(0));
        format!(
            "step::<F, {index}, {overhangs}>(&mut {sums}, key, input, {first_step}{index}, {valid});"
        )
    };
    for pair in calls.chunks(2) {
        text.line(&pair.iter().map(call).collect::<Vec<_>>().join(" "));
    }
}
