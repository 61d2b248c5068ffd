//! Method 2 on plain integers: straight-line code, a loop over a constant table, or both.

use crate::isa::CACHE_LINE;
use crate::lower::Graph;
use crate::schedule::{Code, Facts, Schedule};
use bucket_core::__generator::Shape;

/// The statements in one function. Small functions compile quickly, keep unoptimised stack frames
/// small, and stop LLVM from merging a word's loads and then spilling it.
const STATEMENTS_PER_PART: usize = 32;
const WORDS_PER_STATEMENT: usize = 5;
/// The widest vectors that compilers may assume.
const LANE_BYTES: usize = 16;
/// From this length on, a block from memory is faster through the table.
const STREAMED_BY_TABLE_BYTES: usize = 12 << 10;
/// Beyond this many loads of a whole cache line, straight-line code loses even in cache.
const MOST_LINE_LOADS: usize = 6000;
/// The length of an x86 instruction with an address, which stands for all targets.
const INSTRUCTION_BYTES: usize = 7;

pub(crate) struct PortableCode {
    pub(crate) shape: Shape,
    /// The bytes of the integers that a word is made of.
    pub(crate) limb_bytes: usize,
    /// The bytes of a word that a statement handles. Each part runs once for every such lane.
    pub(crate) lane_bytes: usize,
    pub(crate) fetch: Fetch,
    /// The functions that run one after another; none if the table always serves.
    pub(crate) parts: Vec<Vec<Statement>>,
    /// The words of each bucket, if a loop over them takes the input that comes from memory.
    pub(crate) sources: Vec<Vec<usize>>,
}

/// How input comes from memory.
#[derive(Clone, Copy)]
pub(crate) enum Fetch {
    /// A share of a block is prefetched before each piece of work, this far ahead.
    Prefetch { distance: usize },
    /// Each block is first read in order, which takes no `unsafe`.
    Read,
}

#[derive(Clone)]
pub(crate) enum Statement {
    Clear { bucket: usize },
    Add { bucket: usize, words: Vec<usize> },
}

pub(super) fn schedule(graph: &Graph, may_be_unsafe: bool) -> (Code, Facts) {
    let shape = graph.shape;
    let (block, lane_bytes) = (shape.words * shape.word_bytes, shape.word_bytes.min(LANE_BYTES));
    let (loads, stores, bits) = (shape.words * shape.fan_out, shape.buckets, 8 * shape.word_bytes);
    let is_wide = shape.word_bytes > lane_bytes;
    let has_table = is_wide && block >= STREAMED_BY_TABLE_BYTES;
    let has_parts = shape.word_bytes < CACHE_LINE || loads <= MOST_LINE_LOADS;

    let sources = graph.sources(0..shape.words);
    let statements = if has_parts { statements(&sources) } else { Vec::new() };
    // Without a table, wide words have much to prefetch, which shorter parts spread more evenly.
    let per_part = STATEMENTS_PER_PART / if is_wide && !has_table { 2 } else { 1 };
    let code = PortableCode {
        shape,
        limb_bytes: shape.word_bytes.min(8),
        lane_bytes,
        fetch: match may_be_unsafe {
            true => Fetch::Prefetch { distance: block.max(super::PREFETCH_DISTANCE) },
            false => Fetch::Read,
        },
        parts: statements.chunks(per_part).map(<[Statement]>::to_vec).collect(),
        sources: if has_table { sources } else { Vec::new() },
    };
    let form = match (has_parts, has_table) {
        (false, _) => "; here, a loop over a table",
        (true, true) => "; input from memory takes a loop over a table",
        (true, false) => "",
    };
    let facts = Facts {
        schedule: Schedule::Method2,
        reason: format!("it needs no vectors and few registers{form}"),
        costs: Vec::new(),
        operations: format!(
            "method2; {loads} loads, {loads} XORs and {stores} stores of {bits} bits, a block"
        ),
        registers: 1,
        spills: 0,
        allocates_registers: false,
        code_bytes: if has_parts { (loads + stores) * INSTRUCTION_BYTES } else { 2 * loads },
    };
    (Code::PortableXor(code), facts)
}

fn statements(sources: &[Vec<usize>]) -> Vec<Statement> {
    let mut statements = Vec::new();
    for (bucket, words) in sources.iter().enumerate() {
        statements.push(Statement::Clear { bucket });
        let add = |words: &[usize]| Statement::Add { bucket, words: words.to_vec() };
        statements.extend(words.chunks(WORDS_PER_STATEMENT).map(add));
    }
    statements
}
