//! Padding, concatenation and length annotation: H* (Black et al. 1999, section 6).

use super::blocks::{Pending, blockwise_methods, check_buffers, hash_whole_blocks};
use super::{Compression, MessageHash, opaque};
use crate::{Error, Inline, Universal};

/// The result of each block, the last one padded with zeros, then the unpadded length in bytes
/// modulo the block length. An empty message gives the length alone.
///
/// The length is little-endian: 2 bytes, or 4 for blocks over 64 KiB. `INPUT` must hold a block
/// and `OUTPUT` a result.
#[derive(Clone)]
pub struct Annotated<H, const INPUT: usize, const OUTPUT: usize> {
    pub(crate) hash: H,
}

opaque!(Annotated[H, const INPUT: usize, const OUTPUT: usize][H, INPUT, OUTPUT]);

impl<H: Compression, const INPUT: usize, const OUTPUT: usize> Annotated<H, INPUT, OUTPUT> {
    /// Extends `hash` to any length, with the same bound (Proposition 6.1).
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

    fn length_bytes(&self) -> usize {
        if self.hash.block_bytes() <= 1 << 16 { 2 } else { 4 }
    }
}

impl<H: Compression, const INPUT: usize, const OUTPUT: usize> MessageHash
    for Annotated<H, INPUT, OUTPUT>
{
    type Guarantee = Universal;

    blockwise_methods!();

    fn output_bytes(&self, message_bytes: u64) -> u64 {
        let blocks = message_bytes.div_ceil(self.hash.block_bytes() as u64);
        blocks
            .saturating_mul(self.hash.result_bytes() as u64)
            .saturating_add(self.length_bytes() as u64)
    }

    #[inline]
    fn finish(&self, state: &mut Self::State, last: &[u8], output: &mut impl FnMut(&[u8])) {
        let whole = |blocks: &[u8]| hash_whole_blocks::<OUTPUT>(&self.hash, blocks, output);
        let rest = state.feed_last(self.hash.block_bytes(), last, whole);
        if !rest.is_empty() {
            let result = &mut Inline::<OUTPUT>::zeroed()[..self.hash.result_bytes()];
            self.hash.compress_padded(rest, result);
            output(result);
        }
        output(&(rest.len() as u32).to_le_bytes()[..self.length_bytes()]);
    }
}
