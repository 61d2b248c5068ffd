//! Prints a vector module of a bucket, cage or grid kernel.
//!
//! The module has two submodules, `in_cache` and `from_memory`, and each is complete in itself. It
//! has a list of functions, a loop that calls them for every block, and the functions' assembly. The
//! printed text calls each function a *tile*, after the piece of the block that it reads.

use super::primitives::with_primitives;
use super::text::{Text, written};
use super::{Linkage, assembly, target_feature};
use crate::schedule::xor::{Form, Function, VectorCode, Walk};

pub(super) fn module(text: &mut Text, code: &VectorCode, linkage: &Linkage) {
    let features = target_feature(code.isa);
    text.fill(include_str!("templates/xor_dispatch.txt"), &[("features", &features)]);
    for (name, form) in [("in_cache", &code.in_cache), ("from_memory", &code.from_memory)] {
        text.line("");
        text.block(&format!("mod {name}"), |text| {
            let rust = written(|text| {
                constants(text, code, form);
                walk(text, form, &features);
            });
            let files = match form.walk {
                Walk::InPlace { .. } => &[],
                Walk::Interleaved { .. } => code.isa.primitives,
            };
            with_primitives(text, linkage, files, &rust);
            assembly::functions(text, form, &code.assembly.syntax);
        });
    }
}

/// Adds the sizes and the list of functions.
fn constants(text: &mut Text, code: &VectorCode, form: &Form) {
    let entry = |(index, function): (usize, &Function<_>)| {
        format!("(tile{index}, {}, {}),", function.words.start, function.words.len())
    };
    text.fill(
        include_str!("templates/xor_form.txt"),
        &[
            ("word_bytes", &code.shape.word_bytes.to_string()),
            ("words", &code.shape.words.to_string()),
            ("buckets", &code.shape.buckets.to_string()),
            ("tiles", &written(|text| text.wrapped(form.functions.iter().enumerate().map(entry)))),
            ("input_distance", &form.prefetching.input_distance.to_string()),
        ],
    );
}

/// Adds `run`, the loop that calls the functions.
fn walk(text: &mut Text, form: &Form, features: &str) {
    match &form.walk {
        Walk::InPlace { width, partial_bytes } => text.fill(
            include_str!("templates/in_place.txt"),
            &[
                ("features", features),
                ("width", &width.to_string()),
                ("partial_bytes", &partial_bytes.to_string()),
                ("output_distance", &form.prefetching.output_distance.to_string()),
                ("input_share", &form.prefetching.input_share.to_string()),
                ("output_share", &form.prefetching.output_share.to_string()),
            ],
        ),
        Walk::Interleaved { lanes, rows, exchanges } => {
            let load = |lane| format!("load(batch, {lane} * BLOCK + word * WORD),");
            let store = |lane| {
                format!("store(results, {lane} * RESULT + first * WORD, columns[{lane}]);\n")
            };
            let exchange = |[a, b, run]: &[usize; 3]| {
                format!("(rows[{a}], rows[{b}]) = exchange(rows[{a}], rows[{b}], {run});\n")
            };
            text.fill(
                include_str!("templates/interleaved.txt"),
                &[
                    ("features", features),
                    ("lanes", &lanes.to_string()),
                    ("rows", &rows.to_string()),
                    ("loads", &written(|text| text.wrapped((0..*lanes).map(load)))),
                    ("stores", &(0..*lanes).map(store).collect::<String>()),
                    ("exchanges", &exchanges.iter().map(exchange).collect::<String>()),
                ],
            );
        }
    }
}
