//! Block-wise extension (Rogaway 1997, Proposition 2).

use super::blocks::{Pending, blockwise_methods, check_buffers, hash_whole_blocks};
use super::{Compression, MessageHash, opaque};
use crate::{Error, Universal};

/// The result of each whole block, then the remaining bytes as they are, then the message's
/// length as 8 little-endian bytes.
///
/// A message shorter than a block thus goes straight to the next level, which suits bucket and
/// cage hashing with their long results. `INPUT` must hold a block and `OUTPUT` a result; room for
/// 16 results lets a kernel with narrow words interleave blocks.
#[derive(Clone)]
pub struct Blockwise<H, const INPUT: usize, const OUTPUT: usize> {
    hash: H,
}

opaque!(Blockwise[H, const INPUT: usize, const OUTPUT: usize][H, INPUT, OUTPUT]);

impl<H: Compression, const INPUT: usize, const OUTPUT: usize> Blockwise<H, INPUT, OUTPUT> {
    /// Extends `hash` to any length, with the same bound.
    ///
    /// # Errors
    /// If `INPUT` or `OUTPUT` is too small.
    pub fn new(hash: H) -> Result<Self, Error> {
        check_buffers(&hash, INPUT, OUTPUT).map(|()| Self::new_unchecked(hash))
    }

    /// Skips the check of the sizes, for callers whose sizes are constants.
    #[inline(always)]
    pub(crate) fn new_unchecked(hash: H) -> Self {
        Self { hash }
    }
}

impl<H: Compression, const INPUT: usize, const OUTPUT: usize> MessageHash
    for Blockwise<H, INPUT, OUTPUT>
{
    type Guarantee = Universal;

    blockwise_methods!();

    fn output_bytes(&self, message_bytes: u64) -> u64 {
        let (block, result) = (self.hash.block_bytes() as u64, self.hash.result_bytes() as u64);
        (message_bytes / block).saturating_mul(result).saturating_add(message_bytes.min(block) + 8)
    }

    #[inline]
    fn finish(&self, state: &mut Self::State, last: &[u8], output: &mut impl FnMut(&[u8])) {
        let whole = |blocks: &[u8]| hash_whole_blocks::<OUTPUT>(&self.hash, blocks, output);
        let rest = state.feed_last(self.hash.block_bytes(), last, whole);
        output(rest);
        output(&state.total().to_le_bytes());
    }
}
