//! Cutting a stream of bytes into blocks.

use super::Compression;
use crate::error::require;
use crate::secret::wipe;
use crate::{Error, Inline};
use arrayvec::ArrayVec;
use bucket_core::__internal::family::STREAMING_BYTES;
use core::ops::Deref;

/// An incomplete block of up to `BLOCK` bytes. The space is uninitialised until it is used, so a
/// one-shot tag pays nothing for it.
pub(crate) type Pending<const BLOCK: usize> = PendingIn<ArrayVec<u8, BLOCK>>;

/// The incomplete block at the end of a stream. The used bytes are wiped, because in an inner level
/// they are secret hash values.
#[derive(Default)]
pub struct PendingIn<B: Buffer> {
    bytes: B,
    /// The length of everything fed so far.
    total: u64,
}

impl<B: Buffer> PendingIn<B> {
    #[inline]
    pub(crate) fn total(&self) -> u64 {
        self.total
    }

    /// The bytes after the last whole block.
    #[inline]
    pub(crate) fn rest(&self) -> &[u8] {
        &self.bytes
    }

    /// Passes each run of whole blocks to `whole`, and keeps the rest.
    #[inline]
    pub(crate) fn feed(&mut self, block: usize, data: &[u8], whole: impl FnMut(&[u8])) {
        let rest = self.pass_whole_blocks(block, data, whole);
        self.keep(block, rest);
    }

    /// Like `feed`, for a message's last piece. It returns the incomplete block at the end, which is
    /// copied only if it began in an earlier piece.
    #[inline]
    pub(crate) fn feed_last<'a>(
        &'a mut self,
        block: usize,
        data: &'a [u8],
        whole: impl FnMut(&[u8]),
    ) -> &'a [u8] {
        let rest = self.pass_whole_blocks(block, data, whole);
        if self.bytes.is_empty() { rest } else { &self.bytes }
    }

    #[inline]
    fn pass_whole_blocks<'a>(
        &mut self,
        block: usize,
        mut data: &'a [u8],
        mut whole: impl FnMut(&[u8]),
    ) -> &'a [u8] {
        self.total = self.total.wrapping_add(data.len() as u64);
        if !self.bytes.is_empty() {
            let head;
            (head, data) = data.split_at(data.len().min(block - self.bytes.len()));
            self.keep(block, head);
            if self.bytes.len() == block {
                whole(&self.bytes);
                self.bytes.start_next_block();
            }
        }
        if data.len() < block {
            return data;
        }
        let (blocks, rest) = data.split_at(data.len() / block * block);
        whole(blocks);
        rest
    }

    /// Appends `bytes`, which must fit in a block of `block` bytes.
    #[inline]
    pub(crate) fn keep(&mut self, block: usize, bytes: &[u8]) {
        self.bytes.append(block, bytes);
    }
}

/// Not for a `Vec`, whose clone would have to grow, and leave an unwiped copy behind.
impl<const BLOCK: usize> Clone for Pending<BLOCK> {
    fn clone(&self) -> Self {
        Self { bytes: self.bytes.clone(), total: self.total }
    }
}

impl<B: Buffer> Drop for PendingIn<B> {
    #[inline]
    fn drop(&mut self) {
        self.bytes.wipe_all(self.total);
    }
}

/// Where a [`PendingIn`] keeps its bytes.
pub trait Buffer: Default + Deref<Target = [u8]> {
    fn append(&mut self, block: usize, bytes: &[u8]);
    fn start_next_block(&mut self);

    /// Leaves nothing of the stream's `_total` bytes behind.
    #[inline]
    fn wipe_all(&mut self, _total: u64) {
        self.start_next_block();
    }
}

impl<const BLOCK: usize> Buffer for ArrayVec<u8, BLOCK> {
    #[inline]
    fn append(&mut self, _: usize, bytes: &[u8]) {
        self.try_extend_from_slice(bytes).expect("constructors check that a block fits");
    }

    #[inline]
    fn start_next_block(&mut self) {
        if !self.is_empty() {
            wipe(self);
            self.clear();
        }
    }
}

/// For a block whose length is known only at run time. It can be long, so it is wiped only once.
#[cfg(feature = "alloc")]
impl Buffer for alloc::vec::Vec<u8> {
    fn append(&mut self, block: usize, bytes: &[u8]) {
        if !bytes.is_empty() {
            // Growing in steps would leave unwiped copies behind.
            self.reserve_exact(block - self.len());
            self.extend_from_slice(bytes);
        }
    }

    fn start_next_block(&mut self) {
        self.clear();
    }

    fn wipe_all(&mut self, total: u64) {
        // Beyond its length, the buffer still holds parts of earlier blocks.
        self.resize(total.min(self.capacity() as u64) as usize, 0);
        wipe(self);
    }
}

pub(super) fn check_buffers(
    hash: &impl Compression,
    input: usize,
    output: usize,
) -> Result<(), Error> {
    require(hash.block_bytes() <= input, "`INPUT` is too small; make it the hash's block length")?;
    require(
        hash.result_bytes() <= output,
        "`OUTPUT` is too small; make it the hash's result length or more",
    )
}

/// Hashes `blocks` in batches whose results fit in `OUTPUT` bytes, and passes those to `output`.
#[inline]
pub(crate) fn hash_whole_blocks<const OUTPUT: usize>(
    hash: &impl Compression,
    blocks: &[u8],
    output: &mut impl FnMut(&[u8]),
) {
    let (block, result) = (hash.block_bytes(), hash.result_bytes());
    let mut results = Inline::<OUTPUT>::zeroed();
    // The kernel sees only a batch, so it cannot tell that the input comes from memory.
    let from_memory = blocks.len() >= STREAMING_BYTES;
    for batch in blocks.chunks(OUTPUT / result * block) {
        let results = &mut results[..batch.len() / block * result];
        hash.compress_blocks(batch, results, from_memory);
        output(results);
    }
}

/// The `MessageHash` methods that `Blockwise` and `Annotated` have in common.
macro_rules! blockwise_methods {
    () => {
        type State = Pending<INPUT>;

        fn bound(&self, _: u64) -> crate::Bound {
            let mut bound = self.hash.collision_bound();
            bound.conditions = "any two messages";
            bound
        }

        fn any_key(&self, predicate: super::KeyPredicate<'_>) -> bool {
            self.hash.any_key(predicate)
        }

        #[inline]
        fn start(&self) -> Self::State {
            Pending::default()
        }

        #[inline]
        fn update(&self, state: &mut Self::State, data: &[u8], output: &mut impl FnMut(&[u8])) {
            state.feed(self.hash.block_bytes(), data, |blocks| {
                hash_whole_blocks::<OUTPUT>(&self.hash, blocks, output)
            });
        }

        #[cfg(feature = "rayon")]
        fn par_update(&self, state: &mut Self::State, data: &[u8], output: &mut impl FnMut(&[u8])) {
            if !super::worth_threads(data.len()) {
                return self.update(state, data, output);
            }
            state.feed(self.hash.block_bytes(), data, |blocks| {
                super::hash_whole_blocks_in_parallel(&self.hash, blocks, output);
            });
        }
    };
}

pub(super) use blockwise_methods;
