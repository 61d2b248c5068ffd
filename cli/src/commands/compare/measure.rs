//! Entering every form of a family, checking that they agree, and racing them.

use crate::commands::EXAMPLE_SEED;
use crate::failure::{Failure, Outcome};
use crate::input::progress_bar;
use crate::quantities;
use bucket_codegen::{Generated, Kernel, Schedule};
use bucket_race::{Build, Compiled, Compiler, Work, race, side_by_side};
use bucket_runtime::{Backend, BlockHash, Error, Family, Method, TableHash};
use indicatif::ProgressBar;
use std::cell::RefCell;
use std::hint::black_box;
use std::time::Duration;

/// Fits the L2 cache.
const USUAL_BYTES: u64 = 512 << 10;
const MOST_BYTES: u64 = 1 << 30;
const CACHE_LINE: usize = 64;

/// What the kernels are timed on.
#[derive(clap::Args)]
pub(crate) struct Setting {
    /// The length of the input, up to 1GiB; it is rounded to whole blocks, so 1 is a single block
    #[arg(long, value_name = "LENGTH", default_value_t = USUAL_BYTES, value_parser = quantities::bytes)]
    pub(super) bytes: u64,
    /// Start the buffers this many bytes past a cache line; allocators often give 16
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u8).range(..CACHE_LINE as i64))]
    pub(super) offset: u8,
    /// Force a back end; the default is the fastest here
    #[arg(long, value_parser = quantities::backend(), ignore_case = true)]
    backend: Option<Backend>,
}

impl Default for Setting {
    fn default() -> Self {
        Self { bytes: USUAL_BYTES, offset: 0, backend: None }
    }
}

pub(crate) struct Comparison {
    pub(super) family: Family,
    pub(super) timed_bytes: usize,
    /// The table-driven methods, then the generated schedules.
    pub(super) contenders: Vec<Contender>,
}

pub(super) struct Contender {
    pub(super) name: String,
    pub(super) backend: String,
    /// `None` for a table-driven method.
    pub(super) build: Option<Build>,
    /// Whether a kernel gets this schedule when none is asked for.
    pub(super) is_default: bool,
    /// In GB/s.
    pub(super) speed: f64,
    pub(super) ratio: f64,
}

/// Hashes whole blocks; false if it refuses their lengths.
type HashBlocks = Box<dyn Fn(&[u8], &mut [u8]) -> bool>;

impl Comparison {
    pub(crate) fn of(families: &[Family], setting: &Setting) -> Outcome<Vec<Self>> {
        if setting.bytes > MOST_BYTES {
            return Err(Failure::input("--bytes is over the limit of 1GiB; give less"));
        }
        let backend = setting.backend.unwrap_or_else(Backend::detect);
        if !backend.is_available() {
            return Err(Error::UnsupportedBackend(backend).into());
        }
        let compiler = Compiler::new().map_err(Failure::input)?;
        let steps: usize =
            families.iter().map(|family| Schedule::for_family(family).len() + 1).sum();
        let progress = progress_bar(steps as u64, "{bar:20} {pos}/{len} {wide_msg}");
        let compare = |family: &Family| {
            let entered = enter(family, backend, &compiler, &progress)?;
            step(&progress, format!("timing {family}"), || Self::measure(family, entered, setting))
        };
        families.iter().map(compare).collect()
    }

    /// The speed of the fastest form, in GB/s.
    pub(crate) fn fastest(&self) -> f64 {
        self.contenders.iter().map(|contender| contender.speed).fold(0.0, f64::max)
    }

