//! Racing contenders on shared buffers.

use crate::contenders::{Contender, noise};
use bucket_race::{Times, Work, race};
use std::cell::{Cell, RefCell};
use std::hint::black_box;
use std::time::Duration;

/// An input that stays in the L2 and L3 caches.
pub(crate) const CACHE_BYTES: usize = 512 << 10;
/// The input from memory is this long, and each run hashes the next piece of it.
const MEMORY_BYTES: usize = 256 << 20;
const PIECE_BYTES: usize = 16 << 20;
const PAGE_BYTES: usize = 4096;

/// How much input one run hashes, and where it comes from.
#[derive(Clone, Copy)]
pub(crate) enum Input {
    /// The same bytes each time.
    Repeated(usize),
    FromMemory,
}

pub(crate) struct Buffers {
    input: Vec<u8>,
    output: RefCell<Vec<u8>>,
    /// Where the next piece from memory starts. Every run moves it on.
    next_piece: Cell<usize>,
}

/// The times of one race, and the bytes that each contender hashed in a run.
pub(crate) struct Speeds {
    times: Times,
    bytes: Vec<usize>,
}

impl Buffers {
    pub(crate) fn new() -> Self {
        let length = MEMORY_BYTES + PAGE_BYTES;
        Self {
            input: noise(length),
            output: RefCell::new(vec![1; length]),
            next_piece: Cell::new(0),
        }
    }

    /// The input, from a page boundary on.
    fn input(&self) -> &[u8] {
        &self.input[self.input.as_ptr().align_offset(PAGE_BYTES)..]
    }

    /// Races the contenders, each on as many whole blocks as fit the input.
    pub(crate) fn race_blocks(&self, contenders: &[Contender], input: Input) -> Speeds {
        let (length, step) = match input {
            Input::Repeated(length) => (length, 0),
            Input::FromMemory => (PIECE_BYTES, PIECE_BYTES),
        };
        Speeds::measure(contenders.iter().map(|Contender { family, hash_blocks }| {
            let blocks = length / family.input_bytes();
            let run = move || {
                let at = self.next_piece.replace((self.next_piece.get() + step) % MEMORY_BYTES);
                let output = &mut self.output.borrow_mut()[..];
                let start = output.as_ptr().align_offset(PAGE_BYTES) + at;
                hash_blocks(
                    black_box(&self.input()[at..][..blocks * family.input_bytes()]),
                    black_box(&mut output[start..][..blocks * family.output_bytes()]),
                );
            };
            (blocks * family.input_bytes(), run)
        }))
    }
}

impl Speeds {
    /// Takes, for each contender, the bytes that one run hashes and the run itself.
    fn measure<'a>(runs: impl Iterator<Item = (usize, impl Fn() + 'a)>) -> Self {
        let (bytes, mut works): (Vec<usize>, Vec<Work<'a>>) = runs
            .map(|(bytes, run)| {
                (bytes, Box::new(move |count: u64| (0..count).for_each(|_| run())) as Work<'a>)
            })
            .unzip();
        Self { times: race(&mut works, 61, Duration::from_millis(1)), bytes }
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
