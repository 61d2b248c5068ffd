//! Races each family's contenders, and prints the results as Markdown.

use bucket_benches::handwritten::{self, Baseline, Loop, Work};
use bucket_core::{Backend, BlockHash, Family, TableHash};
use bucket_race::{Times, race};
use std::cell::{Cell, RefCell};
use std::hint::black_box;
use std::time::Duration;

/// One family's generated kernels: with the key baked in, and with a key from run time.
struct Kernels {
    notation: &'static str,
    make: fn() -> [Loop; 2],
}

macro_rules! kernels {
    ($notation:literal, $baked:ident, $keyed:ident) => {
        Kernels { notation: $notation, make: || [boxed($baked::new()), boxed($keyed::new(&SEED))] }
    };
}

include!(concat!(env!("OUT_DIR"), "/multiply.rs"));

fn boxed(hash: impl BlockHash + 'static) -> Loop {
    Box::new(move |input, output| hash.hash_blocks(input, output).expect("whole blocks"))
}

// The contenders' places in a race.
const BY_HAND: [usize; 3] = [0, 1, 2];
const BAKED: usize = 3;
const KEYED: usize = 4;
const TABLE: usize = 5;
const READ: usize = 6;
const CLOCK: usize = 7;

const MEMORY_BYTES: usize = 256 << 20;
/// From memory, each run takes the next piece of this length, which no cache holds any longer.
const PIECE_BYTES: usize = 16 << 20;

struct Outcome {
    times: Times,
    /// The bytes of one run.
    bytes: usize,
    work: Work,
}

impl Outcome {
    fn new(kernels: &Kernels, data: &[u8], length: usize) -> Self {
        let family: Family = kernels.notation.parse().expect("a kernel was generated from it");
        let table = TableHash::new(&family, &SEED).with_backend(Backend::Avx2).expect("checked");
        let Baseline { loops, work } =
            handwritten::baseline(kernels.notation, table.key_material());
        let hashes: Vec<Loop> =
            loops.into_iter().chain((kernels.make)()).chain([boxed(table)]).collect();

        let length = length.max(4 * family.input_bytes());
        let bytes = length.min(PIECE_BYTES);
        let results = |hash: &Loop| {
            let mut output = vec![0xee; bytes / family.input_bytes() * family.output_bytes()];
            hash(&data[..bytes], &mut output);
            output
        };
        let expected = results(&hashes[TABLE]);
        assert!(hashes.iter().all(|hash| results(hash) == expected), "{family}: results differ");

        let (output, position) = (&RefCell::new(expected), &Cell::new(0));
        let read: Loop = Box::new(|input, _| handwritten::read(input));
        let mut contenders: Vec<bucket_race::Work> = Vec::new();
        for hash in hashes.iter().chain([&read]) {
            contenders.push(Box::new(move |runs| {
                let output = &mut output.borrow_mut()[..];
                for _ in 0..runs {
                    let next = position.get() + bytes;
                    position.set(if next == length { 0 } else { next });
                    hash(black_box(&data[position.get()..][..bytes]), output);
                }
            }));
        }
        contenders.push(Box::new(handwritten::spend_cycles));
        let rounds = if length == MEMORY_BYTES { 11 } else { 41 };
        Self { times: race(&mut contenders, rounds, Duration::from_micros(400)), bytes, work }
    }

    /// In GB/s.
    fn speed(&self, contender: usize) -> f64 {
        self.bytes as f64 / self.times.seconds(contender) / 1e9
    }

    /// The speed of `contender`, and its ratio to the faster hand-written loop on one or two blocks.
    fn against_hand(&self, contender: usize) -> String {
        let ratio = self.times.speedup(contender, BY_HAND[..2].iter().copied());
        format!("{:.1} ({ratio:.2}×)", self.speed(contender))
    }

    /// The limits in GB/s, at the clock rate of this race: of the ports, and of the loads with one
    /// and with four blocks at a time.
    fn limits(&self) -> String {
        let Work { bytes, port_cycles, message_cycles, key_cycles } = self.work;
        let gigahertz = handwritten::CYCLES_PER_RUN / self.times.seconds(CLOCK) / 1e9;
        let [ports, one, four] =
            [port_cycles, message_cycles + key_cycles, message_cycles + key_cycles / 4.0]
                .map(|cycles| gigahertz * bytes as f64 / cycles);
        format!("{ports:.0} | {one:.0}, {four:.0}")
    }
}

pub(crate) fn print(filter: &str) {
    let buffer = bucket_benches::noise(MEMORY_BYTES + 4096);
    let data = &buffer[buffer.as_ptr().align_offset(4096)..];

    for (title, length) in [("16 KiB", 16 << 10), ("256 KiB", 256 << 10), ("256 MiB", MEMORY_BYTES)]
    {
        let is_in_l1 = length <= 16 << 10;
        let limits =
            if is_in_l1 { "Limit: ports | Limit: loads, 1 and 4 blocks" } else { "Plain read" };
        println!("\n### {title}\n");
        println!(
            "| Family | Baked key | Run-time key | By hand: 1, 2, 4 blocks | Table | {limits} |"
        );
        println!("|---|{}", "--:|".repeat(5 + usize::from(is_in_l1)));
        for kernels in KERNELS.iter().filter(|kernels| kernels.notation.contains(filter)) {
            let outcome = Outcome::new(kernels, data, length);
            let by_hand = BY_HAND.map(|form| format!("{:.1}", outcome.speed(form))).join(", ");
            let limits =
                if is_in_l1 { outcome.limits() } else { format!("{:.1}", outcome.speed(READ)) };
            println!(
                "| `{}` | {} | {} | {by_hand} | {:.1} | {limits} |",
                kernels.notation,
                outcome.against_hand(BAKED),
                outcome.against_hand(KEYED),
                outcome.speed(TABLE),
            );
        }
    }
}
