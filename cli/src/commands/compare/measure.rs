//! Checking that all forms of a family agree, and timing them.

use super::contenders::{Builder, Contender, Form};
use crate::failure::{Failure, Outcome};
use crate::input::progress_bar;
use crate::quantities;
use bucket_codegen::Schedule;
use bucket_race::whole::{self, HashFn};
use bucket_race::{AlignedBuffer, Compiler, Work, race};
use bucket_runtime::{Backend, Error, Family, Probability};
use std::cell::RefCell;
use std::hint::black_box;
use std::time::Duration;

/// This fits in the L2 cache.
const DEFAULT_BYTES: u64 = 512 << 10;
const MAX_BYTES: u64 = 1 << 30;

/// What the kernels are timed on.
#[derive(clap::Args)]
pub(crate) struct Setting {
    /// The length of the input, up to 1GiB; without --whole it is rounded to whole blocks, so 1 is a
    /// single block
    #[arg(long, value_name = "LENGTH", default_value_t = DEFAULT_BYTES, value_parser = quantities::bytes)]
    bytes: u64,
    /// Time the hash of a whole message to 16 bytes, with Clnh128 for reference
    #[arg(long)]
    pub(super) whole: bool,
    /// Start the buffers this many bytes past a cache line; allocators often give 16
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u8).range(..AlignedBuffer::CACHE_LINE as i64))]
    pub(super) offset: u8,
    /// Force a back end; the default is the fastest here
    #[arg(long, value_parser = quantities::backend(), ignore_case = true)]
    backend: Option<Backend>,
}

impl Default for Setting {
    fn default() -> Self {
        Self { bytes: DEFAULT_BYTES, whole: false, offset: 0, backend: None }
    }
}

pub(crate) struct Comparison {
    pub(super) family: Family,
    /// The bound of the function that was timed: the kernel's, or the whole message's.
    pub(super) epsilon: Probability,
    pub(super) timed_bytes: usize,
    pub(super) results: Vec<Timed>,
}

pub(super) struct Timed {
    pub(super) contender: Contender,
    pub(super) gb_per_second: f64,
    /// The speed relative to the fastest table-driven method.
    pub(super) ratio: f64,
}

impl Comparison {
    pub(crate) fn of(families: &[Family], setting: &Setting) -> Outcome<Vec<Self>> {
        if setting.bytes > MAX_BYTES {
            return Err(Failure::input("--bytes is over the limit of 1GiB; give less"));
        }
        let backend = setting.backend.unwrap_or_else(Backend::detect);
        if !backend.is_available() {
            return Err(Error::UnsupportedBackend(backend).into());
        }
        let compiler = Compiler::new().map_err(Failure::input)?;
        let steps = families.iter().map(|family| Schedule::for_family(family).len() as u64 + 1);
        let progress = progress_bar(steps.sum(), "{bar:20} {pos}/{len} {wide_msg}");
        let builder = Builder { backend, whole: setting.whole, compiler, progress };
        let compare = |family: &Family| {
            let contenders = builder.contenders(family)?;
            builder.step(format!("timing {family}"), || Self::measure(family, contenders, setting))
        };
        families.iter().map(compare).collect()
    }

    /// The speed of the fastest form, in GB/s.
    pub(crate) fn fastest(&self) -> f64 {
        self.results.iter().map(|timed| timed.gb_per_second).fold(0.0, f64::max)
    }

    fn measure(
        family: &Family,
        contenders: Vec<(Contender, HashFn)>,
        setting: &Setting,
    ) -> Outcome<Self> {
        let (block, result) = (family.input_bytes(), family.output_bytes());
        let blocks = (setting.bytes as usize / block.max(result)).max(1);
        let (lengths, bound) = match setting.whole {
            true => (
                [setting.bytes as usize, whole::DIGEST_BYTES],
                whole::collision_bound(family, setting.bytes),
            ),
            false => ([blocks * block, blocks * result], family.bound()),
        };
        let [input, mut output] =
            lengths.map(|length| AlignedBuffer::with_test_data(length, setting.offset.into()));
        check_agreement(family, &contenders, &input, &mut output)?;

        let (contenders, hashes): (Vec<_>, Vec<_>) = contenders.into_iter().unzip();
        let (input, output) = (&*input, &RefCell::new(&mut *output));
        let work = |hash: HashFn| -> Work<'_> {
            Box::new(move |runs| {
                let output = &mut **output.borrow_mut();
                (0..runs).for_each(|_| _ = hash(black_box(input), black_box(output)));
            })
        };
        let rounds = if input.len() > 32 << 20 { 7 } else { 41 };
        let mut work: Vec<_> = hashes.into_iter().map(work).collect();
        let times = race(&mut work, rounds, Duration::from_millis(3));
        let tables = contenders.iter().filter(|it| matches!(it.form, Form::Table)).count();
        let timed = |(index, contender)| Timed {
            contender,
            gb_per_second: input.len() as f64 / times.seconds(index) / 1e9,
            ratio: times.speedup(index, 0..tables),
        };
        let results = contenders.into_iter().enumerate().map(timed).collect();
        Ok(Self { family: *family, epsilon: bound.epsilon, timed_bytes: input.len(), results })
    }
}

fn check_agreement(
    family: &Family,
    contenders: &[(Contender, HashFn)],
    input: &[u8],
    output: &mut [u8],
) -> Outcome {
    let mut expected = None;
    let of_family = contenders.iter().filter(|(it, _)| !matches!(it.form, Form::Reference));
    for (index, (Contender { name, backend, .. }, hash)) in of_family.enumerate() {
        // A form that writes nothing must not pass with the previous form's output.
        output.fill(index as u8);
        if !hash(input, output) || expected.get_or_insert_with(|| output.to_vec()) != output {
            return Err(Failure::Check(format!(
                "{family}: {name} on {backend} gives another result than the first table-driven method; \
                 do not use it, and report this with the output of `rustc -vV`"
            )));
        }
    }
    Ok(())
}
