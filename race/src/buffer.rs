//! Buffers at a known position within a cache line, since alignment changes a kernel's speed.

use std::ops::{Deref, DerefMut, Range};

/// Bytes that start a given number of bytes past the start of a cache line.
pub struct AlignedBuffer(Vec<u8>, Range<usize>);

impl AlignedBuffer {
    /// The length of a cache line.
    pub const CACHE_LINE: usize = 64;

    /// A buffer of `length` pseudorandom bytes, so that a kernel that mixes up two words is caught.
    #[must_use]
    pub fn with_test_data(length: usize, offset: usize) -> Self {
        let mut bytes = vec![0; length + offset + Self::CACHE_LINE];
        let mut state = 1u64;
        for word in bytes.as_chunks_mut::<4>().0 {
            // Knuth's linear congruential generator from MMIX, whose upper half is the good one.
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            *word = ((state >> 32) as u32).to_le_bytes();
        }
        let start = bytes.as_ptr().addr().wrapping_neg() % Self::CACHE_LINE + offset;
        Self(bytes, start..start + length)
    }
}

impl Deref for AlignedBuffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0[self.1.clone()]
    }
}

impl DerefMut for AlignedBuffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.0[self.1.clone()]
    }
}
