//! The loops that hash one block: Rogaway's Method 1 and Method 2, and the grid's sweep.
//!
//! They have no bounds checks, since `CheckedTables` has checked every entry of the tables.

use super::tables::Tables;
use super::word::{Unaligned, Word};
use crate::family::Shape;
use crate::primitives::common::{prefetch, prefetch_near};

const CACHE_LINE: usize = 64;

/// How far ahead a loop that reads in order prefetches into the L1 cache. The CPU's own prefetcher
/// has brought those lines from main memory by then, and a larger distance competes with it.
pub const NEAR_PREFETCH_BYTES: usize = 1024;

/// The most rows in a strip of the sweep. With as many diagonals, a column and a word, they fill the
/// 16 vector registers of x86-64.
const MAX_STRIP_ROWS: usize = 7;

#[inline(always)]
fn index(entry: [u8; 2]) -> usize {
    usize::from(u16::from_le_bytes(entry))
}

/// Prefetches the next block into the L2 cache, in equal steps. A loop that reads a block out of
/// order needs this, since the CPU's own prefetcher cannot follow it.
struct NextBlock<'a> {
    block: &'a [u8],
    at: usize,
    lines_per_step: usize,
}

impl<'a> NextBlock<'a> {
    /// Unless `from_memory` is true, the steps do nothing.
    #[inline(always)]
    fn new(block: &'a [u8], steps: usize, from_memory: bool) -> Self {
        let lines_per_step = if from_memory { block.len().div_ceil(CACHE_LINE * steps) } else { 0 };
        Self { block, at: block.len(), lines_per_step }
    }

    #[inline(always)]
    fn step(&mut self) {
        for _ in 0..self.lines_per_step {
            prefetch(self.block, self.at);
            self.at += CACHE_LINE;
        }
    }
}

/// XORs each word into its buckets, in message order. With `PREFETCH`, this also prefetches the
/// coming input, and the result that starts `next_result` bytes after this one's start.
///
/// # Safety
/// `block` and `result` must have the shape's lengths, `W` its word size, and `FAN_OUT` its fan-out.
/// The CPU must have the instructions for `W`.
#[inline(always)]
pub(super) unsafe fn method1<W: Word, const FAN_OUT: usize, const PREFETCH: bool>(
    tables: Tables<'_>,
    block: &[u8],
    result: &mut [u8],
    mut next_result: usize,
) {
    let Shape { words, buckets, .. } = tables.shape;
    let result_per_line = (CACHE_LINE * buckets).div_ceil(words).min(CACHE_LINE);
    result.fill(0);
    let targets = tables.targets.as_chunks::<2>().0.as_chunks::<FAN_OUT>().0;
    for (at, targets) in targets.iter().enumerate() {
        if PREFETCH && (at * size_of::<W>()).is_multiple_of(CACHE_LINE) {
            prefetch_near(block, at * size_of::<W>() + NEAR_PREFETCH_BYTES);
            prefetch_near(result, next_result);
            next_result += result_per_line;
        }
        // SAFETY: the table has `FAN_OUT` targets for each word, so `at` is below `words`.
        // `CheckedTables` keeps each target below `buckets`.
        unsafe {
            let word = (*block.as_ptr().cast::<Unaligned<W>>().add(at)).0;
            for &target in targets {
                let bucket = result.as_mut_ptr().cast::<Unaligned<W>>().add(index(target));
                (*bucket).0 = (*bucket).0.xor(word);
            }
        }
    }
}

/// Fills each bucket in turn from its words.
///
/// # Safety
/// As for [`method1`].
#[inline(always)]
pub(super) unsafe fn method2<W: Word>(
    tables: Tables<'_>,
    block: &[u8],
    result: &mut [u8],
    from_memory: bool,
) {
    let mut next_block = NextBlock::new(block, tables.shape.buckets, from_memory);
    let (words, buckets) =
        (block.as_ptr().cast::<Unaligned<W>>(), result.as_mut_ptr().cast::<Unaligned<W>>());
    let mut sources = tables.sources.as_chunks::<2>().0;
    for (bucket, &count) in tables.counts.as_chunks::<2>().0.iter().enumerate() {
        next_block.step();
        let own;
        (own, sources) = sources.split_at(index(count));
        let (fives, rest) = own.as_chunks::<5>();
        // SAFETY: `CheckedTables` keeps each source below `words`, there is one count for each
        // bucket, and zero is a valid word.
        unsafe {
            let read = |source| (*words.add(index(source))).0;
            let mut sum = core::mem::zeroed::<W>();
            // Five words at a time divides the default cage's degree, and shortens the chain of
            // XORs that depend on each other.
            for &[a, b, c, d, e] in fives {
                sum = sum.xor(read(a).xor(read(b)).xor(read(c)).xor(read(d).xor(read(e))));
            }
            match *rest {
                [a] => sum = sum.xor(read(a)),
                [a, b] => sum = sum.xor(read(a).xor(read(b))),
                [a, b, c] => sum = sum.xor(read(a).xor(read(b)).xor(read(c))),
                [a, b, c, d] => sum = sum.xor(read(a).xor(read(b)).xor(read(c).xor(read(d)))),
                _ => {}
            }
            (*buckets.add(bucket)).0 = sum;
        }
    }
}

