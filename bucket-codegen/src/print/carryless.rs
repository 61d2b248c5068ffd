//! Prints a module of a carry-less NH kernel. `schedule/carryless.rs` explains the algorithm.
//!
//! The module has three functions, so that a MAC can hash a block in pieces: `start` makes a state,
//! `absorb` adds whole groups of stripes to it, and `close` adds the rest and returns the result. In
//! the printed text, `m` is a run of the message, `k` is the key from the same position on, and `p` is
//! the previous stripe.

use super::primitives::with_primitives;
use super::text::{Text, list, written};
use super::{Linkage, target_feature};
use crate::isa::Isa;
use crate::schedule::carryless::{Code, Endings, Operand, Run, Step, Sum};
use bucket_core::__generator::{Clnh, source};
use bucket_core::Family;
use std::collections::BTreeSet;

const STRIPE: usize = Clnh::STRIPE_BYTES;
const UNIT: usize = Clnh::UNIT_BYTES;

struct Module<'a> {
    code: &'a Code,
    /// The attributes of each function.
    attributes: String,
}

pub(super) fn module(
    text: &mut Text,
    code: &Code,
    family: &Family,
    isa: Option<&Isa>,
    linkage: &Linkage,
) {
    let features = isa.map(target_feature).unwrap_or_default();
    let module = Module { code, attributes: format!("#[inline] {features}").trim_end().into() };
    let items = written(|text| {
        text.lines(&format!("/// The key material.\ntype Key = [u8; {}];", family.key_bytes()));
        module.chain(text);
        module.absorb(text);
        module.close(text);
        // The runtime's MAC calls the functions above itself.
        if !matches!(linkage, Linkage::Runtime { .. }) {
            let (block, result) = (family.input_bytes(), family.output_bytes());
            let values = [
                ("features", &*features),
                ("hide_key", if code.hides_key { "let key = array(opaque(key), 0);" } else { "" }),
                ("prefetch_above", &code.prefetch_above.to_string()),
                ("block", &block.to_string()),
                ("result", &result.to_string()),
            ];
            text.fill(include_str!("templates/carryless_entries.txt"), &values);
        }
    });
    let files = isa.map_or(&[source::CLMUL_PORTABLE][..], |isa| isa.primitives);
    with_primitives(text, linkage, files, &items);
}

impl Module<'_> {
    fn function(&self, text: &mut Text, comment: &str, head: &str, body: impl FnOnce(&mut Text)) {
        text.line("");
        comment.lines().for_each(|line| text.line(&format!("/// {line}")));
        text.line(&self.attributes);
        text.block(&format!("pub(crate) fn {head}"), body);
    }

    /// `chained` if the family has the chain code, or else `plain`.
    fn either<'a>(&self, chained: &'a str, plain: &'a str) -> &'a str {
        if self.code.chained { chained } else { plain }
    }

    fn chain(&self, text: &mut Text) {
        text.lines(self.either(
            "/// The last stripe, the number of stripes, their sum, and Q as low + x^64·high.\n\
             pub(crate) type Chain<'input> = (&'input [u8; 128], usize, [Vector; 3]);",
            "/// The number of stripes, and their sum.\npub(crate) type Chain = (usize, Vector);",
        ));
        let head = self.either("start() -> Chain<'static>", "start() -> Chain");
        self.function(text, "The chain at the start of a block.", head, |text| {
            text.line(self.either("(&[0; 128], 0, [zero(); 3])", "(0, zero())"));
        });
    }

    fn absorb(&self, text: &mut Text) {
        let bytes = self.code.group.stripes * STRIPE;
        let comment = format!(
            "Adds the whole groups of {bytes} bytes in `input`, to a chain of whole groups.\n\
             `SITE` gives each call its own copy, which the optimiser always inlines."
        );
        let head = self.either(
            "absorb<'input, const SITE: usize, const PREFETCH: bool>(chain: Chain<'input>, key: &Key, input: &'input [u8]) -> Chain<'input>",
            "absorb<const SITE: usize, const PREFETCH: bool>(chain: Chain, key: &Key, input: &[u8]) -> Chain",
        );
        self.function(text, &comment, head, |text| {
            self.open_chain(text, "mut ");
            text.block(&format!("if input.len() >= {bytes}"), |text| {
                let deferred = || self.code.deferred.iter();
                text.wrapped(deferred().map(|power| format!("let mut w{power} = zero();")));
                text.block(&format!("for m in input.as_chunks::<{bytes}>().0"), |text| {
                    self.run(text, &self.code.group);
                });
                deferred().for_each(|power| text.line(&add_weighted(&format!("w{power}"), power)));
            });
            text.line(self.either("(p, count, [sum, low, high])", "(count, sum)"));
        });
    }

    /// Unpacks the state. `mutable` is `mut ` if the function hashes whole stripes, and else empty.
    fn open_chain(&self, text: &mut Text, mutable: &str) {
        text.line(&match self.code.chained {
            true => {
                format!("let ({mutable}p, {mutable}count, [mut sum, mut low, mut high]) = chain;")
            }
            false => format!("let ({mutable}count, mut sum) = chain;"),
        });
    }

    fn close(&self, text: &mut Text) {
        let comment =
            "Adds what `absorb` left of `input`, padded with zeros, and gives the result.";
        let head = self.either(
            "close<'input, const SITE: usize>(chain: Chain<'input>, key: &Key, input: &'input [u8]) -> [[u8; 16]; 2]",
            "close<const SITE: usize>(chain: Chain, key: &Key, input: &[u8]) -> [[u8; 16]; 1]",
        );
        self.function(text, comment, head, |text| {
            let mutable = if self.code.remainders.is_empty() { "" } else { "mut " };
            self.open_chain(text, mutable);
            let group = self.code.group.stripes * STRIPE;
            text.line(&format!("let {mutable}rest = input.as_chunks::<{group}>().1;"));
            for run in &self.code.remainders {
                let split = format!("rest.split_first_chunk::<{}>()", run.stripes * STRIPE);
                text.block(&format!("if let Some((m, more)) = {split}"), |text| {
                    self.run(text, run);
                    text.line("rest = more;");
                });
            }
            text.line(self.either("let (m, mut closing) = (rest, zero());", "let m = rest;"));
            self.endings(text, &self.code.endings);
            text.line(
                self.either("[fold(xor(sum, closing)), fold_reduced(low, high)]", "[fold(sum)]"),
            );
        });
    }

    fn run(&self, text: &mut Text, Run { stripes, steps }: &Run) {
        text.line(&format!("let k = within(key, count * {STRIPE}, {});", stripes * STRIPE));
        text.lines(if self.code.hides_key { "let k = opaque(k);" } else { "" });
        statements(text, steps);
        text.line(&format!("count += {stripes};"));
        if self.code.chained {
            text.line(&format!("p = array(m, {});", (stripes - 1) * STRIPE));
        }
    }

    fn endings(
        &self,
        text: &mut Text,
        Endings { no_units, one_unit, overhang, two_units }: &Endings,
    ) {
        let key = |stripes| format!("let k = within(key, count * {STRIPE}, {});", stripes * STRIPE);
        let last_key = key(1 + usize::from(self.code.chained));
        let opening = format!("if m.len() > {UNIT} {{");
        text.nest(&opening, "} else if !m.is_empty() || count == 0 {", |text| {
            text.line(&last_key);
            statements(text, two_units);
        });
        text.nest("", "} else {", |text| {
            text.line(&last_key);
            if !overhang.is_empty() {
                text.block("if count > 0", |text| statements(text, overhang));
            }
            statements(text, one_unit);
        });
        text.nest("", "}", |text| {
            text.line("// The input ends with a whole stripe.");
            if !no_units.is_empty() {
                text.line(&key(1));
                statements(text, no_units);
            }
        });
    }
}

