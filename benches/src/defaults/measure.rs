//! Racing every form of one family, on one back end and one input.

use bucket_codegen::{Kernel, Report, Schedule};
use bucket_core::{Backend, BlockHash, Family, Method, TableHash};
use bucket_race::{Compiled, Compiler, Work, race};
use std::cell::{Cell, RefCell};
use std::error::Error;
use std::hint::black_box;
use std::time::Duration;

const SEED: [u8; 32] = [7; 32];
const CACHE_BYTES: usize = 512 << 10;
const MEMORY_BYTES: usize = 256 << 20;
/// A run takes the next piece of this length, so that slow kernels too get several turns.
const MEMORY_PIECE_BYTES: usize = 16 << 20;
const PAGE_BYTES: usize = 4096;

pub(crate) type Failure = Box<dyn Error + Send + Sync>;

/// What the kernels are timed on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Input {
    Cache,
    OffAlignment,
    Memory,
    OneBlock,
}

impl Input {
    pub(crate) const ALL: [Self; 4] =
        [Self::Cache, Self::OffAlignment, Self::Memory, Self::OneBlock];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Cache => "512 KiB",
            Self::OffAlignment => "512 KiB, misaligned",
            Self::Memory => "256 MiB",
            Self::OneBlock => "one block",
        }
    }
}

/// A family's kernels, under one key.
pub(crate) struct Kernels {
    notation: String,
    family: Family,
    /// How the kernel without a named schedule was made.
    report: Report,
    default: Compiled,
    /// Empty if the family has only one schedule.
    named: Vec<(Schedule, Report, Compiled)>,
}

/// One race. Every speed is relative to the default kernel's, and is a median of ratios.
pub(crate) struct Case {
    pub(crate) notation: String,
    pub(crate) family: Family,
    pub(crate) backend: Backend,
    pub(crate) input: Input,
    pub(crate) default: Schedule,
    pub(crate) gb_per_second: f64,
    pub(crate) best_table: f64,
    pub(crate) schedules: Vec<Raced>,
    /// What the generator expected each schedule to cost.
    pub(crate) costs: Vec<(Schedule, usize)>,
}

/// The kernel that asks for one schedule by name.
pub(crate) struct Raced {
    pub(crate) schedule: Schedule,
    pub(crate) speed: f64,
    /// Whether it runs the same code as the default here.
    pub(crate) is_default: bool,
}

pub(crate) struct Buffers {
    input: Vec<u8>,
    output: RefCell<Vec<u8>>,
    /// Where the next piece from memory starts. All contenders move it on.
    next_piece: Cell<usize>,
}

impl Buffers {
    pub(crate) fn new() -> Self {
        let length = MEMORY_BYTES + 2 * PAGE_BYTES;
        Self {
            input: bucket_benches::noise(length),
            output: RefCell::new(vec![1; length]),
            next_piece: Cell::new(0),
        }
    }

    /// Calls `hash` so many times, and then `inspect` on its last output.
    fn run<R>(
        &self,
        family: &Family,
        input: Input,
        runs: u64,
        hash: &Hash<'_>,
        inspect: impl FnOnce(&mut [u8]) -> R,
    ) -> R {
        let (block, result) = (family.input_bytes(), family.output_bytes());
        let blocks = match input {
            Input::Cache | Input::OffAlignment => CACHE_BYTES / block,
            Input::Memory => MEMORY_PIECE_BYTES / block,
            Input::OneBlock => 1,
        };
        let offset = if input == Input::OffAlignment { 16 } else { 0 };
        let data = &self.input[self.input.as_ptr().align_offset(PAGE_BYTES) + offset..];
        let output = &mut self.output.borrow_mut()[..];
        let start = output.as_ptr().align_offset(PAGE_BYTES) + offset;
        let (output, mut at) = (&mut output[start..], 0);
        for _ in 0..runs {
            if input == Input::Memory {
                at = self
                    .next_piece
                    .replace((self.next_piece.get() + MEMORY_PIECE_BYTES) % MEMORY_BYTES);
            }
            assert!(hash(
                black_box(&data[at..][..blocks * block]),
                black_box(&mut output[at..][..blocks * result])
            ));
        }
        inspect(&mut output[at..][..blocks * result])
    }
}

