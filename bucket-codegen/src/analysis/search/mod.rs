//! Finding the fastest kernel for a bound and a message length on this machine.
//!
//! Compiling a kernel takes seconds and there are hundreds of candidates, so only a few can be
//! tried. `space` lists the parameters that reach the bound, and `model` estimates the speed and the
//! compile time of each. The search then alternates between two phases: it compiles a batch of the
//! most promising candidates in parallel, and it benchmarks them while nothing else runs.
//! `candidates` uses the measurements to correct the estimates and to pick the next batch. If the
//! promising candidates run out early, a second pass tries less promising ones. Finally, the
//! fastest few kernels get a longer benchmark.

mod candidates;
mod model;
mod rustc;
mod space;
#[cfg(test)]
mod tests;
mod trial;
mod whole;

pub use rustc::Rustc;
pub use trial::{Bench, Trial};

use super::plan::Message;
use super::{Plan, plan};
use crate::{Error, ErrorKind, Schedule};
use bucket_core::__generator::{Features, shape};
use bucket_core::__support::Supported;
use bucket_core::{Bound, Family, Probability};
use candidates::Candidates;
use space::Candidate;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{io, thread};

/// Longer messages are timed at this length, which already exceeds the caches.
const MAX_TIMED_BYTES: u64 = 64 << 20;
const DIGEST_BYTES: u128 = 16;
/// The share of the time limit for trying new kernels. The rest is kept for the final benchmark.
const EXPLORING_SHARE: f64 = 0.92;
/// The share of the time limit that compiling one large kernel may take.
const LARGE_KERNEL_SHARE: f64 = 0.3;
/// A benchmark's limits, as (maximum rounds, share of the search's time limit). No new round starts
/// once the benchmark has used that share. Noise only slows a kernel down, so there are many short
/// rounds, and the best time counts.
const BATCH_BENCHMARK: (usize, f64) = (8, 0.025);
const FINAL_BENCHMARK: (usize, f64) = (100, 1.0 - EXPLORING_SHARE);

/// A search over the parameters and schedules of every family, as `bucket plan --fastest` runs it.
///
/// Its answer depends on the machine and varies a little between runs. So run it once and paste
/// the result: a build script that ran it could compute a different hash function in each build.
///
/// ```no_run
/// use bucket_codegen::analysis::{Probability, Rustc, Search};
///
/// let rustc = Rustc::new("target/a-private-folder")?;
/// let found = Search::new(Probability::from_log2(-60.0), 1500).run(&rustc, |_| {})?;
/// if let Some(best) = found.recommended() {
///     println!("{:.1} GB/s: {}", best.gb_per_second, best.build_line());
/// }
/// # Ok::<(), bucket_codegen::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Search {
    wanted: Probability,
    message_bytes: u64,
    time_limit: Duration,
    whole_message_bound: Option<fn(&Family, u64) -> Bound>,
}

/// What a [`Search`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// The fastest plan of each family that reaches the bound, sorted fastest first. If that plan's
    /// output is not shorter than the message, the family's fastest plan with a shorter output is
    /// listed too.
    pub plans: Vec<TimedPlan>,
    /// The length that was timed: the message's, up to 64 MiB.
    pub timed_bytes: usize,
    /// The number of candidates that reach the bound and were rated by the cost model.
    pub weighed: usize,
    /// The number of kernels that were compiled and timed.
    pub timed: usize,
    /// Whether every promising kernel was tried. If not, more time may find a faster one.
    pub complete: bool,
}

/// Parameters that reach the bound, and their speed on this machine.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimedPlan {
    /// The parameters, and their block count and output size for the message.
    pub plan: Plan,
    /// The schedule to ask for, if the default is slower.
    pub schedule: Option<Schedule>,
    /// The best measured speed, in 10⁹ bytes of the message per second. Padding is not counted.
    pub gb_per_second: f64,
    /// The bound that was reached: the family's, or that of the whole message's digest.
    pub bound: Bound,
    /// Whether the results together are shorter than the message. In a search for whole messages,
    /// this is false only if the message is shorter than a block, so that the kernel never runs.
    pub shortens: bool,
    /// Whether the speed is `TableHash`'s, since no kernel of the family compiled in time.
    pub table_driven: bool,
}

/// What a [`Search`] is about to do.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The time since the search began.
    pub elapsed: Duration,
    /// The number of kernels compiled so far.
    pub compiled: usize,
    /// The kernel that is compiled next, or `None` if a benchmark comes next.
    pub compiling: Option<Family>,
}

impl Search {
    /// The time that a search may take, unless it is given another limit.
    pub const TIME_LIMIT: Duration = Duration::from_secs(80);

    /// A search for parameters that reach `wanted`, on messages of `message_bytes`.
    pub fn new(wanted: Probability, message_bytes: u64) -> Self {
        Self { wanted, message_bytes, time_limit: Self::TIME_LIMIT, whole_message_bound: None }
    }

