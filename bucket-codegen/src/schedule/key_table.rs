//! The layout of a multiplying kernel's key table.
//!
//! All modules of a kernel share one table, because a keyed hash can switch to another back end. The
//! table holds each key stream that some module loads. In Toeplitz NH, one pass's stream is often
//! another's with its first cache lines left off, and such streams share their bytes.

use crate::lower::{Pattern, STREAM_ALIGNMENT, Stream};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use zeroize::Zeroizing;

/// A table of this length has at most two lines in each set of the L1 cache.
const SMALL_TABLE_BYTES: usize = 8192;
/// The gap between the streams of a large table. Their lengths are often powers of two, and without
/// a gap a step would then load all its keys from one set of the L1 cache.
const SKEW: usize = 5 * STREAM_ALIGNMENT;

/// Fills the bytes `to` of the table, by applying `pattern` to the key material from `origin` on.
pub(crate) struct KeyCopy {
    pub(crate) origin: usize,
    pub(crate) pattern: Pattern,
    pub(crate) to: Range<usize>,
}

impl KeyCopy {
    /// The copy for a table that is simply the key material.
    pub(super) fn whole(bytes: usize) -> Self {
        Self { origin: 0, pattern: Pattern::strided(bytes, bytes, bytes, bytes), to: 0..bytes }
    }

    /// How far into this copy `stream` starts, if extending the copy can provide it.
    fn offset_of(&self, stream: &Stream) -> Option<usize> {
        let (gap, Pattern { period, offsets, slot, .. }) =
            (stream.origin - self.origin, &self.pattern);
        let offset = gap / period * offsets.len() * slot;
        let is_shifted_copy = stream.pattern == self.pattern && gap.is_multiple_of(*period);
        (is_shifted_copy && offset.is_multiple_of(STREAM_ALIGNMENT) && offset <= self.to.len())
            .then_some(offset)
    }
}

pub(crate) struct KeyLayout {
    pub(crate) copies: Vec<KeyCopy>,
    starts: BTreeMap<Stream, usize>,
}

impl KeyLayout {
    /// Assigns each stream a position in the table.
    ///
    /// A small table is sorted by the streams' origins. The runtime relies on this order: a UMAC
    /// kernel's table must start with the table of each UMAC kernel that has fewer passes.
    ///
    /// A large table is sorted by pattern. If the streams of two modules alternated, one module's
    /// streams could all map to the same half of the L1 cache's sets.
    pub(crate) fn new<'a>(streams: impl IntoIterator<Item = &'a Stream>) -> Self {
        // First find each stream's copy and its offset in that copy, while the copies still grow.
        let (mut copies, mut places) = (Vec::<KeyCopy>::new(), Vec::new());
        for stream in streams.into_iter().collect::<BTreeSet<_>>() {
            let shared = |(index, copy): (usize, &KeyCopy)| Some((index, copy.offset_of(stream)?));
            let (index, offset) = copies.iter().enumerate().find_map(shared).unwrap_or_else(|| {
                let pattern = stream.pattern.clone();
                copies.push(KeyCopy { origin: stream.origin, pattern, to: 0..0 });
                (copies.len() - 1, 0)
            });
            copies[index].to.end = copies[index].to.end.max(offset + stream.bytes);
            places.push((stream.clone(), index, offset));
        }
        let is_large = copies.iter().map(|copy| copy.to.len()).sum::<usize>() > SMALL_TABLE_BYTES;
        let (mut order, mut end) = (copies.iter_mut().collect::<Vec<_>>(), 0);
        if is_large {
            order.sort_by(|a, b| a.pattern.cmp(&b.pattern));
        }
        for copy in order {
            copy.to = end..end + copy.to.len();
            end =
                copy.to.end + if is_large && copy.to.len().is_multiple_of(1024) { SKEW } else { 0 };
        }
        let start = |(stream, index, offset): (Stream, usize, usize)| {
            (stream, copies[index].to.start + offset)
        };
        Self { starts: places.into_iter().map(start).collect(), copies }
    }

    /// Where each of `streams` starts in the table.
    pub(super) fn starts(&self, streams: &[Stream]) -> Vec<usize> {
        streams.iter().map(|stream| self.starts[stream]).collect()
    }
}

/// The length of the table that `copies` fill.
pub(crate) fn table_bytes(copies: &[KeyCopy]) -> usize {
    copies.iter().map(|copy| copy.to.end).max().unwrap_or(0).next_multiple_of(STREAM_ALIGNMENT)
}

/// The table for a key that is known at generation time.
pub(super) fn fill(copies: &[KeyCopy], material: &[u8]) -> Zeroizing<Vec<u8>> {
    let mut table = Zeroizing::new(vec![0; table_bytes(copies)]);
    for KeyCopy { origin, pattern: Pattern { period, offsets, run, slot, end }, to } in copies {
        for (index, offset) in offsets.iter().enumerate() {
            let from = material.get(origin + offset..*end).unwrap_or_default();
            let to = &mut table[to.start + index * slot..to.end];
            bucket_core::__generator::copy_runs(from, *period, to, offsets.len() * slot, *run);
        }
    }
    table
}