type Hash<'a> = dyn Fn(&[u8], &mut [u8]) -> bool + 'a;

impl Kernels {
    pub(crate) fn compile(
        notation: &str,
        backends: &[Backend],
        compiler: &Compiler,
    ) -> Result<Self, Failure> {
        let kernel = Kernel::new(notation).seed(&SEED).backends(backends).standalone();
        let generated = kernel.generate()?;
        let report = generated.report().clone();
        let mut named = Vec::new();
        if let schedules @ [_, _, ..] = Schedule::for_family(&report.family) {
            for &schedule in schedules {
                let generated = kernel.clone().schedule(schedule).generate()?;
                named.push((schedule, generated.report().clone(), compiler.compile(&generated)?));
            }
        }
        Ok(Self {
            notation: notation.into(),
            family: report.family,
            default: compiler.compile(&generated)?,
            report,
            named,
        })
    }

    pub(crate) fn race(
        &self,
        backend: Backend,
        input: Input,
        buffers: &Buffers,
    ) -> Result<Case, Failure> {
        let family = &self.family;
        let table = TableHash::new(family, &SEED).with_backend(backend)?;
        let methods = Method::for_family(family).iter();
        let mut tables = methods
            .map(|&method| table.clone().with_method(method))
            .collect::<Result<Vec<_>, _>>()?;
        if tables.is_empty() {
            tables.push(table);
        }
        let place = Backend::ALL.iter().take_while(|&&other| other != backend).count();
        let mut hashes: Vec<Box<Hash<'_>>> = Vec::new();
        for kernel in
            [&self.default].into_iter().chain(self.named.iter().map(|(.., kernel)| kernel))
        {
            hashes.push(Box::new(move |input, output| kernel.hash_blocks(place, input, output)));
        }
        let first_table = hashes.len();
        for table in &tables {
            hashes.push(Box::new(move |input, output| table.hash_blocks(input, output).is_ok()));
        }

        let answer = |hash: &Hash<'_>| {
            let start = buffers.next_piece.get();
            let result = buffers.run(family, input, 1, hash, |output| {
                let result = output.to_vec();
                output.fill(0xee);
                result
            });
            buffers.next_piece.set(start);
            result
        };
        let expected = answer(&hashes[first_table]);
        if hashes.iter().any(|hash| answer(hash) != expected) {
            return Err(format!("{family} on {backend}: the results differ").into());
        }

        let mut works: Vec<Work<'_>> = Vec::new();
        for hash in &hashes {
            works.push(Box::new(move |runs| buffers.run(family, input, runs, hash, |_| ())));
        }
        let times = race(
            &mut works,
            if input == Input::Memory { 9 } else { 21 },
            Duration::from_micros(600),
        );
        let module = self.report.module_on(backend).ok_or("the back end is missing")?;
        // Vector code for wide words, which weighs Method 1 too, uses it for input from memory.
        let has_method1 = module.costs.iter().any(|cost| cost.0 == Schedule::Method1);
        let default =
            if input == Input::Memory && has_method1 { Schedule::Method1 } else { module.schedule };
        let bytes = expected.len() / family.output_bytes() * family.input_bytes();
        let schedule =
            |(index, (schedule, report, _)): (usize, &(Schedule, Report, Compiled))| Raced {
                schedule: *schedule,
                speed: times.speedup(1 + index, [0]),
                is_default: report.module_on(backend).is_some_and(|its| its.schedule == default),
            };
        Ok(Case {
            notation: self.notation.clone(),
            family: *family,
            backend,
            input,
            default,
            gb_per_second: bytes as f64 / times.seconds(0) / 1e9,
            best_table: 1.0 / times.speedup(0, first_table..hashes.len()),
            schedules: self.named.iter().enumerate().map(schedule).collect(),
            costs: module.costs.clone(),
        })
    }
}
