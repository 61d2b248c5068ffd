//! Code on plain integers, for targets without inline assembly and for kernels without `unsafe`.
//!
//! The compiler allocates the registers here, so the schedules that manage registers do not apply.
//! The default is Method 2, as straight-line statements. Two cases use a loop over a constant table
//! of each bucket's words instead, because it measures faster: long blocks of wide words that come
//! from memory, and blocks whose straight-line code would be too long for the instruction caches.
//! Method 1 stores every bucket again for each word, so it is used only if it is asked for.

use super::form::FAR_PREFETCH_BYTES;
use crate::isa::CACHE_LINE;
use crate::lower::Graph;
use crate::schedule::{Schedule, Summary};
use bucket_core::__generator::{NEAR_PREFETCH_BYTES, Shape};

/// The statements in one function. Small functions compile quickly and keep unoptimised stack
/// frames small. They also stop LLVM from merging all loads of a word and then spilling the word.
const STATEMENTS_PER_PART: usize = 32;
const WORDS_PER_STATEMENT: usize = 5;
/// The size of the vectors that a compiler can use without being told more about the CPU.
const LANE_BYTES: usize = 16;
/// From this length on, a block of wide words from memory is hashed by the table loop.
const TABLE_FROM_MEMORY_BYTES: usize = 12 << 10;
/// Beyond this many loads of 512-bit words, the table loop is faster even for input in the cache.
const MAX_LINE_LOADS: usize = 6000;
/// The length of an x86 instruction with an address. The estimate uses it for all targets.
const INSTRUCTION_BYTES: usize = 7;

pub(crate) struct PortableCode {
    pub(crate) shape: Shape,
    /// The size of the integers that a word is made of.
    pub(crate) limb_bytes: usize,
    /// The bytes of a word that a statement handles. Each part runs once for every such lane.
    pub(crate) lane_bytes: usize,
    pub(crate) fetch: Fetch,
    /// The functions of straight-line code, in order. There are none if the table is always used.
    pub(crate) parts: Vec<Vec<Statement>>,
    /// The table: the words of each bucket. It is empty if the parts are always used.
    pub(crate) sources: Vec<Vec<usize>>,
}

/// How input from main memory is brought into the cache.
#[derive(Clone, Copy)]
pub(crate) enum Fetch {
    /// Before each part or bucket, a share of the input this many bytes ahead is prefetched.
    Prefetch { distance: usize },
    /// Each block is first read in order. Unlike a prefetch, that needs no `unsafe`.
    Read,
}

#[derive(Clone)]
pub(crate) enum Statement {
    /// Sets a bucket to zero.
    Clear { bucket: usize },
    /// XORs words into a bucket.
    Add { bucket: usize, words: Vec<usize> },
}

/// `schedules` has one entry if the user chose a schedule.
pub(super) fn schedule(
    graph: &Graph,
    schedules: &[Schedule],
    may_be_unsafe: bool,
) -> (PortableCode, Summary) {
    let shape = graph.shape;
    let (block, lane_bytes) = (shape.words * shape.word_bytes, shape.word_bytes.min(LANE_BYTES));
    let (xors, is_wide) = (shape.words * shape.fan_out, shape.word_bytes > lane_bytes);
    let is_method1 = schedules == [Schedule::Method1];
    let has_table = !is_method1 && is_wide && block >= TABLE_FROM_MEMORY_BYTES;
    let has_parts = is_method1 || shape.word_bytes < CACHE_LINE || xors <= MAX_LINE_LOADS;

    let sources = graph.sources(0..shape.words);
    let statements = match (has_parts, is_method1) {
        (false, _) => Vec::new(),
        (true, false) => method2(&sources),
        (true, true) => method1(graph),
    };
    // Wide words need many prefetches, and shorter parts spread those more evenly.
    let per_part = STATEMENTS_PER_PART / if is_wide && !has_table { 2 } else { 1 };
    let distance = if is_method1 { NEAR_PREFETCH_BYTES } else { block.max(FAR_PREFETCH_BYTES) };
    let code = PortableCode {
        shape,
        limb_bytes: shape.word_bytes.min(8),
        lane_bytes,
        fetch: if may_be_unsafe { Fetch::Prefetch { distance } } else { Fetch::Read },
        parts: statements.chunks(per_part).map(<[Statement]>::to_vec).collect(),
        sources: if has_table { sources } else { Vec::new() },
    };

    let (schedule, reason, loads, spills) = match is_method1 {
        true => (Schedule::Method1, "it was asked for", shape.words + xors, xors),
        false => (Schedule::Method2, "it needs no vectors and few registers", xors, 0),
    };
    let table_use = match (has_parts, has_table) {
        (false, _) => "; here, a loop over a table",
        (true, true) => "; input from memory takes a loop over a table",
        (true, false) => "",
    };
    let (stores, bits) = (shape.buckets + spills, 8 * shape.word_bytes);
    let summary = Summary {
        schedule,
        reason: format!("{reason}{table_use}"),
        costs: Vec::new(),
        operations: format!(
            "{schedule}; {loads} loads, {xors} XORs and {stores} stores of {bits} bits, a block"
        ),
        registers: 1,
        spills,
        allocates_registers: false,
        code_bytes: if has_parts { (loads + stores) * INSTRUCTION_BYTES } else { 2 * xors },
    };
    (code, summary)
}

/// Clears all buckets, and then XORs each word into its buckets.
fn method1(graph: &Graph) -> Vec<Statement> {
    let clears = (0..graph.shape.buckets).map(|bucket| Statement::Clear { bucket });
    let adds = |word: usize| {
        let buckets = graph.buckets_of(word).iter();
        buckets.map(move |&bucket| Statement::Add { bucket, words: vec![word] })
    };
    clears.chain((0..graph.shape.words).flat_map(adds)).collect()
}

/// Fills each bucket in turn from its words.
fn method2(sources: &[Vec<usize>]) -> Vec<Statement> {
    let mut statements = Vec::new();
    for (bucket, words) in sources.iter().enumerate() {
        statements.push(Statement::Clear { bucket });
        let add = |words: &[usize]| Statement::Add { bucket, words: words.to_vec() };
        statements.extend(words.chunks(WORDS_PER_STATEMENT).map(add));
    }
    statements
}
