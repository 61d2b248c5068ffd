//! Racing contenders on shared buffers.

use crate::contenders::Contender;
use bucket_benches::noise;
use bucket_race::{Times, Work, race};
use std::cell::RefCell;
use std::hint::black_box;
use std::time::Duration;

/// An input that stays in the L2 and L3 caches.
pub(crate) const CACHE_BYTES: usize = 512 << 10;
/// An input that stays in the L3 cache, though kernels assume that it comes from memory.
pub(crate) const L3_BYTES: usize = 4 << 20;
/// An input that no cache holds.
pub(crate) const MEMORY_BYTES: usize = 256 << 20;
const PAGE_BYTES: usize = 4096;

pub(crate) struct Buffers {
    input: Vec<u8>,
    output: RefCell<Vec<u8>>,
}

/// The times of one race, and the bytes that each contender hashed in a run.
pub(crate) struct Speeds {
    times: Times,
    bytes: Vec<usize>,
}

impl Buffers {
    pub(crate) fn new() -> Self {
        let length = MEMORY_BYTES + PAGE_BYTES;
        Self { input: noise(length), output: RefCell::new(vec![1; length]) }
    }

    /// The input, from a page boundary on.
    fn input(&self) -> &[u8] {
        &self.input[self.input.as_ptr().align_offset(PAGE_BYTES)..]
    }

    /// Times the contenders, each on as many whole blocks as fit `length` bytes.
    pub(crate) fn race_blocks(&self, contenders: &[Contender], length: usize) -> Speeds {
        let rounds = if length == MEMORY_BYTES { 21 } else { 61 };
        Speeds::measure(
            rounds,
            contenders.iter().map(|Contender { family, hash_blocks }| {
                let blocks = length / family.input_bytes();
                let run = move || {
                    let output = &mut self.output.borrow_mut()[..];
                    let start = output.as_ptr().align_offset(PAGE_BYTES);
                    hash_blocks(
                        black_box(&self.input()[..blocks * family.input_bytes()]),
                        black_box(&mut output[start..][..blocks * family.output_bytes()]),
                    );
                };
                (blocks * family.input_bytes(), run)
            }),
        )
    }
}

impl Speeds {
    /// Takes, for each contender, the bytes that one run hashes and the run itself.
    fn measure<'a>(rounds: usize, runs: impl Iterator<Item = (usize, impl Fn() + 'a)>) -> Self {
        let (bytes, mut works): (Vec<usize>, Vec<Work<'a>>) = runs
            .map(|(bytes, run)| {
                (bytes, Box::new(move |count: u64| (0..count).for_each(|_| run())) as Work<'a>)
            })
            .unzip();
        Self { times: race(&mut works, rounds, Duration::from_millis(1)), bytes }
    }

    pub(crate) fn gb_per_second(&self, contender: usize) -> f64 {
        self.bytes[contender] as f64 / self.times.seconds(contender) / 1e9
    }

    /// How many times as fast `contender` is, for each byte, as the fastest of `baselines`.
    pub(crate) fn ratio(
        &self,
        contender: usize,
        baselines: impl IntoIterator<Item = usize>,
    ) -> f64 {
        let against = |baseline: usize| {
            self.times.speedup(contender, [baseline]) * self.bytes[contender] as f64
                / self.bytes[baseline] as f64
        };
        baselines.into_iter().map(against).fold(f64::INFINITY, f64::min)
    }
}
