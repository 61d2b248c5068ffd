//! Stage 4, scheduling: which instruction sets get a module, and in which order each does its work.
//!
//! Every decision about speed is made here. The result is plain data, which the printers only
//! translate into Rust.

pub(crate) mod carryless;
mod key_table;
pub(crate) mod multiply;
mod order;
pub(crate) mod xor;

pub(crate) use key_table::{KeyCopy, KeyLayout, table_bytes};
pub use order::Schedule;

use crate::isa::{ISAS, Isa};
use crate::lower::{Graph, Lowered};
use bucket_core::__generator::{Features, needs};
use bucket_core::{Backend, Family};
use zeroize::Zeroizing;

/// A kernel, ready to print.
pub(crate) struct Scheduled {
    pub(crate) family: Family,
    pub(crate) key: Key,
    /// The portable module, then the vector modules, slowest first. A table-driven kernel has none.
    pub(crate) modules: Vec<Module>,
    /// Whether the kernel is portable code only, without `unsafe` or a choice of back end.
    pub(crate) is_safe_portable: bool,
}

/// Where a kernel keeps its key.
pub(crate) enum Key {
    /// In the addresses of its instructions.
    InCode,
    /// In a constant table.
    Table(Zeroizing<Vec<u8>>),
    /// In a table that these copies fill at run time.
    AtRunTime(Vec<KeyCopy>),
    /// In a `TableHash` that is keyed at run time.
    InTableHash,
}

/// The code for one instruction set.
pub(crate) struct Module {
    /// `None` for portable code.
    pub(crate) isa: Option<&'static Isa>,
    pub(crate) code: Code,
    pub(crate) summary: Summary,
}

pub(crate) enum Code {
    PortableXor(xor::PortableCode),
    VectorXor(xor::VectorCode),
    Multiply(Box<multiply::Code>),
    Carryless(carryless::Code),
}

/// What the scheduler chose and what that costs, for the report.
pub(crate) struct Summary {
    pub(crate) schedule: Schedule,
    pub(crate) reason: String,
    /// The estimated cost of each schedule that was considered.
    pub(crate) costs: Vec<(Schedule, usize)>,
    /// A sentence that gives the operation counts.
    pub(crate) operations: String,
    pub(crate) registers: usize,
    pub(crate) spills: usize,
    /// Whether the generator allocates the registers itself. If the compiler does, `registers` and
    /// `spills` are estimates.
    pub(crate) allocates_registers: bool,
    /// An estimate of the machine code's length.
    pub(crate) code_bytes: usize,
}

impl Scheduled {
    /// Schedules `lowered` for `backends`, each in the cheapest of `schedules`. `may_batch` lets
    /// a multiplying module hash several blocks together.
    pub(crate) fn new(
        family: &Family,
        lowered: &Lowered,
        material: Option<&[u8]>,
        schedules: &[Schedule],
        backends: &[Backend],
        may_batch: bool,
    ) -> Self {
        // A kernel that could use vectors counts as a vector kernel even if portable code turns out
        // to be faster. Otherwise retuning the cost model would change the kernel's interface.
        let could_use_vectors = |graph: &Graph| {
            let is_allowed =
                |isa: &&Isa| backends.iter().any(|&it| needs(it).contains(isa.needs()));
            let mut isas = ISAS.iter().filter(is_allowed);
            isas.any(|isa| schedules.iter().any(|&it| xor::has_vector_form(graph.shape, isa, it)))
        };
        let may_be_unsafe = matches!(lowered, Lowered::Xor(graph) if could_use_vectors(graph));
        let (key, modules) = match lowered {
            Lowered::Tables => (Key::InTableHash, Vec::new()),
            Lowered::Xor(graph) => (
                Key::InCode,
                modules(backends, |isa| xor::schedule(graph, isa, schedules, may_be_unsafe)),
            ),
            Lowered::Multiply(steps) => {
                let chosen = choose(backends, |isa| multiply::choose_step(steps, isa));
                let layout = KeyLayout::new(chosen.iter().flat_map(|(_, step)| &step.streams));
                let module = |(isa, step)| {
                    let (code, summary) = multiply::schedule(family, step, isa, &layout, may_batch);
                    Module { isa, code, summary }
                };
                let modules = chosen.into_iter().map(module).collect();
                (Key::in_table(layout.copies, material), modules)
            }
            Lowered::Carryless(clnh) => {
                let key = Key::in_table(vec![KeyCopy::whole(family.key_bytes())], material);
                (key, modules(backends, |isa| carryless::schedule(clnh, isa)))
            }
        };
        Self {
            family: *family,
            key,
            is_safe_portable: modules.len() <= 1 && !may_be_unsafe,
            modules,
        }
    }