/// Prints the loads of any vectors that may need padding, and then `steps`.
fn statements(text: &mut Text, steps: &[Step]) {
    let operands = steps.iter().flat_map(|step| match step {
        Step::Multiply(_, vectors) => vectors.concat(),
        _ => Vec::new(),
    });
    let padded: BTreeSet<usize> = operands
        .filter_map(|operand| if let Operand::Padded(at) = operand { Some(at) } else { None })
        .collect();
    let end = (!padded.is_empty()).then(|| "let end = load_end(m);".into());
    let loads = padded.iter().map(|at| format!("let m{at} = load_or(m, {at}, end);"));
    text.wrapped(end.into_iter().chain(loads));
    steps.iter().for_each(|step| text.line(&statement(step)));
}

fn statement(step: &Step) -> String {
    match step {
        Step::Prefetch(lines) => {
            let calls = lines.iter().map(|at| format!("prefetch_near(m, {at}); "));
            format!("if PREFETCH {{ {}}}", calls.collect::<String>())
        }
        Step::Multiply(sum, vectors) => {
            let sum = match sum {
                Sum::Running => "sum",
                Sum::Closing => "closing",
            };
            let add = if vectors.len() == 1 { "add_one" } else { "add_two" };
            format!("{sum} = {add}({sum}, {});", list(vectors.iter().map(|vector| xor(vector))))
        }
        Step::AddWeighted(0) => "low = xor(low, sum);".into(),
        Step::AddWeighted(power) => add_weighted("sum", power),
        Step::Defer(power) => format!("w{power} = xor(w{power}, sum);"),
        Step::AddWeightedAfter(stripes) => {
            format!(
                "let power = (count + {stripes}).trailing_zeros(); {}",
                add_weighted("sum", "power")
            )
        }
    }
}

fn xor(operands: &[Operand]) -> String {
    let loads = operands.iter().map(|operand| match operand {
        Operand::Before(at) => format!("load(p, {at})"),
        Operand::Message(at) => format!("load(m, {at})"),
        Operand::Padded(at) => format!("m{at}"),
        Operand::Key(at) => format!("load(k, {at})"),
    });
    let name = if operands.len() == 3 { "xor3" } else { "xor" };
    format!("{name}({})", list(loads))
}

fn add_weighted(sum: &str, power: impl std::fmt::Display) -> String {
    format!("low = xor(low, shift({sum}, {power})); high = xor(high, carry({sum}, {power}));")
}
