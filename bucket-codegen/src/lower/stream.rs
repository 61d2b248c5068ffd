//! Key streams: the key's bytes in the order in which a step loads them.

/// Streams start on a cache line in the key table, and their lengths are multiples of one.
pub(crate) const STREAM_ALIGNMENT: usize = 64;

/// A rearranged copy of part of the key material.
///
/// A step may shuffle the message to line up its words, but it never shuffles the key. Instead the
/// key is stored in the shuffled order when the kernel is keyed, so each key vector is one aligned
/// load. Consecutive steps load consecutive vectors of a stream.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Stream {
    /// The offset in the key material at which the pattern is first applied.
    pub(crate) origin: usize,
    pub(crate) pattern: Pattern,
    /// The stream's length. It is padded with zeros if the material ends first.
    pub(crate) bytes: usize,
}

/// Which bytes a stream takes from the key material. The pattern repeats every `period` bytes.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pattern {
    pub(crate) period: usize,
    /// Where each copied run starts within a period, in the order in which they are stored.
    pub(crate) offsets: Vec<usize>,
    /// The length of each run.
    pub(crate) run: usize,
    /// The bytes that each run occupies in the stream. It is extended with zeros to that length.
    pub(crate) slot: usize,
    /// The offset in the key material from which nothing more is copied.
    pub(crate) end: usize,
}

impl Pattern {
    /// Takes the first `run` bytes of every `period`.
    pub(crate) fn strided(period: usize, run: usize, slot: usize, end: usize) -> Self {
        Self { period, offsets: vec![0], run, slot, end }
    }

    /// The stream that starts at `origin` and holds at least `bytes` bytes.
    pub(crate) fn stream(self, origin: usize, bytes: usize) -> Stream {
        Stream { origin, pattern: self, bytes: bytes.next_multiple_of(STREAM_ALIGNMENT) }
    }
}