/// Hashes a block of a grid in strips of rows, loading each word and its offset only once.
///
/// A word consists of `LANES` values of type `L`, and each strip is hashed once for each of those.
///
/// # Safety
/// As for [`method1`], with words of type `[L; LANES]`.
#[inline(always)]
pub(super) unsafe fn sweep<L: Word, const LANES: usize>(
    tables: Tables<'_>,
    block: &[u8],
    result: &mut [u8],
    from_memory: bool,
) {
    let side = tables.shape.buckets / 3;
    assert_eq!(tables.cells.len(), side * side);
    let strips = side.div_ceil(MAX_STRIP_ROWS);
    let next_block = &mut NextBlock::new(block, strips * LANES * side, from_memory);
    result.fill(0);
    for number in 0..strips {
        let (first, end) = (number * side / strips, (number + 1) * side / strips);
        for lane in 0..LANES {
            let words = block[lane * size_of::<L>()..].as_ptr();
            let buckets = result[lane * size_of::<L>()..].as_mut_ptr();
            // SAFETY: the pointers are those of one lane of the block and of the result, and the
            // rows end at `end`, which is at most `side`.
            unsafe {
                match end - first {
                    5 => strip::<L, LANES, 5>(tables, first, words, buckets, next_block),
                    6 => strip::<L, LANES, 6>(tables, first, words, buckets, next_block),
                    7 => strip::<L, LANES, 7>(tables, first, words, buckets, next_block),
                    _ => unreachable!("a side of 25 or more splits into strips of 5 to 7 rows"),
                }
            }
        }
    }
}

/// Adds one lane of the words in `ROWS` rows, from row `first` on, to the buckets.
///
/// The rows' sums stay in registers. In one column, the rows meet `ROWS` consecutive diagonals, and
/// in the next column they meet the same diagonals moved along by one. So a window of diagonals stays
/// in registers too, and each column updates only two buckets in memory: its own, and the diagonal
/// that leaves the window.
///
/// # Safety
/// `words` and `buckets` must point to the same lane of the first word of a block and of a result.
/// The rows must be in the grid, and the CPU must have the instructions for `L`.
#[inline(always)]
unsafe fn strip<L: Word, const LANES: usize, const ROWS: usize>(
    tables: Tables<'_>,
    first: usize,
    words: *const u8,
    buckets: *mut u8,
    next_block: &mut NextBlock<'_>,
) {
    let side = tables.shape.buckets / 3;
    let bucket = |number: usize| buckets.cast::<Unaligned<L>>().wrapping_add(number * LANES);
    let next_diagonal = |diagonal: usize| if diagonal + 1 == side { 0 } else { diagonal + 1 };
    // SAFETY: `CheckedTables` keeps each offset at or below that of the block's last word. Rows,
    // columns and diagonals are below `side`, and the result has 3 × `side` buckets. Zero is a valid
    // word.
    unsafe {
        let zero = core::mem::zeroed::<L>();
        // `window[i]` belongs to the diagonal i places after `diagonal`.
        let (mut rows, mut window, mut diagonal) = ([zero; ROWS], [zero; ROWS], first);
        for (column, offsets) in tables.cells.chunks_exact(side).enumerate() {
            next_block.step();
            let offsets = &offsets[first..][..ROWS];
            let (column, leaving) = (bucket(side + column), bucket(2 * side + diagonal));
            let mut column_sum = (*column).0;
            for row in 0..ROWS {
                let offset = u32::from_le_bytes(offsets[row]) as usize;
                let word = (*words.add(offset).cast::<Unaligned<L>>()).0;
                rows[row] = rows[row].xor(word);
                column_sum = column_sum.xor(word);
                match row.checked_sub(1) {
                    Some(before) => window[before] = window[row].xor(word),
                    None => (*leaving).0 = (*leaving).0.xor(window[0].xor(word)),
                }
            }
            (*column).0 = column_sum;
            diagonal = next_diagonal(diagonal);
        }
        for row in 0..ROWS {
            (*bucket(first + row)).0 = rows[row];
            let leaving = bucket(2 * side + diagonal);
            (*leaving).0 = (*leaving).0.xor(window[row]);
            diagonal = next_diagonal(diagonal);
        }
    }
}
