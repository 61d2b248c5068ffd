//! The universal hash of a whole message, before it is encrypted.
//!
//! The kernel hashes each whole block. Its results, followed by the tail that does not fill a
//! block, are the input of `Clnh128`'s hash H. H's length term uses the length of the message, and
//! not that of H's own input, so messages of different lengths are told apart.
//!
//! Bucket, cage and grid hashes compress only five to fifty times, which would leave much work for
//! H. H is slow on CPUs without carry-less multiplication, which is where these families are most
//! useful. So if such a family has at most 4096 buckets, a middle level of integer NH first reduces
//! each 1024 bytes of a result to 16. A tail of at least 128 bytes is reduced in the same way.

use crate::backend::Supported;
use crate::expand::KeyStream;
use crate::kernels::Umac64Nh;
use crate::mac::clnh::{ClnhHash, ClnhState};
use crate::parts::sealed::Compression;
use crate::scratch::with_scratch;
use crate::{Backend, BlockHash, Bound, Evidence, Family, Inline};
use bucket_core::__internal::family::{STREAMING_BYTES, shape};

/// The middle level hashes pieces of this length.
const NH_BLOCK: usize = 1024;
const NH_RESULT: usize = 16;
/// A shorter tail skips the middle level, because H takes hardly longer on it than on NH's result.
const SHORTEST_TAIL_FOR_NH: usize = 128;
/// A family with more buckets than this skips the middle level. Its own bound approaches 2^-64, so
/// adding the middle level's 2^-64 would noticeably weaken it.
const MAX_BUCKETS_FOR_NH: usize = 4096;
/// With an allocator, longer results go on the heap. This is also the size of a typical L1 cache.
const MAX_ON_STACK: usize = 32 << 10;

/// What the levels need of a kernel. As a trait object, it keeps the code below from being
/// compiled again for every kernel.
pub(super) trait Kernel: Sync {
    fn run(&self, blocks: &[u8], results: &mut [u8], from_memory: bool);
}

impl<H: BlockHash> Kernel for H {
    fn run(&self, blocks: &[u8], results: &mut [u8], from_memory: bool) {
        self.compress_blocks(blocks, results, from_memory);
    }
}

/// The keyed levels that follow the kernel.
#[derive(Clone)]
pub(super) struct Levels {
    pub(super) last: ClnhHash,
    middle: Umac64Nh,
    has_middle: bool,
    /// The length of the kernel's block.
    pub(super) block: usize,
    /// The length of the kernel's result.
    result: usize,
    blocks_per_call: usize,
}

impl Levels {
    /// Draws the subkeys, for a kernel of `family` that runs on `kernel_backend`.
    #[inline(always)]
    pub(super) fn new(
        family: &Family,
        kernel_backend: Backend,
        subkeys: &mut KeyStream,
        backend: Supported,
    ) -> Self {
        Self {
            last: ClnhHash::from_subkeys(subkeys, backend),
            middle: Umac64Nh::new(&subkeys.array(), backend),
            has_middle: shape(family).is_some_and(|shape| shape.buckets <= MAX_BUCKETS_FOR_NH),
            block: family.input_bytes(),
            result: family.output_bytes(),
            blocks_per_call: blocks_per_call(family, kernel_backend),
        }
    }

    /// The hash of a whole message.
    #[inline]
    pub(super) fn hash(&self, kernel: &dyn Kernel, message: &[u8]) -> [u8; 16] {
        if message.len() < self.block && !self.shrinks_tail(message.len()) {
            self.last.hash(message)
        } else {
            self.hash_long(kernel, message)
        }
    }

    /// Not inlined, so that short messages do not pay for the state on the stack.
    #[inline(never)]
    fn hash_long(&self, kernel: &dyn Kernel, message: &[u8]) -> [u8; 16] {
        let (blocks, tail) = message.split_at(message.len() / self.block * self.block);
        let mut state = ClnhHash::start();
        self.absorb(kernel, &mut state, blocks);
        self.finish(&mut state, tail, message.len() as u64)
    }

    /// Adds whole blocks to H.
    pub(super) fn absorb(&self, kernel: &dyn Kernel, state: &mut ClnhState, blocks: &[u8]) {
        let from_memory = blocks.len() >= STREAMING_BYTES;
        self.compress(kernel, blocks, from_memory, &mut |bytes| self.last.update(state, bytes));
    }

