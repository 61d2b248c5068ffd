//! What each stage made of a kernel, as data and as text for a person.

use crate::Schedule;
use crate::lower::Lowered;
use crate::print::Stub;
use crate::schedule::{Module, Scheduled};
use bucket_core::__generator::Features;
use bucket_core::__support::Supported;
use bucket_core::{Backend, Family};
use std::fmt;
use zeroize::Zeroizing;

/// A kernel that has passed its check. Its text is hidden from `Debug` and wiped on drop.
#[derive(Clone)]
pub struct Generated {
    pub(crate) source: Zeroizing<String>,
    pub(crate) stub: Option<Stub>,
    pub(crate) report: Report,
}

impl Generated {
    /// The kernel as Rust. If the key is baked in, the text is as secret as the key.
    #[must_use]
    pub fn source(&self) -> &str {
        &self.source
    }

    /// How the kernel was made.
    #[must_use]
    pub fn report(&self) -> &Report {
        &self.report
    }
}

impl fmt::Debug for Generated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generated").finish_non_exhaustive()
    }
}

/// How a kernel was made. It prints as `bucket gen --explain` does.
///
/// It holds no key, though the counts for bucket and cage vary a little with theirs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The family and its parameters.
    pub family: Family,
    /// The [`key_id`](crate::key_id) of a key that is baked in.
    pub key_id: Option<String>,
    /// The operations on single words that the definition takes for a block.
    pub program_operations: usize,
    /// The portable code, then that for each instruction set. None if the kernel is table-driven.
    pub modules: Vec<ModuleReport>,
    /// The length of the text.
    pub source_bytes: usize,
}

/// The code for one instruction set.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModuleReport {
    /// Its name in the kernel, such as `avx2`.
    pub name: &'static str,
    /// The back end whose vectors it uses.
    pub backend: Backend,
    /// Its order of work.
    pub schedule: Schedule,
    /// Why it has that one.
    pub reason: String,
    /// The estimated cost of each schedule that was weighed. Only their ratios mean anything.
    pub costs: Vec<(Schedule, usize)>,
    /// Its loads, stores and arithmetic, in words.
    pub operations: String,
    /// The registers that it uses.
    pub registers: usize,
    /// Its stores of unfinished values.
    pub spills: usize,
    /// Whether the generator allocates the registers. If rustc does, both counts are estimates.
    pub allocates_registers: bool,
    /// An estimate of the machine code that runs for whole blocks in cache.
    pub code_bytes: usize,
    /// What the check covered.
    pub checked: String,
    needs: Features,
}

impl Report {
    /// `checked` says what the check covered in each module.
    pub(crate) fn new(
        lowered: &Lowered,
        kernel: &Scheduled,
        key_id: Option<&str>,
        source_bytes: usize,
        checked: Vec<String>,
    ) -> Self {
        let module = |(module, checked): (&Module, String)| ModuleReport {
            name: module.name(),
            backend: module.isa.map_or(Backend::Portable, |isa| isa.backend),
            schedule: module.summary.schedule,
            reason: module.summary.reason.clone(),
            costs: module.summary.costs.clone(),
            operations: module.summary.operations.clone(),
            registers: module.summary.registers,
            spills: module.summary.spills,
            allocates_registers: module.summary.allocates_registers,
            code_bytes: module.summary.code_bytes,
            checked,
            needs: module.needs(),
        };
        Self {
            family: kernel.family,
            key_id: key_id.map(String::from),
            program_operations: lowered.operations(),
            modules: kernel.modules.iter().zip(checked).map(module).collect(),
            source_bytes,
        }
    }

    /// The module that this machine runs on `backend`; `None` if it lacks that back end, or the
    /// kernel is table-driven.
    #[must_use]
    pub fn module_on(&self, backend: Backend) -> Option<&ModuleReport> {
        let backend = Supported::new(backend).ok()?;
        self.modules.iter().rfind(|module| backend.has(module.needs))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { family, program_operations, source_bytes, .. } = self;
        let (input, output) = (family.input_bytes(), family.output_bytes());
        writeln!(f, "Family   {family}\n         {input} bytes to {output}; {}", family.bound())?;
        let origin = match &self.key_id {
            Some(id) => format!("baked in; id {id}"),
            None => "given at run time".into(),
        };
        writeln!(f, "Key      {} bytes of material, {origin}", family.key_bytes())?;
        let program = match self.modules.is_empty() {
            true => "the runtime's table-driven loops".into(),
            false => format!("{program_operations} operations on single words a block"),
        };
        writeln!(f, "Program  {program}")?;
        writeln!(f, "Text     {source_bytes} bytes of Rust")?;
        self.modules.iter().try_for_each(|module| write!(f, "\n{module}"))
    }
}

impl fmt::Display for ModuleReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, schedule, reason, registers, spills, code_bytes, checked, .. } = self;
        writeln!(f, "{name}\n  Schedule   {schedule}, since {reason}")?;
        if self.costs.len() > 1 {
            let costs: Vec<String> =
                self.costs.iter().map(|(schedule, cost)| format!("{schedule} {cost}")).collect();
            writeln!(f, "  Costs      {}", costs.join(", "))?;
        }
        let operations = self.operations.strip_prefix(&format!("{schedule}; "));
        writeln!(f, "  Work       {}", operations.unwrap_or(&self.operations))?;
        let estimated =
            if self.allocates_registers { "" } else { " (estimates: rustc allocates them)" };
        writeln!(f, "  Registers  {registers}, with {spills} spills{estimated}")?;
        writeln!(f, "  Code size  about {code_bytes} bytes")?;
        writeln!(f, "  Checked    {checked}")
    }
}
