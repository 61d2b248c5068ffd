//! The key layout of the table-driven NH loops.
//!
//! A message consists of left and right factors, in alternating runs of one stride. The vector loops
//! separate the left runs from the right ones once for all passes. The key is stored already
//! separated: a *stream* holds every other run from some key word on. So each pass adds two plain,
//! aligned vectors of key.

use crate::family::Nh;
use crate::primitives::common::copy_runs;

const WIDEST_VECTOR: usize = 64;
const FACTORS: usize = 2 * Nh::MAX_PASSES;

impl Nh {
    /// Whether vectors of `bytes` bytes can line up this layout's factors.
    #[must_use]
    #[inline]
    pub const fn suits_vectors(&self, bytes: usize) -> bool {
        let run = self.stride * self.word_bits / 8;
        self.word_bits < 64 && (run.is_multiple_of(bytes) || run.is_power_of_two())
    }

    /// The key word at which factor 2p (left) or 2p + 1 (right) of pass p starts.
    #[inline]
    const fn origin(&self, factor: usize) -> usize {
        factor / 2 * self.shift + factor % 2 * self.stride
    }
}

/// Where each factor's key stream lies. Streams that are aligned shifts of each other are shared.
#[derive(Clone)]
pub(crate) struct NhLayout {
    starts: [u32; FACTORS],
    /// The bytes that each factor's stream owns; none where it shares an earlier one.
    lengths: [u32; FACTORS],
}

impl NhLayout {
    /// The layout of `nh`'s key.
    #[must_use]
    pub(crate) const fn new(nh: &Nh) -> Self {
        let word = nh.word_bits / 8;
        let half = (nh.words * word / 2).next_multiple_of(WIDEST_VECTOR);
        let (mut owners, mut advances) = ([0; FACTORS], [0; FACTORS]);
        let mut layout = Self { starts: [0; FACTORS], lengths: [0; FACTORS] };
        let mut factor = 0;
        while factor < 2 * nh.passes {
            owners[factor] = factor;
            let mut earlier = 0;
            while earlier < factor {
                if let Some(gap) = nh.origin(factor).checked_sub(nh.origin(earlier))
                    && gap.is_multiple_of(2 * nh.stride)
                    && (gap / 2 * word).is_multiple_of(WIDEST_VECTOR)
                    && gap / 2 * word <= half
                {
                    owners[factor] = owners[earlier];
                    advances[factor] = advances[earlier] + gap / 2 * word;
                }
                earlier += 1;
            }
            let length = (advances[factor] + half) as u32;
            if length > layout.lengths[owners[factor]] {
                layout.lengths[owners[factor]] = length;
            }
            factor += 1;
        }
        let mut end = 0;
        factor = 0;
        while factor < 2 * nh.passes {
            layout.starts[factor] = end;
            layout.starts[factor] = layout.starts[owners[factor]] + advances[factor] as u32;
            end += layout.lengths[factor];
            factor += 1;
        }
        layout
    }

    /// The length of all streams.
    #[must_use]
    pub(crate) const fn table_bytes(&self) -> usize {
        let (mut total, mut factor) = (0, 0);
        while factor < FACTORS {
            total += self.lengths[factor] as usize;
            factor += 1;
        }
        total
    }

    /// Where the left and right key streams of `pass` start in the table.
    #[must_use]
    #[inline]
    pub(crate) fn starts(&self, pass: usize) -> [usize; 2] {
        [self.starts[2 * pass] as usize, self.starts[2 * pass + 1] as usize]
    }

    /// For each stream, its first byte in the key material and its place in the table.
    #[inline]
    fn streams(&self, nh: &Nh) -> impl Iterator<Item = (usize, core::ops::Range<usize>)> {
        (0..FACTORS).filter(|&factor| self.lengths[factor] > 0).map(|factor| {
            let start = self.starts[factor] as usize;
            (nh.origin(factor) * nh.word_bits / 8, start..start + self.lengths[factor] as usize)
        })
    }

    #[inline]
    pub(crate) fn fill(&self, nh: &Nh, key: &[u8], table: &mut [u8]) {
        let run = nh.stride * nh.word_bits / 8;
        for (origin, place) in self.streams(nh) {
            copy_runs(&key[origin..], 2 * run, &mut table[place], run, run);
        }
    }
}

/// At most one block to hash.
pub(crate) struct NhJob<'a> {
    pub(crate) nh: &'a Nh,
    /// The key material.
    pub(crate) key: &'a [u8],
    pub(crate) layout: &'a NhLayout,
    pub(crate) table: &'a [u8],
    pub(crate) input: &'a [u8],
}

impl NhJob<'_> {
    /// The input's length once padded to the next length of NH's domain.
    #[inline]
    pub(crate) fn padded_bytes(&self) -> usize {
        let word = self.nh.word_bits / 8;
        match self.input.len() {
            // The usual case, without a division.
            length if length == self.nh.words * word => length,
            length => length.max(1).next_multiple_of(2 * self.nh.stride * word),
        }
    }

    /// The first `length` bytes of the left and right key streams of `pass`.
    #[inline]
    #[allow(dead_code, reason = "only targets with a vector back end read the streams")]
    pub(crate) fn keys(&self, pass: usize, length: usize) -> [&[u8]; 2] {
        let [left, right] = self.layout.starts(pass);
        [&self.table[left..][..length], &self.table[right..][..length]]
    }
}
