//! `bucket gen`.

use super::{EXAMPLE_SEED, HashKey};
use crate::failure::{Failure, Outcome, warn};
use crate::{input, output, quantities};
use bucket_codegen::{Backend, Generated, Kernel};
use std::io::Write;
use std::path::PathBuf;

/// Write a kernel with its key baked in; the file is as secret as the key
#[derive(clap::Args)]
pub(crate) struct Generate {
    /// The family, such as 'cage(word_bits = 512)'; or bucket_mac or cage_mac, for those MACs
    family: String,
    #[command(flatten)]
    key: HashKey,
    /// The Rust file to write, or - for standard output
    #[arg(
        short,
        long,
        value_name = "OUT.rs",
        required_unless_present = "explain",
        requires = "HashKey"
    )]
    output: Option<PathBuf>,
    /// Describe how the kernel is generated; needs no key without -o, and goes to stderr with -o -
    #[arg(long)]
    explain: bool,
    /// Write free functions that need no crate, in place of a type
    #[arg(long)]
    standalone: bool,
    /// The name of the type
    #[arg(long, default_value = "Kernel", conflicts_with = "standalone")]
    name: String,
    /// Force a schedule; `bucket compare` shows those of a family
    #[arg(long)]
    schedule: Option<String>,
    /// Write code only for this back end and the portable one; may be repeated
    #[arg(long, value_parser = quantities::backend(), ignore_case = true)]
    backend: Vec<Backend>,
    /// Write only safe, plain Rust
    #[arg(long, conflicts_with = "backend")]
    portable: bool,
}

impl Generate {
    pub(crate) fn run(&self) -> Outcome {
        let kernel = Kernel::new(&self.family).name(&self.name);
        let mut kernel = match (&self.key.key_file, &self.key.expanded_key_file) {
            (Some(path), _) => kernel.key_file(path),
            (_, Some(path)) => kernel.expanded_key_file(path),
            // Only `--explain` gets here, because `--output` requires a key.
            (None, None) => {
                warn("no key was given, so this describes a kernel with a public example key");
                kernel.seed(EXAMPLE_SEED)
            }
        };
        if self.standalone {
            kernel = kernel.standalone();
        }
        if self.portable || !self.backend.is_empty() {
            kernel = kernel.backends(&self.backend);
        }
        if let Some(schedule) = &self.schedule {
            kernel = kernel.schedule_named(schedule);
        }
        let report = match &self.output {
            Some(path) if input::is_stdin(path) => return self.print(&kernel.generate()?),
            Some(path) => kernel.write_and_report(path)?,
            None => kernel.generate()?.report().clone(),
        };
        if self.explain { output::print(report.to_string()) } else { Ok(()) }
    }

    fn print(&self, generated: &Generated) -> Outcome {
        output::print(generated.source())?;
        if !self.explain {
            return Ok(());
        }
        write!(std::io::stderr(), "{}", generated.report()).map_err(|error| {
            Failure::input(format!("cannot write the explanation: {error}; check where it goes"))
        })
    }
}
