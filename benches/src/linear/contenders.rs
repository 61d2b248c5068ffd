//! The different ways to hash blocks of one family under one key, behind one type.

use bucket_benches::baseline::{PlainTables, move_bytes};
use bucket_benches::noise;
use bucket_codegen::{Kernel, Schedule};
use bucket_race::Compiler;
use bucket_runtime::{Backend, BlockHash, Family, Method, TableHash};
use std::error::Error;

const SEED: [u8; 32] = [7; 32];

pub(crate) type Failure = Box<dyn Error + Send + Sync>;
type HashBlocks = Box<dyn Fn(&[u8], &mut [u8]) + Send + Sync>;

pub(crate) struct Contender {
    pub(crate) family: Family,
    pub(crate) hash_blocks: HashBlocks,
}

impl Contender {
    /// A generated kernel, with its default schedules if `schedule` is `None`.
    pub(crate) fn generated(
        compiler: &Compiler,
        notation: &str,
        schedule: Option<Schedule>,
        backend: Backend,
    ) -> Result<Self, Failure> {
        let kernel = Kernel::new(notation).seed(&SEED).backends(&[backend]).standalone();
        let generated = schedule.into_iter().fold(kernel, Kernel::schedule).generate()?;
        let compiled = compiler.compile(&generated)?;
        let index = Backend::ALL.iter().take_while(|&&other| other != backend).count();
        Self::checked(notation, move |input, output| {
            assert!(compiled.hash_blocks(index, input, output))
        })
    }

    /// `TableHash`, with its default methods if `method` is `None`.
    pub(crate) fn table(
        notation: &str,
        method: Option<Method>,
        backend: Backend,
    ) -> Result<Self, Failure> {
        let table = TableHash::new(&notation.parse()?, &SEED).with_backend(backend)?;
        let table = method.into_iter().try_fold(table, TableHash::with_method)?;
        Self::checked(notation, move |input, output| {
            table.hash_blocks(input, output).expect("the input is whole blocks");
        })
    }

    /// One of Rogaway's methods as the simplest table loop, without prefetching.
    pub(crate) fn plain_loop(notation: &str, method: Method) -> Result<Self, Failure> {
        let tables = PlainTables::new(&TableHash::new(&notation.parse()?, &SEED));
        Self::checked(notation, move |input, output| {
            tables.hash_blocks(method == Method::Method2, input, output);
        })
    }

    /// Reads each block and writes a result of the right length, without hashing.
    pub(crate) fn moving_the_bytes(notation: &str) -> Result<Self, Failure> {
        let family: Family = notation.parse()?;
        let (block, result) = (family.input_bytes(), family.output_bytes());
        let hash_blocks: HashBlocks =
            Box::new(move |input, output| move_bytes(input, block, output, result));
        Ok(Self { family, hash_blocks })
    }

    /// Fails unless `hash` agrees with the portable table, on a short input and on one that is long
    /// enough for the form for input from memory.
    fn checked(
        notation: &str,
        hash: impl Fn(&[u8], &mut [u8]) + Send + Sync + 'static,
    ) -> Result<Self, Failure> {
        let family: Family = notation.parse()?;
        let table = TableHash::new(&family, &SEED).with_backend(Backend::Portable)?;
        for blocks in [1, (2usize << 20).div_ceil(family.input_bytes())] {
            let input = noise(blocks * family.input_bytes());
            let mut expected = vec![0; blocks * family.output_bytes()];
            let mut found = vec![0xee; expected.len()];
            table.hash_blocks(&input, &mut expected)?;
            hash(&input, &mut found);
            if found != expected {
                return Err(format!("a contender gives wrong results for {family}").into());
            }
        }
        Ok(Self { family, hash_blocks: Box::new(hash) })
    }
}