    /// Sets the time limit, up to a day. The search ends sooner if it runs out of promising kernels.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: limit.min(Duration::from_secs(24 * 60 * 60)), ..self }
    }

    /// Searches for the kernel that is fastest inside `bucket_runtime::MessageHasher`.
    ///
    /// This crate does not depend on the runtime. So `bound` must give `MessageHasher`'s collision
    /// bound for a family and a message length, and the [`Bench`] must time `MessageHasher`.
    /// `bucket_race::whole::search` supplies both.
    pub fn whole_messages(self, bound: fn(&Family, u64) -> Bound) -> Self {
        Self { whole_message_bound: Some(bound), ..self }
    }

    /// Runs the search, using `bench` to compile and time kernels. No kernel is timed while another
    /// is compiling.
    ///
    /// # Errors
    /// If the message is empty, or `bench` fails.
    pub fn run(
        &self,
        bench: &impl Bench,
        progress: impl Fn(&Progress) + Sync,
    ) -> Result<Found, Error> {
        let run =
            Run { bench, progress: &progress, start: bench.now(), time_limit: self.time_limit };
        self.choose_among(self.candidates(Supported::detect().features())?, &run)
    }

    fn timed_bytes(&self) -> usize {
        self.message_bytes.min(MAX_TIMED_BYTES) as usize
    }

    /// The bound that `family` gives to what is timed: a block, or a whole message.
    fn bound(&self, family: &Family) -> Bound {
        self.whole_message_bound.map_or_else(|| family.bound(), |of| of(family, self.message_bytes))
    }

    /// The parameters that reach the bound, with their estimated costs on `cpu`.
    fn candidates(&self, cpu: Features) -> Result<Vec<Candidate>, Error> {
        let (smallest, bytes) = (plan(self.wanted, self.message_bytes)?, self.timed_bytes());
        Ok(match self.whole_message_bound {
            Some(_) => whole::candidates(self.wanted, bytes, &smallest, cpu, &|it| self.bound(it)),
            None => space::candidates(self.wanted, bytes, &smallest, cpu),
        })
    }

    fn choose_among(&self, all: Vec<Candidate>, run: &Run<'_, impl Bench>) -> Result<Found, Error> {
        let (weighed, timed_bytes) = (all.len(), self.timed_bytes());
        let mut candidates = Candidates::new(all, timed_bytes);
        run.explore(&mut candidates)?;
        let complete = candidates.is_exhausted();
        candidates.widen();
        run.explore(&mut candidates)?;

        let timed_plan = |trial: &Trial, seconds: f64, table_driven| {
            let mut plan = Message(self.message_bytes).cost(trial.family, self.wanted);
            let mut shortens = plan.output_bytes < u128::from(self.message_bytes);
            if self.whole_message_bound.is_some() {
                (plan.output_bytes, shortens) =
                    (DIGEST_BYTES, trial.family.input_bytes() <= timed_bytes);
            }
            TimedPlan {
                plan,
                schedule: trial.schedule,
                gb_per_second: trial.message_bytes as f64 / seconds / 1e9,
                bound: self.bound(&trial.family),
                shortens,
                table_driven,
            }
        };
        let without_kernel = candidates.untimed_families();
        let tables = without_kernel.iter().map(|trial| (trial, run.bench.time_table(trial)));
        let mut plans: Vec<_> =
            tables.map(|(trial, seconds)| timed_plan(trial, seconds, true)).collect();
        run.benchmark(&candidates.finalists(), &mut candidates, FINAL_BENCHMARK)?;
        let winners = candidates.winners();
        plans.extend(winners.iter().map(|(trial, seconds)| timed_plan(trial, *seconds, false)));
        plans.sort_by(|a, b| b.gb_per_second.total_cmp(&a.gb_per_second));
        Ok(Found { plans, timed_bytes, weighed, timed: candidates.timed_count(), complete })
    }
}

impl Found {
    /// The fastest plan that shortens the message, or else the fastest. `None` if no family
    /// reaches the bound.
    #[must_use]
    pub fn recommended(&self) -> Option<&TimedPlan> {
        self.plans.iter().find(|plan| plan.shortens).or(self.plans.first())
    }
}

impl TimedPlan {
    /// Whether the key decides which addresses are read, so that code sharing a cache may learn it.
    #[must_use]
    pub fn addresses_memory_by_key(&self) -> bool {
        shape(&self.plan.family).is_some()
    }

