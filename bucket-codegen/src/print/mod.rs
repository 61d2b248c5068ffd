//! Stage 6: printing a scheduled kernel as Rust. Every decision about speed has been made earlier.

mod assembly;
mod carryless;
mod dispatch;
mod finish;
mod header;
mod linked;
mod multiply;
mod primitives;
mod runtime;
mod rustdoc;
mod standalone;
mod step;
mod text;
mod timing;
mod xor;
mod xor_portable;

pub(crate) use rustdoc::{Rustdoc, Stub};
pub(crate) use timing::Timing;

use crate::answers::Answers;
use crate::isa::Isa;
use crate::lower::Pattern;
use crate::schedule::{Code, Key, KeyCopy, Module, Scheduled};
use bucket_core::__generator::source;
use primitives::with_primitives;
use std::fmt::Write;
use text::{Text, written};

/// Makes rustfmt skip an item. A plain `#[rustfmt::skip]` fails under `no_implicit_prelude`.
const UNFORMATTED: &str = "#[cfg_attr(false, rustfmt::skip)]";

/// What the printed code is part of.
pub(crate) enum Linkage {
    /// A user's crate, as a type that calls the runtime.
    Linked(Declaration),
    /// A user's crate, as functions that need nothing.
    Standalone { visibility: &'static str, timing: Option<Timing> },
    /// The runtime itself, whose kernels import the primitives and share one wrapper.
    Runtime { name: String },
}

/// The type that a linked kernel declares, as Rust text.
#[derive(Clone, Debug, Default)]
pub struct Declaration {
    /// The attributes of the type.
    pub attributes: String,
    /// The `cfg` attributes among them, which all of the kernel is under.
    pub conditions: String,
    /// The attributes of the code that implements it.
    pub allowances: String,
    /// Its visibility.
    pub visibility: String,
    /// Its name.
    pub name: String,
    /// The path to the runtime.
    pub runtime: String,
}

/// All that a kernel's text is made from.
pub(crate) struct Printer<'a> {
    pub(crate) kernel: &'a Scheduled,
    pub(crate) answers: &'a Answers,
    /// `None` if the key comes at run time.
    pub(crate) key_id: Option<&'a str>,
    pub(crate) linkage: &'a Linkage,
    pub(crate) rustdoc: Rustdoc<'a>,
}

impl Printer<'_> {
    pub(crate) fn print(&self) -> String {
        written(|text| {
            self.header(text);
            self.rustdoc.include_stub(text);
            match self.linkage {
                Linkage::Linked(declaration) => self.linked(text, declaration),
                Linkage::Standalone { visibility, .. } => self.standalone(text, visibility),
                Linkage::Runtime { name } => self.for_runtime(text, name),
            }
        })
    }

    /// The items of a user's `mod bucket_kernel`: the self-test, and the hashing. They depend on
    /// nothing but `core`, and hold all that the key decides.
    fn kernel_items(&self, text: &mut Text, files: &[source::File], interface: &str) {
        if self.rustdoc == Rustdoc::IsStub {
            return with_primitives(text, self.linkage, &[], interface);
        }
        let code = written(|text| {
            text.lines(interface);
            self.known_answers(text);
            self.key(text);
        });
        with_primitives(text, self.linkage, &[files, &[source::KNOWN_ANSWERS]].concat(), &code);
        self.modules(text);
    }

    fn known_answers(&self, text: &mut Text) {
        let answers = written(|text| {
            // A fingerprint depends on the key, so no lint may quote its line. It therefore has
            // separators, and shares no line with the lengths.
            for case in &self.answers.cases {
                let groups = [48, 32, 16, 0]
                    .map(|shift| format!("{:04x}", (case.fingerprint >> shift) as u16));
                text.line(&format!("({}, {},", case.input_bytes, case.output_bytes));
                text.line(&format!("    0x{}),", groups.join("_")));
            }
        });
        text.fill(include_str!("templates/passes.txt"), &[("answers", &answers)]);
    }

    fn key(&self, text: &mut Text) {
        match &self.kernel.key {
            Key::InCode | Key::InTableHash => {}
            Key::Table(table) => key_table(text, table),
            Key::AtRunTime(copies) => prepare_function(text, copies),
        }
    }

    fn modules(&self, text: &mut Text) {
        let is_reachable = self.reachability();
        for module in &self.kernel.modules {
            text.line("");
            text.lines(&module.isa.map(|isa| self.cfg(isa)).unwrap_or_default());
            text.lines(if is_reachable(module) { "" } else { "#[cfg(false)]" });
            self.module(text, module);
        }
    }

    fn module(&self, text: &mut Text, module: &Module) {
        let (family, isa, linkage) = (&self.kernel.family, module.isa, self.linkage);
        text.block(&format!("pub(crate) mod {}", module.name()), |text| match &module.code {
            Code::PortableXor(code) => xor_portable::module(text, code, self.linkage),
            Code::VectorXor(code) => xor::module(text, code, linkage),
            Code::Multiply(code) => multiply::module(text, code, family, isa, linkage),
            Code::Carryless(code) => carryless::module(text, code, family, isa, linkage),
        });
    }

    /// Some of Clippy's lints apply even inside macros, and contradict each other. So in a user's
    /// crate the vector modules are hidden from Clippy.
    fn cfg(&self, isa: &Isa) -> String {
        match self.linkage {
            Linkage::Runtime { .. } => format!("#[cfg(all({}))]", isa.cfg),
            _ => format!("#[cfg(all({}, not(clippy)))]", isa.cfg),
        }
    }
}

/// The attribute of a function that uses `isa`'s instructions.
fn target_feature(isa: &Isa) -> String {
    format!("#[target_feature(enable = \"{}\")]", isa.target_features)
}

fn key_table(text: &mut Text, table: &[u8]) {
    let mut rows = String::new();
    for row in table.chunks(24) {
        row.iter().for_each(|byte| _ = write!(rows, "\\x{byte:02x}"));
        rows += "\\\n";
    }
    let length = table.len().to_string();
    text.fill(include_str!("templates/key_table.txt"), &[("length", &length), ("rows", &rows)]);
}

fn prepare_function(text: &mut Text, copies: &[KeyCopy]) {
    text.lines("\n/// Rearranges key material into the zeroed table that the steps load from.");
    text.block("pub(crate) fn prepare(material: &[u8], table: &mut [u8])", |text| {
        for KeyCopy { origin, pattern: Pattern { period, offsets, run, slot, end }, to } in copies {
            let from = format!("piece(material, {origin}, {})", end - origin);
            let to = format!("piece_mut(table, {}, {})", to.start, to.len());
            text.line(&match offsets[..] {
                [0] => format!("copy_runs({from}, {period}, {to}, {slot}, {run});"),
                _ => format!("gather_runs::<{run}>({from}, {period}, {to}, &{offsets:?});"),
            });
        }
    });
}
