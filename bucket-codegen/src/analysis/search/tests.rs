//! Tests of the search on simulated machines, with a simulated clock.

use super::*;
use crate::analysis::plan;
use bucket_core::__generator::{Parameters, parameters};
use bucket_core::{Backend, Evidence};
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

const SSE2: Features = Features::SSE2.with(Features::PCLMUL);
const AVX2: Features = SSE2.with(Features::AVX2);
const AVX512: Features = AVX2.with(Features::AVX512);
/// The candidates depend on the CPU, so the tests name their CPUs and ignore the host's.
const CPUS: [Features; 7] = [
    Features::NONE,
    SSE2,
    AVX2,
    AVX2.with(Features::VPCLMUL),
    AVX512,
    AVX512.with(Features::VNNI).with(Features::VPCLMUL),
    Features::NEON.with(Features::PMULL),
];

type Formula = fn(&Trial) -> f64;

struct Fake {
    cpu: Features,
    /// A trial's time, as a multiple of the model's.
    slowdown: Formula,
    compile_seconds: Formula,
    jobs: usize,
    start: Instant,
    clock: Mutex<Duration>,
    compiling: AtomicUsize,
    compiled: Mutex<Vec<Trial>>,
}

impl Fake {
    fn new(cpu: Features, slowdown: Formula, compile_seconds: Formula) -> Self {
        let (clock, compiling, compiled) = Default::default();
        Self {
            cpu,
            slowdown,
            compile_seconds,
            jobs: 1,
            start: Instant::now(),
            clock,
            compiling,
            compiled,
        }
    }

    /// The cycles that the model gives for one message.
    fn cycles(&self, trial: &Trial) -> f64 {
        model::estimate(&trial.family, trial.message_bytes, self.cpu).cycles
    }

    /// The time of a message that should take `cycles`.
    fn seconds(&self, trial: &Trial, cycles: f64) -> f64 {
        cycles / 2e9 * (self.slowdown)(trial)
    }

    /// Whether `seconds` of work ended within `limit`.
    fn spend(&self, seconds: f64, limit: Duration) -> bool {
        let needed = Duration::from_secs_f64(seconds);
        *self.clock.lock().unwrap() += needed.min(limit);
        needed <= limit
    }

    fn search(&self, question: &Question) -> Found {
        let Question { search, candidates } = question;
        let run = Run {
            bench: self,
            progress: &|_| {},
            start: self.now(),
            time_limit: search.time_limit,
        };
        search.choose_among(candidates.clone(), &run).unwrap()
    }
}

/// A search and its candidates. Listing them is the slow part, so several machines can share them.
struct Question {
    search: Search,
    candidates: Vec<Candidate>,
}

impl Question {
    fn new(cpu: Features, log2: f64, bytes: u64) -> Self {
        let search = Search::new(Probability::from_log2(log2), bytes);
        Self { search, candidates: search.candidates(cpu).unwrap() }
    }
}

impl Bench for Fake {
    /// A trial, and its modelled cycles.
    type Program = (Trial, f64);

    fn compile(&self, trial: &Trial, limit: Duration) -> io::Result<Option<Self::Program>> {
        self.compiling.fetch_add(1, SeqCst);
        thread::yield_now();
        self.compiled.lock().unwrap().push(trial.clone());
        let in_time = self.spend((self.compile_seconds)(trial) / self.jobs as f64, limit);
        self.compiling.fetch_sub(1, SeqCst);
        Ok(in_time.then(|| (trial.clone(), self.cycles(trial))))
    }

    fn time(&self, (trial, cycles): &Self::Program, limit: Duration) -> io::Result<Option<f64>> {
        assert_eq!(self.compiling.load(SeqCst), 0, "timed while compiling");
        Ok(self.spend(0.004, limit).then(|| self.seconds(trial, *cycles)))
    }

    fn time_table(&self, trial: &Trial) -> f64 {
        3.0 * self.seconds(trial, self.cycles(trial))
    }

    fn jobs(&self) -> usize {
        self.jobs
    }

    fn now(&self) -> Instant {
        self.start + *self.clock.lock().unwrap()
    }
}

fn as_modelled(_: &Trial) -> f64 {
    1.0
}

/// A machine on which the model is wrong by up to 30% for a kind, and more for long blocks.
fn unlike_the_model(trial: &Trial) -> f64 {
    let kind = match parameters(&trial.family) {
        Parameters::Nh(nh) if nh.signed => 1.3,
        Parameters::Bucket(bucket) if bucket.word_bits == 512 => 1.3,
        Parameters::Square(square) if square.drops_carries() => 1.3,
        _ => 1.0,
    };
    kind * (trial.family.input_bytes() as f64).powf(0.08)
}

fn on_each_cpu<T: Clone, const N: usize>(cases: [T; N]) -> impl Iterator<Item = (Features, T)> {
    CPUS.into_iter().flat_map(move |cpu| cases.clone().map(|case| (cpu, case)))
}

