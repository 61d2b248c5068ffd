//! The tables of bucket and cage hashing, and the choice of method.

use crate::Family;
use crate::arch::linear::{Job, MAX_INTERLEAVED_BUCKETS, Shape, Tables};
use crate::backend::Supported;
use crate::family::{Parameters, entry, set_entry};
use core::fmt;

/// How a table-driven bucket or cage hash walks a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Rogaway's Method 1: cast each word into its buckets.
    Method1,
    /// Rogaway's Method 2: fill each bucket from its words.
    Method2,
    /// For 32- and 64-bit words: Method 1 on up to 16 blocks at once, one in each vector lane.
    Interleaved,
}

impl Method {
    /// The methods that suit `family`, the default last; none but for bucket and cage.
    #[must_use]
    pub fn for_family(family: &Family) -> &'static [Self] {
        shape(family).map_or(&[], Self::for_shape)
    }

    fn for_shape(shape: Shape) -> &'static [Self] {
        if shape.word_bytes <= 8 && shape.buckets <= MAX_INTERLEAVED_BUCKETS {
            &[Self::Method1, Self::Method2, Self::Interleaved]
        } else {
            &[Self::Method1, Self::Method2]
        }
    }

    pub(super) fn best(shape: Shape) -> Self {
        *Self::for_shape(shape).last().unwrap_or(&Self::Method2)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Method1 => "method1",
            Self::Method2 => "method2",
            Self::Interleaved => "interleaved",
        })
    }
}

/// The shape of a bucket or cage family.
#[inline]
#[must_use]
pub const fn shape(family: &Family) -> Option<Shape> {
    let (word_bits, fan_out) = match family.parameters {
        Parameters::Bucket(bucket) => (bucket.word_bits, 3),
        Parameters::Cage(cage) => (cage.word_bits, 2),
        Parameters::Nh(_) | Parameters::Clnh(_) | Parameters::Mmh(_) | Parameters::Square(_) => {
            return None;
        }
    };
    let word_bytes = word_bits / 8;
    let (words, buckets) = (family.input_bytes() / word_bytes, family.output_bytes() / word_bytes);
    Some(Shape { word_bytes, words, buckets, fan_out })
}

/// The buckets that `word` goes to under the key material of a bucket or cage family.
#[inline]
pub fn buckets_of(family: &Family, key: &[u8], word: usize) -> impl Iterator<Item = usize> + use<> {
    let (buckets, count) = if let Parameters::Cage(cage) = family.parameters {
        let [point, line] = cage.ends(entry(key, word));
        ([point, line, 0], 2)
    } else {
        ([0, 1, 2].map(|place| entry(key, 3 * word + place)), 3)
    };
    buckets.into_iter().take(count)
}

/// Targets, sources, counts, and a cursor for each bucket while sorting.
pub(super) const fn table_bytes(shape: Shape) -> usize {
    2 * (2 * shape.words * shape.fan_out + shape.buckets) + 4 * shape.buckets
}

pub(super) fn fill_tables(family: &Family, shape: Shape, key: &[u8], tables: &mut [u8]) {
    let entries = shape.words * shape.fan_out;
    let (targets, rest) = tables.split_at_mut(2 * entries);
    let (sources, rest) = rest.split_at_mut(2 * entries);
    let (counts, cursors) = rest.split_at_mut(2 * shape.buckets);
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
    for at in 0..entries {
        let cursor = &mut cursors[entry(targets, at)];
        let place = u32::from_le_bytes(*cursor);
        set_entry(sources, place as usize, at / shape.fan_out);
        *cursor = (place + 1).to_le_bytes();
    }
}

pub(super) fn hash_blocks(
    tables: Tables<'_>,
    method: Method,
    input: &[u8],
    output: &mut [u8],
    backend: Supported,
) {
    let Shape { word_bytes, words, buckets, .. } = tables.shape();
    let done = match method {
        Method::Interleaved => crate::arch::interleaved(tables, input, output, backend),
        _ => 0,
    };
    let (input, output) =
        (&input[done * words * word_bytes..], &mut output[done * buckets * word_bytes..]);
    Job { tables, method2: method != Method::Method1, input, output }.run(backend);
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
