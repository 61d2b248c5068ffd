//! Timing whole messages: a kernel followed by the later levels of `MessageHasher`.
//!
//! A kernel is compiled without any crate, so its library cannot contain `MessageHasher`. Instead
//! the library is loaded into this process and wrapped as a `BlockHash`. That adds one indirect call
//! for each few blocks. The contenders are built here, because the program is less optimised.

use crate::{AlignedBuffer, Compiled, Compiler, race};
use bucket_codegen::analysis::{Bench, Found, Progress, Search, Trial};
use bucket_runtime::{Backend, BlockHash, Bound, Clnh128, Error, Family, TableHash};
use bucket_runtime::{MessageHasher, Nonce, Universal, Usage};
use std::hint::black_box;
use std::io;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// The digests are only compared and timed, so this key need not be secret.
const KEY: &[u8; 32] = b"a public key, only to be timed. ";
/// One sample of the search is the median of this many measurements, of about this length.
const SAMPLE: (usize, Duration) = (3, Duration::from_micros(400));
/// `TableHash` may be timed after the time limit has passed, so it gets no more than this.
const MAX_TABLE_BYTES: usize = 4 << 20;

/// The length of a digest.
pub const DIGEST_BYTES: usize = 16;

/// Writes the hash of its first argument to its second. Returns false if it refuses them.
pub type HashFn = Box<dyn Fn(&[u8], &mut [u8]) -> bool + Send>;

/// `MessageHasher` on a table-driven hash, on that hash's back end.
#[must_use]
pub fn table_driven(table: TableHash) -> HashFn {
    message_hasher(table)
}

/// `MessageHasher` on a kernel of `family` from [`Compiler::compile_for_messages`].
#[must_use]
pub fn generated(library: Compiled, family: Family, backend: Backend) -> HashFn {
    message_hasher(Kernel { library, family, backend })
}

/// `Clnh128`, the reference for whole messages.
///
/// # Errors
/// If this machine lacks `backend`.
pub fn clnh128(backend: Backend) -> Result<HashFn, Error> {
    let (mac, nonce) = (Clnh128::new_with_backend(KEY, backend)?, Nonce::from(1));
    Ok(Box::new(move |message, tag| {
        tag.copy_from_slice(mac.tag(black_box(&nonce), message).as_ref());
        true
    }))
}

/// The probability that two messages of up to `message_bytes` have the same digest.
#[must_use]
pub fn collision_bound(family: &Family, message_bytes: u64) -> Bound {
    MessageHasher::bound_for(family, &Usage::new(message_bytes, 0, 1)).hash
}

/// Runs `search`, and ranks the kernels by the time that `MessageHasher` takes with them.
///
/// # Errors
/// As [`Search::run`].
pub fn search(
    search: Search,
    compiler: &Compiler,
    progress: impl Fn(&Progress) + Sync,
) -> Result<Found, bucket_codegen::Error> {
    let bench = MessageBench { compiler, message: OnceLock::new() };
    search.whole_messages(collision_bound).run(&bench, progress)
}

fn message_hasher(kernel: impl BlockHash + 'static) -> HashFn {
    let backend = kernel.backend();
    let hasher = MessageHasher::new_with_backend(kernel, KEY, backend);
    let hasher = hasher.expect("the kernel's back end is available");
    Box::new(move |message, digest| {
        digest.copy_from_slice(hasher.hash(message).as_ref());
        true
    })
}

/// A loaded kernel, with only the methods that `MessageHasher` calls.
struct Kernel {
    library: Compiled,
    family: Family,
    backend: Backend,
}

const REFUSED: Error = Error::Incompatible("a loaded kernel hashes only whole blocks");

impl Kernel {
    fn run(&self, hash: impl FnOnce(&Compiled, usize) -> bool) -> Result<(), Error> {
        let index = Backend::ALL.iter().position(|&backend| backend == self.backend);
        index.is_some_and(|index| hash(&self.library, index)).then_some(()).ok_or(REFUSED)
    }
}

impl BlockHash for Kernel {
    type Guarantee = Universal;

    fn family(&self) -> &Family {
        &self.family
    }

    fn backend(&self) -> Backend {
        self.backend
    }

    fn hash_blocks(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        self.run(|library, backend| library.hash_blocks(backend, input, output))
    }

    fn hash_blocks_from_memory(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        self.run(|library, backend| library.hash_blocks_from_memory(backend, input, output))
    }

    fn hash_padded(&self, _: &[u8], _: &mut [u8]) -> Result<(), Error> {
        Err(REFUSED)
    }
}

/// The `Bench` of one search.
struct MessageBench<'a> {
    compiler: &'a Compiler,
    /// Every trial of a search has the same length, so they share one message.
    message: OnceLock<AlignedBuffer>,
}

impl MessageBench<'_> {
    fn message(&self, trial: &Trial) -> &[u8] {
        self.message.get_or_init(|| AlignedBuffer::with_test_data(trial.message_bytes, 0))
    }
}

impl Bench for MessageBench<'_> {
    type Program = (HashFn, Trial);

    fn compile(&self, trial: &Trial, limit: Duration) -> io::Result<Option<Self::Program>> {
        let start = Instant::now();
        let Some(kernel) = trial.kernel(limit).map_err(io::Error::other)? else { return Ok(None) };
        let library = self.compiler.load(&kernel, true, limit.saturating_sub(start.elapsed()))?;
        let Some(library) = library else { return Ok(None) };
        let hash = generated(library, trial.family, Backend::detect());
        let digest = |hash: &HashFn| {
            let mut digest = [0; DIGEST_BYTES];
            hash(self.message(trial), &mut digest);
            digest
        };
        if digest(&hash) != digest(&table_driven(trial.table_hash())) {
            return Err(io::Error::other(trial.wrong_result()));
        }
        Ok(Some((hash, trial.clone())))
    }

    fn time(&self, (hash, trial): &Self::Program, _: Duration) -> io::Result<Option<f64>> {
        Ok(Some(seconds(hash, self.message(trial))))
    }

    fn time_table(&self, trial: &Trial) -> f64 {
        let message = &self.message(trial)[..trial.message_bytes.min(MAX_TABLE_BYTES)];
        let scale = trial.message_bytes as f64 / message.len() as f64;
        scale * seconds(&table_driven(trial.table_hash()), message)
    }
}

fn seconds(hash: &HashFn, message: &[u8]) -> f64 {
    let mut digest = [0; DIGEST_BYTES];
    let work = |runs| (0..runs).for_each(|_| _ = hash(black_box(message), &mut digest));
    race(&mut [Box::new(work)], SAMPLE.0, SAMPLE.1).seconds(0)
}