fn names<'a>(plans: impl IntoIterator<Item = &'a Plan>) -> BTreeSet<&'static str> {
    plans.into_iter().filter(|plan| plan.reaches).map(|plan| plan.family.name()).collect()
}

fn assert_serves_every_family(found: &Found, log2: f64, bytes: u64) {
    let smallest = plan(Probability::from_log2(log2), bytes).unwrap();
    assert_eq!(names(found.plans.iter().map(|timed| &timed.plan)), names(&smallest));
    assert!(found.plans.is_sorted_by(|a, b| a.gb_per_second >= b.gb_per_second));
    assert!(found.plans.iter().all(|timed| timed.plan.reaches && timed.gb_per_second > 0.0));
}

#[test]
fn whatever_is_tried_reaches_the_bound_with_a_proof() {
    let questions = [(-15.0, 1), (-30.0, 1500), (-64.0, 4097), (-300.0, u64::MAX), (-3e3, 9)];
    for (cpu, (log2, bytes)) in on_each_cpu(questions) {
        let bench = Fake { jobs: 3, ..Fake::new(cpu, as_modelled, |_| 3.0) };
        assert_serves_every_family(&bench.search(&Question::new(cpu, log2, bytes)), log2, bytes);
        for trial in bench.compiled.lock().unwrap().iter() {
            let bound = trial.family.bound();
            assert!(
                bound.epsilon.log2() <= log2 && bound.evidence != Evidence::Stated,
                "{trial:?}"
            );
            assert_eq!(trial.message_bytes as u64, bytes.min(64 << 20));
        }
    }
}

#[test]
fn a_few_trials_find_what_trying_everything_would() {
    for (cpu, (log2, bytes)) in on_each_cpu([(-30.0, 1500), (-60.0, 65536)]) {
        let bench = Fake::new(cpu, unlike_the_model, |_| 0.8);
        let question = Question::new(cpu, log2, bytes as u64);
        let found = bench.search(&question);
        assert!(found.timed < found.weighed / 3, "{} of {}", found.timed, found.weighed);
        for candidate in question.candidates {
            let trial = Trial::new(candidate.family, None, bytes);
            let speed = bytes as f64 / bench.seconds(&trial, candidate.estimate.cycles);
            let is_as_good = |timed: &TimedPlan| {
                timed.plan.family.name() == candidate.family.name()
                    && (timed.shortens || !candidate.shortens)
                    && timed.gb_per_second * 1e9 >= 0.95 * speed
            };
            assert!(found.plans.iter().any(is_as_good), "missed {} on {cpu:?}", candidate.family);
        }
    }
}

#[test]
fn noise_from_another_process_changes_no_plan() {
    static SAMPLES: AtomicUsize = AtomicUsize::new(0);
    let mostly_halved = |_: &Trial| {
        let noise = (SAMPLES.fetch_add(1, SeqCst) as u32).wrapping_mul(0x9e37_79b9).swap_bytes();
        if noise.is_multiple_of(5) { 1.0 } else { 1.9 }
    };
    let question = Question::new(AVX512, -60.0, 16384);
    let [calm, busy] = [as_modelled, mostly_halved].map(|slowdown| {
        let plans = Fake::new(AVX512, slowdown, |_| 0.8).search(&question).plans;
        plans.iter().map(|timed| timed.gb_per_second).collect::<Vec<_>>()
    });
    assert_eq!(calm, busy);
}

#[test]
fn the_deadline_holds_however_slow_the_compiler() {
    let slow: [(Formula, _); 3] = [
        (|_| 9.0, 0..=1),
        (|_| 1e6, 5..=5),
        (|trial| if trial.family.name() == "bucket" { 1e6 } else { 2.0 }, 1..=1),
    ];
    for cpu in CPUS {
        let question = Question::new(cpu, -60.0, 65536);
        for (compile_seconds, tables) in slow.clone() {
            let bench = Fake::new(cpu, as_modelled, compile_seconds);
            let found = bench.search(&question);
            assert!(*bench.clock.lock().unwrap() <= Search::TIME_LIMIT && !found.complete);
            assert_serves_every_family(&found, -60.0, 65536);
            let untimed = names(found.plans.iter().filter(|it| it.table_driven).map(|it| &it.plan));
            assert!(tables.contains(&untimed.len()), "{untimed:?} on {cpu:?}");
        }
    }
}

