//! Calling the fastest module that the CPU allows.

use super::Printer;
use super::text::{Text, written};
use crate::schedule::Key;
use bucket_core::__generator::STREAMING_BYTES;

/// How the code around a user's kernel spells what the dispatch needs.
pub(super) struct Names<'a> {
    /// The type of the chosen back end.
    pub(super) backend: &'a str,
    /// The function that says whether it allows a set of features.
    pub(super) has: &'a str,
    /// The features that this function knows. The `cfg` of a module vouches for any others.
    pub(super) known: u32,
    /// The path to the modules.
    pub(super) modules: &'a str,
}

impl Printer<'_> {
    /// Statements that return `call` of a module. `allows` spells the test of a set of features.
    pub(super) fn dispatch(
        &self,
        text: &mut Text,
        allows: impl Fn(u32) -> String,
        modules: &str,
        call: &str,
    ) {
        for module in self.kernel.modules.iter().rev().filter(|module| self.is_dispatched(module)) {
            let call = format!("{modules}{}::{call}", module.name());
            let Some(isa) = module.isa else { return text.line(&call) };
            text.line(&self.cfg(isa));
            text.block(&format!("if {}", allows(isa.needs().bits())), |text| {
                if !isa.calls_are_unsafe {
                    return text.line(&format!("return {call};"));
                }
                text.line(
                    "// SAFETY: the CPU has just been found to have this module's instructions.",
                );
                text.line(&format!("return unsafe {{ {call} }};"));
            });
        }
        text.line("::core::unreachable!(\"this kernel was generated for another CPU\")");
    }

    /// The arguments that `run_blocks` takes before its input, given the key table. A module with a
    /// table decides for itself which lengths to prefetch, so it is passed only the caller's hint.
    pub(super) fn leading_arguments(&self, table: &str) -> String {
        match self.kernel.key {
            Key::InCode => format!("input.len() >= {STREAMING_BYTES}"),
            _ => format!("{table}, false"),
        }
    }

    /// The same for input that is known to come from main memory.
    pub(super) fn leading_arguments_from_memory(&self, table: &str) -> String {
        if matches!(self.kernel.key, Key::InCode) {
            "true".into()
        } else {
            format!("{table}, true")
        }
    }

    /// `run_blocks`, `run_padded` if the family takes short blocks, and `passes_on`.
    pub(super) fn dispatchers(&self, names: &Names<'_>) -> String {
        let Names { backend, has, known, modules } = names;
        let key = self.kernel.key.table_bytes().map(|length| format!("key: &[u8; {length}], "));
        let (key, key_parameter) =
            key.as_deref().map_or(("", ""), |parameter| ("key, ", parameter));
        let short = self.kernel.takes_short_inputs();
        written(|text| {
            for name in ["blocks"].into_iter().chain(short.then_some("padded")) {
                text.line(&format!(
                    "/// Runs `hash_{name}` in the fastest module that `backend` allows."
                ));
                text.line("#[inline]");
                let (hint, hint_parameter) =
                    if name == "blocks" { ("streaming, ", "streaming: bool, ") } else { ("", "") };
                let parameters = format!(
                    "backend: {backend}, {key_parameter}{hint_parameter}input: &[u8], output: &mut [u8]"
                );
                text.block(&format!("fn run_{name}({parameters})"), |text| {
                    text.line("let _ = backend;");
                    let call = format!("hash_{name}({key}{hint}input, output)");
                    self.dispatch(
                        text,
                        |needs| format!("{has}(backend, {:#x})", needs & known),
                        modules,
                        &call,
                    );
                });
                text.line("");
            }
            let block = self.kernel.family.input_bytes();
            let hash = format!("run_blocks(backend, {key}streaming, input, output)");
            let hash = match short {
                true => format!(
                    "if input.len() < {block} {{ run_padded(backend, key, input, output) }} else {{ {hash} }}"
                ),
                false => hash,
            };
            let passes = format!("{modules}passes(scratch, &|input, output| {hash})");
            text.lines(
                "/// Whether every path of one back end gives the known answers.\n#[inline]",
            );
            let parameters = format!("backend: {backend}, {key_parameter}scratch: &mut [u8]");
            text.block(&format!("fn passes_on({parameters}) -> bool"), |text| {
                text.line(&format!("[false, true].iter().all(|&streaming| {passes})"));
            });
        })
    }
}
