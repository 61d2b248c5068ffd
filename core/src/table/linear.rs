//! Table-driven bucket, cage and grid hashing: building the tables, and choosing a loop.

use crate::Family;
use crate::arch::linear::{Job, Loop, MAX_INTERLEAVED_BUCKETS, Tables};
use crate::backend::Supported;
use crate::family::{Shape, Structure, buckets_of, entry, set_entry, shape};
use crate::features::Features;
use core::fmt;

/// The order in which a table-driven bucket, cage or grid hash works through a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Rogaway's Method 1: XOR each word into its buckets, in message order.
    Method1,
    /// Rogaway's Method 2: fill each bucket from its words.
    Method2,
    /// For 32- and 64-bit words: Method 1 on up to 16 blocks at once, one in each vector lane.
    Interleaved,
    /// For a grid with wider words: a few rows at a time, so that each word is loaded once.
    Sweep,
}

impl Method {
    /// The methods that suit `family`; there are none unless it is bucket, cage or grid.
    #[must_use]
    pub fn for_family(family: &Family) -> &'static [Self] {
        shape(family).map_or(&[], Self::for_shape)
    }

    fn for_shape(shape: Shape) -> &'static [Self] {
        if shape.word_bytes <= 8 && shape.buckets <= MAX_INTERLEAVED_BUCKETS {
            &[Self::Method1, Self::Method2, Self::Interleaved]
        } else if shape.word_bytes >= 16 && shape.structure == Structure::Grid {
            &[Self::Method1, Self::Method2, Self::Sweep]
        } else {
            &[Self::Method1, Self::Method2]
        }
    }

    /// The method to use if the caller has not chosen one.
    fn default_for(shape: Shape, from_memory: bool, backend: Supported) -> Self {
        // Method 1 reads in order, which is what main memory is fastest at. But it stores a bucket
        // for every XOR, and measures faster only if those stores have 256 bits or more.
        if from_memory && shape.word_bytes >= 32 && backend.has(Features::AVX2) {
            return Self::Method1;
        }
        match Self::for_shape(shape) {
            [.., Self::Interleaved] => Self::Interleaved,
            // On plain integers, the sweep's rows and diagonals do not fit the registers.
            [.., Self::Sweep] if backend.has(Features::SSE2) || backend.has(Features::NEON) => {
                Self::Sweep
            }
            _ => Self::Method2,
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Method1 => "method1",
            Self::Method2 => "method2",
            Self::Interleaved => "interleaved",
            Self::Sweep => "sweep",
        })
    }
}

/// The length of the tables, and of a 32-bit cursor for each bucket that is used to build them.
pub(super) const fn table_bytes(shape: Shape) -> usize {
    let [targets, sources, counts, cells] = Tables::lengths(shape);
    targets + sources + counts + cells + 4 * shape.buckets
}

/// Builds the tables from the key material. The sources are the targets after a counting sort.
pub(super) fn fill_tables(family: &Family, shape: Shape, key: &[u8], tables: &mut [u8]) {
    let [targets, sources, counts, cells] = Tables::lengths(shape);
    let (targets, rest) = tables.split_at_mut(targets);
    let (sources, rest) = rest.split_at_mut(sources);
    let (counts, rest) = rest.split_at_mut(counts);
    let (cells, cursors) = rest.split_at_mut(cells);
    let cursors = &mut cursors.as_chunks_mut::<4>().0[..shape.buckets];

    counts.fill(0);
    for (at, bucket) in (0..shape.words).flat_map(|word| buckets_of(family, key, word)).enumerate()
    {
        set_entry(targets, at, bucket);
        set_entry(counts, bucket, entry(counts, bucket) + 1);
    }
    let mut start = 0u32;
    for (bucket, cursor) in cursors.iter_mut().enumerate() {
        *cursor = start.to_le_bytes();
        start += entry(counts, bucket) as u32;
    }
    for at in 0..shape.words * shape.fan_out {
        let cursor = &mut cursors[entry(targets, at)];
        let place = u32::from_le_bytes(*cursor);
        set_entry(sources, place as usize, at / shape.fan_out);
        *cursor = (place + 1).to_le_bytes();
    }
    if shape.structure == Structure::Grid {
        let (side, cells) = (shape.buckets / 3, cells.as_chunks_mut::<4>().0);
        for word in 0..shape.words {
            let (row, column) = (entry(targets, 3 * word), entry(targets, 3 * word + 1) - side);
            cells[column * side + row] = ((word * shape.word_bytes) as u32).to_le_bytes();
        }
    }
}

/// Hashes whole blocks by `method`, or by the default method if it is `None`.
pub(super) fn hash_blocks(
    tables: Tables<'_>,
    method: Option<Method>,
    from_memory: bool,
    input: &[u8],
    output: &mut [u8],
    backend: Supported,
) {
    let shape @ Shape { word_bytes, words, buckets, .. } = tables.shape();
    let (order, done) = match method.unwrap_or(Method::default_for(shape, from_memory, backend)) {
        Method::Method1 => (Loop::Method1, 0),
        Method::Method2 => (Loop::Method2, 0),
        Method::Sweep => (Loop::Sweep, 0),
        // The blocks that do not fill a batch are left to Method 2.
        Method::Interleaved => {
            (Loop::Method2, crate::arch::interleaved(tables, input, output, backend))
        }
    };
    let (input, output) =
        (&input[done * words * word_bytes..], &mut output[done * buckets * word_bytes..]);
    Job { tables, order, from_memory, input, output }.run(backend);
}

/// XORs into `result` the hash of a block that is zero but for `bytes` at `offset`.
#[inline]
pub(super) fn add_bytes(
    tables: Tables<'_>,
    mut offset: usize,
    mut bytes: &[u8],
    result: &mut [u8],
) {
    let word_bytes = tables.shape().word_bytes;
    while !bytes.is_empty() {
        let (word, inside) = (offset / word_bytes, offset % word_bytes);
        let piece;
        (piece, bytes) = bytes.split_at(bytes.len().min(word_bytes - inside));
        for bucket in tables.buckets_of(word) {
            let sums = &mut result[bucket * word_bytes + inside..];
            sums.iter_mut().zip(piece).for_each(|(sum, byte)| *sum ^= byte);
        }
        offset += piece.len();
    }
}