    /// Like `absorb`, with the kernel and the middle level on several threads.
    #[cfg(feature = "rayon")]
    pub(super) fn par_absorb(&self, kernel: &dyn Kernel, state: &mut ClnhState, blocks: &[u8]) {
        let compress = |piece: &[u8]| {
            let mut output = crate::Heap::zeroed(piece.len() / self.block * self.bytes_per_block());
            let mut filled = 0;
            self.compress(kernel, piece, true, &mut |bytes| {
                output[filled..][..bytes.len()].copy_from_slice(bytes);
                filled += bytes.len();
            });
            output
        };
        crate::parts::threads::map_pieces(blocks, self.block, compress, |_, output| {
            self.last.update(state, &output);
        });
    }

    /// Adds the tail of a message of `length` bytes, and returns the message's hash.
    pub(super) fn finish(&self, state: &mut ClnhState, mut tail: &[u8], length: u64) -> [u8; 16] {
        if self.shrinks_tail(tail.len()) {
            self.shrink(core::mem::take(&mut tail), &mut |bytes| self.last.update(state, bytes));
        }
        self.last.finish_with_length(state, tail, length)
    }

    /// The sum of the bounds of the levels that a message of up to `message_bytes` can reach.
    pub(super) fn bound(&self, kernel: Bound, message_bytes: u64) -> Bound {
        let blocks = message_bytes / self.block as u64;
        // A shorter message can have a longer tail, so count the longest one.
        let tail = message_bytes.min(self.block as u64 - 1);
        let last_input = blocks.saturating_mul(self.bytes_per_block() as u64).saturating_add(tail);
        let mut bound = ClnhHash::bound(last_input);
        bound.source = "docs/messages.md";
        bound.conditions = "any two lengths; the kernel's key and the subkeys are uniform, \
                            independent and secret";
        let mut add = |level: Bound| {
            bound.epsilon = bound.epsilon.or(level.epsilon);
            bound.evidence = Evidence::max(bound.evidence, level.evidence);
        };
        if blocks > 0 {
            add(kernel);
        }
        if self.has_middle && (blocks > 0 || self.shrinks_tail(tail as usize)) {
            add(self.middle.bound());
        }
        bound
    }

    /// Passes H's input for whole blocks to `output`, in pieces.
    fn compress(
        &self,
        kernel: &dyn Kernel,
        blocks: &[u8],
        from_memory: bool,
        output: &mut dyn FnMut(&[u8]),
    ) {
        if blocks.is_empty() {
            return;
        }
        let blocks_per_call = self.blocks_per_call.min(blocks.len() / self.block);
        with_scratch(blocks_per_call * self.result, MAX_ON_STACK, &mut |scratch| {
            for batch in blocks.chunks(blocks_per_call * self.block) {
                let results = &mut scratch[..batch.len() / self.block * self.result];
                kernel.run(batch, results, from_memory);
                if self.has_middle {
                    results.chunks(self.result).for_each(|result| self.shrink(result, output));
                } else {
                    output(results);
                }
            }
        });
    }

    /// The middle level: passes NH of each 1024-byte piece of `input` to `output`.
    fn shrink(&self, input: &[u8], output: &mut dyn FnMut(&[u8])) {
        const PIECES_PER_CALL: usize = 16;
        let mut scratch = Inline::<{ PIECES_PER_CALL * NH_RESULT }>::zeroed();
        for run in input.chunks(PIECES_PER_CALL * NH_BLOCK) {
            let (pieces, last) = run.split_at(run.len() / NH_BLOCK * NH_BLOCK);
            let results = &mut scratch[..run.len().div_ceil(NH_BLOCK) * NH_RESULT];
            let (whole, padded) = results.split_at_mut(pieces.len() / NH_BLOCK * NH_RESULT);
            if !pieces.is_empty() {
                self.middle.hash_blocks(pieces, whole).expect("these are whole pieces");
            }
            if !last.is_empty() {
                self.middle.hash_padded(last, padded).expect("this is less than a piece");
            }
            output(results);
        }
    }

    fn shrinks_tail(&self, length: usize) -> bool {
        self.has_middle && length >= SHORTEST_TAIL_FOR_NH
    }

    /// The bytes that one block adds to H's input.
    fn bytes_per_block(&self) -> usize {
        match self.has_middle {
            true => self.result.div_ceil(NH_BLOCK) * NH_RESULT,
            false => self.result,
        }
    }
}

/// How many blocks to give the kernel at once. This affects the speed, and never the result.
///
/// The results should fill about 1 KiB, to spread the cost of the calls. A bucket-style kernel with
/// narrow words is fast only if it has one block for each lane of a 64-byte vector.
fn blocks_per_call(family: &Family, backend: Backend) -> usize {
    let result = family.output_bytes();
    let lanes = match shape(family) {
        Some(shape) if shape.word_bytes <= 8 && backend != Backend::Portable => {
            64 / shape.word_bytes
        }
        _ => 1,
    };
    lanes.min(MAX_ON_STACK / result).max(1024 / result).max(1)
}