    fn measure(
        family: &Family,
        entered: Vec<(Contender, HashBlocks)>,
        setting: &Setting,
    ) -> Outcome<Self> {
        let (block, result) = (family.input_bytes(), family.output_bytes());
        let blocks = (setting.bytes as usize / block.max(result)).max(1);
        let mut buffers = [block, result].map(|unit| vec![0; blocks * unit + 2 * CACHE_LINE]);
        let [input, output] = buffers.each_mut().map(|buffer| {
            let start =
                buffer.as_ptr().addr().wrapping_neg() % CACHE_LINE + usize::from(setting.offset);
            let length = buffer.len() - 2 * CACHE_LINE;
            &mut buffer[start..][..length]
        });
        getrandom::fill(input).map_err(|_| Error::NoRandomness)?;

        let (mut contenders, hashes): (Vec<_>, Vec<_>) = entered.into_iter().unzip();
        let mut expected = None;
        for (index, (contender, hash)) in contenders.iter().zip(&hashes).enumerate() {
            output.fill(index as u8);
            if !hash(input, output) || expected.get_or_insert_with(|| output.to_vec()) != output {
                let (name, backend) = (&contender.name, &contender.backend);
                return Err(Failure::Check(format!(
                    "{family}: {name} on {backend} gives another result than the first table-driven method; \
                     do not use it, and report this with the output of `rustc -vV`"
                )));
            }
        }

        let (input, output) = (&*input, &RefCell::new(output));
        let work = |hash: HashBlocks| -> Work<'_> {
            Box::new(move |runs| {
                let output = &mut **output.borrow_mut();
                (0..runs).for_each(|_| _ = hash(black_box(input), black_box(output)));
            })
        };
        let rounds = if input.len() > 32 << 20 { 7 } else { 41 };
        let times = race(
            &mut hashes.into_iter().map(work).collect::<Vec<_>>(),
            rounds,
            Duration::from_millis(3),
        );
        let tables = contenders.iter().filter(|contender| contender.build.is_none()).count();
        for (index, contender) in contenders.iter_mut().enumerate() {
            contender.speed = input.len() as f64 / times.seconds(index) / 1e9;
            contender.ratio = times.speedup(index, 0..tables);
        }
        Ok(Self { family: *family, timed_bytes: input.len(), contenders })
    }
}

/// Every form of `family`, under one fixed key, so that code sizes are the same in every run.
fn enter(
    family: &Family,
    backend: Backend,
    compiler: &Compiler,
    progress: &ProgressBar,
) -> Outcome<Vec<(Contender, HashBlocks)>> {
    let contender = |name: String, backend: String, build| Contender {
        name,
        backend,
        build,
        is_default: false,
        speed: 0.0,
        ratio: 0.0,
    };

    let table = TableHash::new(family, EXAMPLE_SEED).with_backend(backend)?;
    let mut tables = Vec::new();
    for &method in Method::for_family(family) {
        tables.push((method.to_string(), table.clone().with_method(method)?));
    }
    if tables.is_empty() {
        tables.push(("loop".into(), table));
    }
    let mut entered: Vec<(Contender, HashBlocks)> = Vec::new();
    for (name, table) in tables {
        let hash = Box::new(move |input: &[u8], output: &mut [u8]| {
            table.hash_blocks(input, output).is_ok()
        });
        entered.push((contender(name, backend.to_string(), None), hash));
    }

    // As in a default kernel, portable code has vector code beside it, and so may prefetch.
    let backends =
        [backend, if backend == Backend::Portable { Backend::detect() } else { backend }];
    let kernel = Kernel::new(family.to_string()).seed(EXAMPLE_SEED).backends(&backends);
    let running = |generated: &Generated| {
        let module =
            generated.report().module_on(backend).ok_or(Error::UnsupportedBackend(backend));
        module.map(|module| (module.backend, module.schedule))
    };
    let place = Backend::ALL.iter().take_while(|&&other| other != backend).count();
    let by_default = kernel.generate_for_timing(backend, true)?;
    let (_, default) = running(&by_default)?;
    // With `--backend portable`, a row shows the same kernel as it does without that option. So the
    // default kernel stands for its schedule only if it also does so there.
    let fastest = by_default.report().module_on(Backend::detect());
    let shows_default_kernel =
        backend != Backend::Portable || fastest.is_some_and(|module| module.schedule == default);
    let build = |&schedule: &Schedule| -> Outcome<(Contender, Compiled)> {
        let is_default = schedule == default;
        let generated = match is_default && shows_default_kernel {
            true => by_default.clone(),
            false => kernel.clone().schedule(schedule).generate_for_timing(backend, true)?,
        };
        let compiled = step(progress, format!("compiling {schedule} for {family}"), || {
            compiler.compile(&generated).map_err(Failure::input)
        })?;
        // A schedule may have no code for the back end that was asked for.
        let backend = running(&generated)?.0.to_string();
        let contender = contender(schedule.to_string(), backend, Some(compiled.build));
        Ok((Contender { is_default, ..contender }, compiled))
    };
    for built in side_by_side(Schedule::for_family(family), build) {
        let (contender, compiled) = built?;
        let hash =
            move |input: &[u8], output: &mut [u8]| compiled.hash_blocks(place, input, output);
        entered.push((contender, Box::new(hash)));
    }
    Ok(entered)
}

/// Does one step, shown on the bar, or as a line where there is no terminal.
fn step<T>(progress: &ProgressBar, what: String, work: impl FnOnce() -> T) -> T {
    if progress.is_hidden() {
        crate::failure::warn(&what);
    }
    progress.set_message(what);
    let outcome = work();
    progress.inc(1);
    outcome
}
