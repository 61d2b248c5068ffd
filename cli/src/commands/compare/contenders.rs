//! Building every form of a family: the table-driven methods, and a kernel for each schedule.

use crate::commands::EXAMPLE_SEED;
use crate::failure::{Failure, Outcome, warn};
use bucket_codegen::{Generated, Kernel, Schedule};
use bucket_race::whole::{self, HashFn};
use bucket_race::{Build, Compiler, side_by_side};
use bucket_runtime::{Backend, BlockHash, Family, Method, TableHash};
use indicatif::ProgressBar;

#[derive(Clone, Copy)]
pub(super) enum Form {
    Table,
    Generated {
        build: Build,
        /// Whether a kernel gets this schedule when none is asked for.
        is_default: bool,
    },
    /// `Clnh128`, which is another function and so has another result.
    Reference,
}

pub(super) struct Contender {
    pub(super) form: Form,
    pub(super) name: String,
    pub(super) backend: Backend,
}

pub(super) struct Builder {
    pub(super) backend: Backend,
    /// Whether the contenders hash whole messages.
    pub(super) whole: bool,
    pub(super) compiler: Compiler,
    pub(super) progress: ProgressBar,
}

impl Builder {
    /// The table-driven forms come first. The key is fixed, so code sizes are the same in every run.
    pub(super) fn contenders(&self, family: &Family) -> Outcome<Vec<(Contender, HashFn)>> {
        let mut contenders = self.tables(family)?;
        contenders.extend(self.kernels(family)?);
        if self.whole {
            let (name, backend) = ("clnh128".into(), self.backend);
            contenders.push((
                Contender { form: Form::Reference, name, backend },
                whole::clnh128(backend)?,
            ));
        }
        Ok(contenders)
    }

    fn tables(&self, family: &Family) -> Outcome<Vec<(Contender, HashFn)>> {
        let contender = |name: String, table: TableHash| {
            let hash: HashFn = match self.whole {
                true => whole::table_driven(table),
                false => Box::new(move |input, output| table.hash_blocks(input, output).is_ok()),
            };
            (Contender { form: Form::Table, name, backend: self.backend }, hash)
        };
        let table = TableHash::new(family, EXAMPLE_SEED).with_backend(self.backend)?;
        let with_method = |&method: &Method| {
            Ok(contender(method.to_string(), table.clone().with_method(method)?))
        };
        match Method::for_family(family) {
            [] => Ok(vec![contender("loop".into(), table)]),
            methods => methods.iter().map(with_method).collect(),
        }
    }

    fn kernels(&self, family: &Family) -> Outcome<Vec<(Contender, HashFn)>> {
        let (backend, is_portable) = (self.backend, self.backend == Backend::Portable);
        // In a user's kernel the portable code has vector code beside it, and so may prefetch.
        let backends = [backend, if is_portable { Backend::detect() } else { backend }];
        let kernel = Kernel::new(family.to_string()).seed(EXAMPLE_SEED).backends(&backends);
        let module_on = |generated: &Generated, backend| {
            let module = generated.report().module_on(backend).expect("the back end is available");
            (module.backend, module.schedule)
        };
        let default_kernel = kernel.generate_for_timing(backend, true)?;
        let (_, default) = module_on(&default_kernel, backend);
        // With `--backend portable`, a row shows the same kernel as it does without that option. So
        // the default kernel stands for its schedule only if it also does so there.
        let shows_default_kernel =
            !is_portable || module_on(&default_kernel, Backend::detect()).1 == default;

        let build = |&schedule: &Schedule| -> Outcome<(Contender, HashFn)> {
            let is_default = schedule == default;
            let generated = match is_default && shows_default_kernel {
                true => default_kernel.clone(),
                false => kernel.clone().schedule(schedule).generate_for_timing(backend, true)?,
            };
            let compile = || match self.whole {
                true => self.compiler.compile_for_messages(&generated),
                false => self.compiler.compile(&generated),
            };
            let library = self.step(format!("compiling {schedule} for {family}"), compile);
            let library = library.map_err(Failure::input)?;
            let form = Form::Generated { build: library.build, is_default };
            let index = Backend::ALL.iter().take_while(|&&other| other != backend).count();
            let hash: HashFn = match self.whole {
                true => whole::generated(library, *family, backend),
                false => Box::new(move |input, output| library.hash_blocks(index, input, output)),
            };
            // A schedule may have no code for the back end that was asked for.
            let (backend, _) = module_on(&generated, backend);
            Ok((Contender { form, name: schedule.to_string(), backend }, hash))
        };
        side_by_side(Schedule::for_family(family), build).into_iter().collect()
    }

    /// Runs `work` as one step of the progress bar. Without a terminal, it prints a line instead.
    pub(super) fn step<T>(&self, what: String, work: impl FnOnce() -> T) -> T {
        if self.progress.is_hidden() {
            warn(&what);
        }
        self.progress.set_message(what);
        let outcome = work();
        self.progress.inc(1);
        outcome
    }
}
