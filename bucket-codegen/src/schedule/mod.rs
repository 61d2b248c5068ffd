//! Stage 4: the order of work on each instruction set. Every decision about speed is made here,
//! and the result is plain data.

pub(crate) mod carryless;
pub(crate) mod multiply;
mod order;
pub(crate) mod xor;

pub use order::Schedule;

use crate::isa::{ISAS, Isa};
use crate::lower::{Graph, KeyCopy, Lowered, fill_table, table_bytes};
use bucket_core::__generator::{Features, needs};
use bucket_core::{Backend, Family};
use zeroize::Zeroizing;

/// A kernel, ready to print.
pub(crate) struct Scheduled {
    pub(crate) family: Family,
    pub(crate) key: Key,
    /// The portable module, then the vector ones, slowest first. None if it is table-driven.
    pub(crate) modules: Vec<Module>,
    /// Whether the kernel has no `unsafe`, and knows no back end but the portable one.
    pub(crate) is_plain: bool,
}

/// Where a kernel's key ends up.
pub(crate) enum Key {
    /// In the addresses of its instructions.
    InCode,
    /// In a constant table.
    Table(Zeroizing<Vec<u8>>),
    /// In a table that these copies fill when the program runs.
    AtRunTime(Vec<KeyCopy>),
    /// In a `TableHash`, when the program runs.
    InTableHash,
}

/// The code for one instruction set.
pub(crate) struct Module {
    /// `None` for portable code.
    pub(crate) isa: Option<&'static Isa>,
    pub(crate) code: Code,
    pub(crate) facts: Facts,
}

pub(crate) enum Code {
    PortableXor(xor::PortableCode),
    VectorXor(xor::VectorCode),
    Multiply(multiply::Code),
    Carryless(carryless::Code),
}

/// What the scheduler chose, and what that costs.
pub(crate) struct Facts {
    pub(crate) schedule: Schedule,
    pub(crate) reason: String,
    /// The estimated cost of each schedule that was weighed.
    pub(crate) costs: Vec<(Schedule, usize)>,
    /// The operation counts, in words.
    pub(crate) operations: String,
    pub(crate) registers: usize,
    pub(crate) spills: usize,
    /// Whether the two counts above are ours to decide. If not, they estimate the compiler's.
    pub(crate) allocates_registers: bool,
    /// An estimate of the machine code's length.
    pub(crate) code_bytes: usize,
}

impl Scheduled {
    /// Schedules `lowered` for `backends`, each in the cheapest of `schedules`.
    pub(crate) fn new(
        family: &Family,
        lowered: &Lowered<'_>,
        material: Option<&[u8]>,
        schedules: &[Schedule],
        backends: &[Backend],
    ) -> Self {
        // This holds even where the portable code is chosen as the faster, so that a kernel's
        // interface does not change with the tuning.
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
                let copies = steps.key_copies();
                let length = table_bytes(&copies);
                let schedule =
                    |isa| Some(multiply::schedule(family, steps.step(isa)?, isa, length));
                (Key::in_table(copies, material), modules(backends, schedule))
            }
            Lowered::Carryless(clnh) => {
                let key = Key::in_table(vec![KeyCopy::whole(family.key_bytes())], material);
                (key, modules(backends, |isa| carryless::schedule(clnh, isa)))
            }
        };
        Self { family: *family, key, is_plain: modules.len() <= 1 && !may_be_unsafe, modules }
    }

    /// Whether the modules have a `hash_padded` of their own.
    pub(crate) fn takes_short_inputs(&self) -> bool {
        self.family.shortest_input_bytes() < self.family.input_bytes()
    }
}

impl Key {
    fn in_table(copies: Vec<KeyCopy>, material: Option<&[u8]>) -> Self {
        match material {
            Some(material) => Self::Table(fill_table(&copies, material)),
            None => Self::AtRunTime(copies),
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

/// The portable module, and each one that some CPU would pick on one of `backends`. `schedule`
/// gives `None` for an instruction set that would not help.
fn modules(
    backends: &[Backend],
    schedule: impl Fn(Option<&'static Isa>) -> Option<(Code, Facts)>,
) -> Vec<Module> {
    let mut modules: Vec<Module> = Vec::new();
    for isa in ISAS.iter().rev().map(Some).chain([None]) {
        let is_picked = |isa: &Isa, backend: Backend| {
            // The poorest CPU that allows `isa` here allows the fewest faster modules too.
            let cpu = needs(backend).with(isa.extensions);
            cpu.contains(isa.needs()) && !modules.iter().any(|faster| cpu.contains(faster.needs()))
        };
        if isa.is_none_or(|isa| backends.iter().any(|&backend| is_picked(isa, backend))) {
            modules.extend(schedule(isa).map(|(code, facts)| Module { isa, code, facts }));
        }
    }
    modules.reverse();
    modules
}
