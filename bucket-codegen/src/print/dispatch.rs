//! Calling the fastest module that the CPU allows.

use super::standalone::known_features;
use super::text::Text;
use super::{Linkage, Printer};
use crate::schedule::Key;
use bucket_core::__generator::STREAMING_BYTES;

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
        match self.kernel.key {
            Key::InCode => "true".into(),
            _ => format!("{table}, true"),
        }
    }

    /// `run_blocks`, `run_padded` if the family takes short blocks, and `passes_on`.
    pub(super) fn dispatchers(&self, text: &mut Text) {
        // The type of the chosen back end, the path to the function `has` and to the modules, and the
        // features that `has` knows. The `cfg` of a module vouches for any other features.
        let (backend, support, modules, known) = match self.linkage {
            Linkage::Linked(it) => {
                ("Supported", format!("{}::__support::", it.runtime), "bucket_kernel::", u32::MAX)
            }
            _ => ("Backend", String::new(), "", known_features().bits()),
        };
        let (key, key_parameter) = match self.kernel.key.table_bytes() {
            Some(length) => ("key, ", format!("key: &[u8; {length}], ")),
            None => ("", String::new()),
        };
        let parameters = format!("backend: {support}{backend}, {key_parameter}");
        let allows = |needs| format!("{support}has(backend, {:#x})", needs & known);
        let mut function = |name: &str, hint: &str, hint_parameter: &str| {
            text.line(&format!(
                "/// Runs `hash_{name}` in the fastest module that `backend` allows."
            ));
            text.line("#[inline]");
            let head = format!(
                "fn run_{name}({parameters}{hint_parameter}input: &[u8], output: &mut [u8])"
            );
            text.block(&head, |text| {
                text.line("let _ = backend;");
                self.dispatch(
                    text,
                    allows,
                    modules,
                    &format!("hash_{name}({key}{hint}input, output)"),
                );
            });
            text.line("");
        };
        function("blocks", "streaming, ", "streaming: bool, ");
        let mut hash = format!("run_blocks(backend, {key}streaming, input, output)");
        if self.kernel.takes_short_inputs() {
            function("padded", "", "");
            let block = self.kernel.family.input_bytes();
            let padded = "run_padded(backend, key, input, output)";
            hash = format!("if input.len() < {block} {{ {padded} }} else {{ {hash} }}");
        }
        let passes = format!("{modules}passes(scratch, &|input, output| {hash})");
        text.lines("/// Whether every path of one back end gives the known answers.\n#[inline]");
        text.block(&format!("fn passes_on({parameters}scratch: &mut [u8]) -> bool"), |text| {
            text.line(&format!("[false, true].iter().all(|&streaming| {passes})"));
        });
    }
}
