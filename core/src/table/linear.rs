//! Table-driven bucket, cage and grid hashing: building the tables, and choosing a loop.

use crate::Family;
use crate::arch::linear::{Job, Method, Tables};
use crate::backend::Supported;
use crate::family::{Shape, Structure, buckets_of, entry, set_entry};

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
    let method = method.unwrap_or(Method::default_for(shape, from_memory, backend));
    let done = match method {
        Method::Interleaved => crate::arch::interleaved(tables, input, output, backend),
        _ => 0,
    };
    let (input, output) =
        (&input[done * words * word_bytes..], &mut output[done * buckets * word_bytes..]);
    Job { tables, method, from_memory, input, output }.run(backend);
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