#[test]
fn a_schedule_is_named_only_if_it_beats_the_default() {
    fn with_gain(trial: &Trial, gain: f64) -> f64 {
        if trial.schedule == Some(Schedule::Method2) { 1.0 / gain } else { 1.0 }
    }
    let question = Question::new(AVX512, -30.0, 1 << 20);
    let cage = |slowdown| {
        let found = Fake::new(AVX512, slowdown, |_| 0.1).search(&question);
        assert!(found.complete);
        *found.plans.iter().find(|timed| timed.plan.family.name() == "cage").unwrap()
    };
    let (level, faster) = (cage(|it| with_gain(it, 1.01)), cage(|it| with_gain(it, 1.2)));
    assert_eq!((level.schedule, faster.schedule), (None, Some(Schedule::Method2)));
    assert!((faster.gb_per_second / level.gb_per_second - 1.2).abs() < 1e-9);
    assert!(faster.addresses_memory_by_key());

    let family = faster.plan.family;
    assert_eq!(
        faster.build_line(),
        format!(
            "bucket_codegen::Kernel::new(\"{family}\").name(\"MessageHash\").key_file(\"secrets/hash.key\")\
             .schedule(bucket_codegen::Schedule::Method2).build().unwrap();"
        )
    );
}

#[test]
fn a_plan_that_lengthens_the_message_is_listed_but_not_recommended() {
    let wide_buckets_fly = |trial: &Trial| match parameters(&trial.family) {
        Parameters::Bucket(bucket) if bucket.word_bits >= 128 => 1e-3,
        _ => 1.0,
    };
    let found =
        Fake::new(AVX512, wide_buckets_fly, |_| 0.1).search(&Question::new(AVX512, -30.0, 1500));
    let buckets = found.plans.iter().filter(|timed| timed.plan.family.name() == "bucket");
    assert_eq!(buckets.map(|timed| timed.shortens).collect::<Vec<_>>(), [false, true]);
    let recommended = found.recommended().unwrap();
    assert!(!found.plans[0].shortens && recommended.plan.output_bytes < 1500);
}

#[test]
fn a_search_for_whole_messages_counts_the_later_levels() {
    // Later levels that double the kernel's bound, and add 2^-100.
    fn bound(family: &Family, _: u64) -> Bound {
        let mut bound = family.bound();
        bound.epsilon = Probability::from_log2((bound.epsilon.log2() + 1.0).max(-100.0));
        bound
    }
    let search = |log2, bytes| {
        let search = Search::new(Probability::from_log2(log2), bytes).whole_messages(bound);
        let question = Question { search, candidates: search.candidates(AVX2).unwrap() };
        Fake::new(AVX2, as_modelled, |_| 3.0).search(&question)
    };
    for (log2, bytes) in [(-32.0, 1), (-32.0, 1500), (-60.0, 10_000_000)] {
        let found = search(log2, bytes);
        assert_serves_every_family(&found, log2, bytes);
        for timed in &found.plans {
            assert!(
                timed.bound == bound(&timed.plan.family, bytes)
                    && timed.bound.epsilon.log2() <= log2
            );
            assert_eq!(timed.shortens, timed.plan.family.input_bytes() as u64 <= bytes);
            assert_eq!(timed.plan.output_bytes, 16);
        }
        assert_eq!(found.recommended().unwrap().shortens, bytes > 1);
    }
    assert!(search(-101.0, 1500).recommended().is_none());
}

#[test]
fn a_failing_bench_ends_the_search_with_its_message() {
    struct Broken;
    impl Bench for Broken {
        type Program = ();
        fn compile(&self, _: &Trial, _: Duration) -> io::Result<Option<()>> {
            Err(io::Error::other("the disk is full"))
        }
        fn time(&self, (): &(), _: Duration) -> io::Result<Option<f64>> {
            unreachable!()
        }
    }
    let search = |bytes| Search::new(Probability::from_log2(-200.0), bytes).run(&Broken, |_| {});
    let error = search(64).unwrap_err();
    assert_eq!((error.kind(), &*error.to_string()), (ErrorKind::Bench, "the disk is full"));
    assert_eq!(search(0).unwrap_err().kind(), ErrorKind::Question);
}

/// The one test with a real compiler: each way of ending a message, and of leaving modules out.
#[test]
fn trials_compile_and_pass_their_self_tests() {
    let folder = tempfile::tempdir().unwrap();
    let (rustc, ample) = (Rustc::new(folder.path()).unwrap(), Duration::from_secs(600));
    for notation in ["clnh(words = 16)", "cage(degree = 4)", "cage(word_bits = 128, degree = 4)"] {
        let trial = Trial::new(notation.parse().unwrap(), None, 1000);
        let program = rustc.compile(&trial, ample).unwrap().unwrap();
        assert!(
            rustc.time(&program, ample).unwrap().unwrap() > 0.0 && rustc.time_table(&trial) > 0.0
        );
        assert!(trial.generated_schedule().is_some());
    }
    let trial = Trial::new("mmh".parse().unwrap(), None, 1000);
    let has_vectors = Backend::detect() != Backend::Portable;
    assert_eq!(trial.program().unwrap().contains("#[cfg(false)]"), has_vectors);
    assert!(rustc.compile(&trial, Duration::ZERO).unwrap().is_none());
}