    /// The most blocks that any multiplying module hashes together.
    pub(crate) fn largest_batch(&self) -> usize {
        let blocks = |module: &Module| match &module.code {
            Code::Multiply(code) => code.batch.as_ref().map(|batch| batch.routine.blocks),
            _ => None,
        };
        self.modules.iter().filter_map(blocks).max().unwrap_or(1)
    }

    /// Whether the modules have a `hash_padded` of their own.
    pub(crate) fn takes_short_inputs(&self) -> bool {
        self.family.shortest_input_bytes() < self.family.input_bytes()
    }
}

impl Key {
    fn in_table(copies: Vec<KeyCopy>, material: Option<&[u8]>) -> Self {
        match material {
            Some(material) => Self::Table(key_table::fill(&copies, material)),
            None => Self::AtRunTime(copies),
        }
    }

    /// The length of the key table, if there is one.
    pub(crate) fn table_bytes(&self) -> Option<usize> {
        match self {
            Self::Table(table) => Some(table.len()),
            Self::AtRunTime(copies) => Some(table_bytes(copies)),
            Self::InCode | Self::InTableHash => None,
        }
    }

    pub(crate) fn is_baked(&self) -> bool {
        matches!(self, Self::InCode | Self::Table(_))
    }
}

impl Module {
    pub(crate) fn name(&self) -> &'static str {
        self.isa.map_or("portable", |isa| isa.name)
    }

    pub(crate) fn needs(&self) -> Features {
        self.isa.map_or(Features::NONE, Isa::needs)
    }
}

/// A module for each instruction set that [`choose`] selects.
fn modules(
    backends: &[Backend],
    schedule: impl Fn(Option<&'static Isa>) -> Option<(Code, Summary)>,
) -> Vec<Module> {
    let module = |(isa, (code, summary))| Module { isa, code, summary };
    choose(backends, schedule).into_iter().map(module).collect()
}

/// Selects portable code, and each instruction set that some CPU would use on one of `backends`,
/// slowest first. `prepare` returns `None` for an instruction set that the family cannot use.
fn choose<T>(
    backends: &[Backend],
    prepare: impl Fn(Option<&'static Isa>) -> Option<T>,
) -> Vec<(Option<&'static Isa>, T)> {
    let mut chosen: Vec<(Option<&'static Isa>, T)> = Vec::new();
    for isa in ISAS.iter().rev().map(Some).chain([None]) {
        // Emit a module for `isa` only if some CPU would select it over the faster modules. It is
        // enough to test the minimal CPU that supports `isa`, because extra features can only
        // enable faster modules.
        let is_used = |isa: &Isa, backend: Backend| {
            let cpu = needs(backend).with(isa.extensions);
            let mut faster = chosen.iter().filter_map(|&(faster, _)| faster);
            cpu.contains(isa.needs()) && !faster.any(|faster| cpu.contains(faster.needs()))
        };
        if isa.is_none_or(|isa| backends.iter().any(|&backend| is_used(isa, backend))) {
            chosen.extend(prepare(isa).map(|prepared| (isa, prepared)));
        }
    }
    chosen.reverse();
    chosen
}
