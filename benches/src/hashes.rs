//! Generated kernels against table-driven hashes.

use crate::baseline::{PlainTables, move_bytes};
use crate::{Contest, MEMORY_BYTES, MISALIGNED, input, with_output};
use bucket_runtime::parts::{HmacSha1, Prf};
use bucket_runtime::{Backend, BlockHash, Family, TableHash};
use std::rc::Rc;

type HashBlocks = Box<dyn Fn(&[u8], &mut [u8])>;

/// A kernel from `build.rs`.
pub struct Generated {
    /// Its family, as it was written there.
    pub notation: &'static str,
    make: fn(Backend) -> HashBlocks,
}

fn hash_blocks(hash: impl BlockHash + 'static) -> HashBlocks {
    Box::new(move |input, output| hash.hash_blocks(input, output).expect("whole blocks"))
}

macro_rules! generated {
    ($name:ident, $notation:literal) => {
        Generated {
            notation: $notation,
            make: |backend| {
                hash_blocks($name::new().with_backend(backend).expect("it is available"))
            },
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/kernels.rs"));

/// The ceiling that the caches or the memory set: reading each block in order, and writing a result.
pub const MOVING: &str = "moving the bytes";
/// An input that fits the L2 cache.
pub const CACHE_BYTES: usize = 512 << 10;
/// The lengths and offsets at which bucket and cage kernels race.
pub const LINEAR_INPUTS: [(usize, usize); 3] =
    [(CACHE_BYTES, 0), (CACHE_BYTES, MISALIGNED), (MEMORY_BYTES, 0)];

/// B[w, 1024, 140] and C[10, 6].
pub fn linear() -> &'static [Generated] {
    LINEAR
}

/// A range of NH layouts.
pub fn nh() -> &'static [Generated] {
    NH
}

/// The blocks of Etzel et al.'s two tables, each starting with MMH32.
pub fn paper() -> impl Iterator<Item = &'static [Generated]> {
    PAPER.chunks(PAPER.len() / 2)
}

impl Generated {
    /// Its family.
    pub fn family(&self) -> Family {
        self.notation.parse().expect("it was generated from this")
    }

    /// Enters this kernel and the runtime's hash, and for bucket and cage perhaps the plain loops,
    /// once their results agree.
    fn enter(
        &self,
        contest: &mut Contest,
        prefix: &str,
        blocks: usize,
        offset: usize,
        backend: Backend,
        plain: bool,
    ) {
        let table =
            TableHash::new(&self.family(), &SEED).with_backend(backend).expect("it is available");
        let (data, length) =
            (input(blocks * table.input_bytes(), offset), blocks * table.output_bytes());
        let mut hashes = vec![("generated", (self.make)(backend))];
        if plain {
            let tables = Rc::new(PlainTables::new(&table));
            for (name, method2) in [("plain Method 1", false), ("plain Method 2", true)] {
                let tables = Rc::clone(&tables);
                hashes.push((
                    name,
                    Box::new(move |input, output| tables.hash_blocks(method2, input, output)),
                ));
            }
        }
        if plain {
            let (block, result) = (table.input_bytes(), table.output_bytes());
            contest.enter(MOVING, data, move |_, data| {
                with_output(length, offset, |output| move_bytes(data, block, output, result))
            });
        }
        let mut expected = vec![0; length];
        table.hash_blocks(data, &mut expected).expect("whole blocks");
        hashes.push(("runtime", hash_blocks(table)));
        for (name, hash) in hashes {
            with_output(length, offset, |output| {
                output.fill(0xee);
                hash(data, output);
                assert!(*output == expected, "{}: {name} disagrees", self.notation);
            });
            contest.enter(format!("{prefix}{name}"), data, move |_, data| {
                with_output(length, offset, |output| hash(data, output))
            });
        }
    }

    /// `generated` and `runtime` on as many blocks as fit `bytes`; with `plain`, also the baselines
    /// and [`MOVING`].
    pub fn contest(&self, bytes: usize, offset: usize, backend: Backend, plain: bool) -> Contest {
        let block = self.family().input_bytes();
        let mut contest = Contest::new(bytes / block * block);
        self.enter(&mut contest, "", bytes / block, offset, backend, plain);
        contest
    }

    /// An NH kernel's contest with the hand-written loops too, all with AVX2. It is `None` if the CPU
    /// cannot run those loops.
    #[cfg(feature = "peers")]
    pub fn contest_with_avx2_loops(&self, bytes: usize) -> Option<Contest> {
        use crate::handwritten::{baseline, is_supported};
        let mut contest = is_supported().then(|| self.contest(bytes, 0, Backend::Avx2, false))?;
        let (table, data) = (TableHash::new(&self.family(), &SEED), input(bytes, 0));
        let mut expected = vec![0; bytes / table.input_bytes() * table.output_bytes()];
        table.hash_blocks(data, &mut expected).expect("whole blocks");
        let (length, loops) = (expected.len(), baseline(self.notation, table.key_material()).loops);
        for (blocks, hash) in [1, 2, 4].into_iter().zip(loops) {
            let mut found = vec![0xee; length];
            hash(data, &mut found);
            assert!(found == expected, "{}: a hand-written loop disagrees", self.notation);
            contest.enter(format!("plain loop on {blocks} blocks"), data, move |_, data| {
                with_output(length, 0, |output| hash(data, output))
            });
        }
        Some(contest)
    }
}

/// The blocks in one run of a [`paper_contest`].
pub const PAPER_BLOCKS: usize = 64;

/// `NOTATION generated` and `NOTATION runtime` for each kernel, and `HMAC-SHA1` of the same bytes.
/// As in the paper, HMAC's fixed cost is left out, here by hashing all blocks as one message.
pub fn paper_contest(kernels: &[Generated]) -> Contest {
    let mut contest = Contest::new(PAPER_BLOCKS * kernels[0].family().input_bytes());
    for kernel in kernels {
        kernel.enter(
            &mut contest,
            &format!("{} ", kernel.notation),
            PAPER_BLOCKS,
            0,
            Backend::detect(),
            false,
        );
    }
    let hmac = HmacSha1::new(&[7; 64]);
    contest.enter("HMAC-SHA1", input(contest.bytes, 0), move |_, data| hmac.evaluate(data));
    contest
}

/// `NOTATION generated` and `NOTATION runtime` for each kernel, on as many blocks as fit `bytes`.
pub fn mixed_contest(kernels: &[&Generated], bytes: usize, offset: usize) -> Contest {
    let mut contest = Contest::new(bytes);
    for kernel in kernels {
        let blocks = bytes / kernel.family().input_bytes();
        kernel.enter(
            &mut contest,
            &format!("{} ", kernel.notation),
            blocks,
            offset,
            Backend::detect(),
            false,
        );
    }
    contest
}
