//! One of the runtime's own kernels. The macros that it calls are in `runtime/src/kernels/`.

use super::Printer;
use super::linked::family_constant;
use super::primitives::with_primitives;
use super::text::{Text, written};
use crate::schedule::{Code, Key, table_bytes};
use bucket_core::__generator::parameters;

impl Printer<'_> {
    pub(super) fn for_runtime(&self, text: &mut Text, name: &str) {
        // Carry-less kernels have no wrapper: the MAC compiles their functions into its own.
        if self.kernel.modules.iter().all(|module| matches!(module.code, Code::Carryless(_))) {
            return self.modules(text);
        }
        let family = &self.kernel.family;
        let table = match &self.kernel.key {
            Key::AtRunTime(copies) => table_bytes(copies),
            _ => unreachable!("the runtime's kernels take their key at run time"),
        };
        let code = written(|text| {
            text.block("macro_rules! dispatch", |text| {
                text.nest("($backend:expr, $($call:tt)*) => {{", "}};", |text| {
                    let allows = |needs| format!("crate::__support::has($backend, {needs:#x})");
                    self.dispatch(text, allows, "", "$($call)*");
                });
            });
            let (constant, guarantee) =
                (family_constant(family, "crate"), parameters(family).differences().guarantee());
            let blocks =
                if self.kernel.takes_short_inputs() { "any_length" } else { "whole_blocks" };
            text.line(&format!(
                "\nwrapper!({name}: {guarantee} = {constant}, table {table}, {blocks});"
            ));
            self.key(text);
        });
        with_primitives(text, self.linkage, &[], &code);
        self.modules(text);
    }
}