    /// A complete `main.rs` that hashes files with the kernel of [`build_line`](Self::build_line).
    pub const MAIN_RS: &str = r#"include!(concat!(env!("OUT_DIR"), "/message_hash.rs"));

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let key = bucket_runtime::key_file::read("secrets/hash.key")?;
    let hasher = bucket_runtime::MessageHasher::new(MessageHash::new(), &key);
    for path in std::env::args().skip(1) {
        println!("{}  {path}", hasher.hash(&std::fs::read(&path)?));
    }
    Ok(())
}
"#;

    /// The statement for `build.rs` that generates this kernel, as the type `MessageHash`.
    #[must_use]
    pub fn build_line(&self) -> String {
        let (name, family, key) = ("MessageHash", self.plan.family, "secrets/hash.key");
        match self.schedule {
            None => format!(r#"bucket_codegen::generate("{name}", "{family}", "{key}").unwrap();"#),
            Some(schedule) => format!(
                r#"bucket_codegen::Kernel::new("{family}").name("{name}").key_file("{key}").schedule(bucket_codegen::Schedule::{schedule:?}).build().unwrap();"#
            ),
        }
    }
}

/// A running search. It enforces the time limit, while [`Candidates`] decides what to try.
struct Run<'a, B> {
    bench: &'a B,
    progress: &'a (dyn Fn(&Progress) + Sync),
    start: Instant,
    time_limit: Duration,
}

/// The state that the threads share while they compile one batch.
struct Batch<'a, P> {
    candidates: &'a mut Candidates<P>,
    started: usize,
    /// How many of the kernels that the batch has to wait for are still compiling.
    awaited: usize,
    error: Option<io::Error>,
}

impl<B: Bench> Run<'_, B> {
    fn elapsed(&self) -> Duration {
        self.bench.now().saturating_duration_since(self.start)
    }

    /// The time that remains until `share` of the limit is used.
    fn time_left(&self, share: f64) -> Duration {
        self.time_limit.mul_f64(share).saturating_sub(self.elapsed())
    }

    fn report(&self, compiled: usize, compiling: Option<Family>) {
        (self.progress)(&Progress { elapsed: self.elapsed(), compiled, compiling });
    }

    /// Compiles and benchmarks batches until the promising candidates or the time run out.
    fn explore(&self, candidates: &mut Candidates<B::Program>) -> Result<(), Error> {
        let jobs = self.bench.jobs().max(1);
        let size = candidates.group_count().max(2 * jobs);
        loop {
            let batch = Mutex::new(Batch { candidates, started: 0, awaited: 0, error: None });
            thread::scope(|scope| {
                (0..jobs).for_each(|_| _ = scope.spawn(|| self.compile_batch(&batch, size)));
            });
            match batch.into_inner().expect("no thread panicked") {
                Batch { error: Some(error), .. } => return Err(bench_error(error)),
                Batch { started: 0, .. } => return Ok(()),
                _ => self.benchmark(&candidates.needing_samples(), candidates, BATCH_BENCHMARK)?,
            }
        }
    }

    /// One thread's part in compiling a batch of `size` kernels.
    fn compile_batch(&self, batch: &Mutex<Batch<'_, B::Program>>, size: usize) {
        let lock = || batch.lock().expect("no thread panicked");
        let limit_for_large = self.time_limit.mul_f64(LARGE_KERNEL_SHARE);
        loop {
            let mut shared = lock();
            let is_awaited = shared.started < size;
            // A thread that would be idle while a slow kernel compiles takes extra kernels.
            let is_extra = shared.awaited > 0 && shared.started < 3 * size;
            if shared.error.is_some() || !(is_awaited || is_extra) {
                return;
            }
            let next =
                shared.candidates.start_next(self.time_left(EXPLORING_SHARE), limit_for_large);
            let Some((entry, trial, limit)) = next else { return };
            shared.started += 1;
            shared.awaited += usize::from(is_awaited);
            self.report(shared.candidates.compiled_count(), Some(trial.family));
            drop(shared);

            let before = self.elapsed();
            let compiled = self.bench.compile(&trial, limit);
            let (took, mut shared) = (self.elapsed().saturating_sub(before), lock());
            shared.awaited -= usize::from(is_awaited);
            match compiled {
                Ok(program) => shared.candidates.finish(entry, program, took),
                Err(error) => shared.error = shared.error.take().or(Some(error)),
            }
        }
    }

    /// Times `entries` in interleaved rounds, so that noise affects them equally.
    fn benchmark(
        &self,
        entries: &[usize],
        candidates: &mut Candidates<B::Program>,
        (rounds, share): (usize, f64),
    ) -> Result<(), Error> {
        self.report(candidates.compiled_count(), None);
        let end = self.elapsed() + self.time_limit.mul_f64(share);
        for &entry in (0..rounds).take_while(|_| self.elapsed() < end).flat_map(|_| entries) {
            let left = self.time_left(1.0);
            if left.is_zero() {
                break;
            }
            let seconds = self.bench.time(candidates.program(entry), left).map_err(bench_error)?;
            let Some(seconds) = seconds else { break };
            candidates.record(entry, seconds);
        }
        Ok(())
    }
}

fn bench_error(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(|error| Error::new(ErrorKind::Bench, error.to_string()))
}
