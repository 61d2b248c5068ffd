//! A kernel to time, and the trait for compiling and timing it.

use crate::{Error, ErrorKind, Generated, Kernel, Schedule};
use bucket_core::{Backend, BlockHash, Family, TableHash};
use std::hint::black_box;
use std::io;
use std::sync::{Arc, OnceLock, mpsc};
use std::time::{Duration, Instant};

/// A trial is only timed, so its key need not be secret.
const SEED: [u8; 32] = *b"a public key, only to be timed. ";
/// `TableHash` may be timed after the time limit has passed, so that measurement is kept short.
const MAX_TABLE_BYTES: usize = 1 << 20;
const TABLE_TIME: Duration = Duration::from_millis(10);

/// Compiles and times kernels. [`Rustc`](super::Rustc) does so on this machine.
pub trait Bench: Sync {
    /// A compiled trial.
    type Program: Send;

    /// Compiles [`Trial::program`]. Returns `None` if that takes longer than `limit`.
    ///
    /// # Errors
    /// Any error ends the search.
    fn compile(&self, trial: &Trial, limit: Duration) -> io::Result<Option<Self::Program>>;

    /// Measures the seconds that one message takes. Returns `None` if that takes longer than `limit`.
    ///
    /// # Errors
    /// Any error ends the search.
    fn time(&self, program: &Self::Program, limit: Duration) -> io::Result<Option<f64>>;

    /// Measures [`TableHash`], which is reported for a family if none of its kernels compiles in time.
    fn time_table(&self, trial: &Trial) -> f64 {
        time_table(&trial.family, trial.message_bytes)
    }

    /// How many trials may compile at once.
    fn jobs(&self) -> usize {
        std::thread::available_parallelism().map_or(1, |cores| cores.get().min(16))
    }

    /// The current time, which the time limit is measured against.
    fn now(&self) -> Instant {
        Instant::now()
    }
}

/// A kernel, and the message to time it on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// The parameters.
    pub family: Family,
    /// The schedule, unless it is the default.
    pub schedule: Option<Schedule>,
    /// The length of the message.
    pub message_bytes: usize,
    generated_schedule: Arc<OnceLock<Schedule>>,
}

impl Trial {
    pub(super) fn new(family: Family, schedule: Option<Schedule>, message_bytes: usize) -> Self {
        Self { family, schedule, message_bytes, generated_schedule: Arc::default() }
    }

    /// The schedule that the generator chose for this machine. It is `None` until `program` has run.
    pub(super) fn generated_schedule(&self) -> Option<Schedule> {
        self.generated_schedule.get().copied()
    }

    /// A Rust program for edition 2024 that needs no crate. It runs the kernel's self-test, and
    /// fails if that does. Then it prints the seconds that one message takes.
    ///
    /// # Errors
    /// If the kernel fails the generator's check.
    pub fn program(&self) -> Result<String, Error> {
        Ok(self.program_around(&self.generate()?))
    }

    pub(super) fn program_around(&self, kernel: &Generated) -> String {
        let main = include_str!("trial_main.txt");
        kernel.source().to_owned()
            + &main.replace("@message_bytes@", &self.message_bytes.to_string())
    }

    /// The trial's standalone kernel, or `None` if generating it takes longer than `limit`.
    #[doc(hidden)]
    pub fn kernel(&self, limit: Duration) -> Result<Option<Generated>, Error> {
        // The generator cannot be interrupted, so after the limit its thread is abandoned.
        let ((sender, receiver), copy) = (mpsc::channel(), self.clone());
        std::thread::spawn(move || _ = sender.send(copy.generate()));
        receiver.recv_timeout(limit).ok().transpose()
    }

    /// The table-driven hash with the kernel's family and key.
    #[doc(hidden)]
    pub fn table_hash(&self) -> TableHash {
        TableHash::new(&self.family, &SEED)
    }

    /// The error for a kernel whose result differs from that of [`table_hash`](Self::table_hash).
    #[doc(hidden)]
    pub fn wrong_result(&self) -> Error {
        self.fault(ErrorKind::Check, "gives another result than the table-driven hash")
    }

    pub(super) fn fault(&self, kind: ErrorKind, what: &str) -> Error {
        let remedy = "do not use it, and report this with the output of `rustc -vV`";
        Error::new(kind, format!("the kernel of {} {what}; {remedy}", self.family))
    }

    fn generate(&self) -> Result<Generated, Error> {
        let backend = Backend::detect();
        let kernel = Kernel::new(self.family.to_string()).seed(&SEED).backends(&[backend]);
        let kernel = self.schedule.into_iter().fold(kernel, Kernel::schedule);
        let generated = kernel.generate_for_timing(backend, false)?;
        let module = generated.report().module_on(backend).expect("the back end is available");
        self.generated_schedule.get_or_init(|| module.schedule);
        Ok(generated)
    }
}

fn time_table(family: &Family, message_bytes: usize) -> f64 {
    let (hash, length) = (TableHash::new(family, &SEED), message_bytes.min(MAX_TABLE_BYTES));
    let (blocks, result) = (length / family.input_bytes(), family.output_bytes());
    let (message, mut output) = (vec![0xa5; length], vec![0; (blocks + 1) * result]);
    let (whole, rest) = message.split_at(blocks * family.input_bytes());
    let (results, last) = output.split_at_mut(blocks * result);
    let (start, mut runs, mut best) = (Instant::now(), 1, f64::INFINITY);
    while best.is_infinite() || start.elapsed() < TABLE_TIME {
        let before = Instant::now();
        for _ in 0..runs {
            hash.hash_blocks(black_box(whole), black_box(results)).expect("the lengths fit");
            if !rest.is_empty() {
                hash.hash_padded(black_box(rest), black_box(last)).expect("the lengths fit");
            }
        }
        match before.elapsed() {
            turn if turn < TABLE_TIME / 100 => runs *= 2,
            turn => best = best.min(turn.as_secs_f64() / f64::from(runs)),
        }
    }
    best * message_bytes as f64 / length as f64
}
