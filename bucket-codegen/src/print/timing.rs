//! The printer option for standalone kernels that are compiled only to be timed on this machine.

use super::text::{Text, written};
use super::{Linkage, Printer};
use crate::schedule::Module;
use bucket_core::__support::Supported;

/// Disables the modules that `backend` does not select, since they would take most of the
/// compiler's time. They are still printed and checked. It also adds the entry points that a
/// `BlockHash` has and a standalone kernel does not export.
#[derive(Clone, Copy)]
pub(crate) struct Timing {
    pub(crate) backend: Supported,
    /// Whether to compile the portable module too, as a user's build would.
    pub(crate) with_portable: bool,
}

impl Printer<'_> {
    fn timing(&self) -> Option<Timing> {
        if let Linkage::Standalone { timing, .. } = *self.linkage { timing } else { None }
    }

    /// Whether the dispatcher may call `module`.
    pub(super) fn is_dispatched(&self, module: &Module) -> bool {
        self.timing().is_none_or(|Timing { backend, with_portable }| {
            let selected = self.kernel.modules.iter().rfind(|other| backend.has(other.needs()));
            selected.map(Module::name) == Some(module.name())
                || with_portable && module.isa.is_none()
        })
    }

    /// Returns a test of whether the dispatcher may call a module, directly or through another one.
    pub(super) fn reachability(&self) -> impl Fn(&Module) -> bool {
        let dispatched = self.kernel.modules.iter().filter(|module| self.is_dispatched(module));
        let code =
            self.timing().map(|_| written(|text| dispatched.for_each(|it| self.module(text, it))));
        move |module| {
            let path = format!("super::{}::", module.name());
            self.is_dispatched(module) || code.as_ref().is_some_and(|code| code.contains(&path))
        }
    }

    pub(super) fn timing_entry_points(&self, text: &mut Text) {
        if self.timing().is_none() {
            return;
        }
        let padded = match self.kernel.takes_short_inputs() {
            true => "run_padded(backend, &KEY.0, input, output);",
            false => "hash_copy(backend, input, output);",
        };
        let first = self.leading_arguments_from_memory("&KEY.0");
        let values = [("first_from_memory", &*first), ("padded", padded)];
        text.fill(include_str!("templates/standalone_timing.txt"), &values);
    }
}
