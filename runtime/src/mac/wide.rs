//! The MMX-60 design of Black et al. 1999, at today's vector width.

use super::named::named_mac;
use crate::arch::{AesBlock, Wiped};
use crate::backend::Supported;
use crate::expand::KeyStream;
use crate::kernels::{Fused, Wide60Nh, Wide120Nh};
use crate::parts::{Annotated, CbcMac, Pending, prf_mac_bound};
use crate::secret::wipe;
use crate::{Authenticator, ForgeryBound, Nonce, Tag, Usage};

const BLOCK: usize = 8192;
/// A stream hashes multiples of this many bytes as they arrive, and buffers only the rest.
const PART: usize = 512;

named_mac! {
    /// An 8-byte tag, and a forgery bound of about 2^-60 for each attempt.
    ///
    /// It is PRF(HASH, Nonce) on four passes of signed 16-bit NH and AES. It is about as fast as
    /// UMAC-64 on short messages, and faster from 1500 bytes on while they are in the cache.
    ///
    /// ```
    /// use bucket_runtime::{Nonce, Wide60};
    ///
    /// let mac = Wide60::new(&[7; 32]);
    /// let tag = mac.tag(&Nonce::from(1), b"message");
    /// mac.verify(&Nonce::from(1), b"message", tag)?;
    /// # Ok::<(), bucket_runtime::Error>(())
    /// ```
    Wide60(Wide<Wide60Nh, 16, 8>), key: 32, tag: 8, nonce: Nonce,
    |key, backend| Wide::new(key, "wide60", backend, Wide60Nh::new)
}

named_mac! {
    /// [`Wide60`] with eight passes: a 16-byte tag, and a hash that collides with chance 2^-120.
    ///
    /// The forgery bound adds (AES blocks so far)²/2^128, which soon outweighs that: it is 2^-83.9
    /// after 2^20 tags of 1500 bytes. [`bound`](Self::bound) counts both.
    Wide120(Wide<Wide120Nh, 32, 16>), key: 32, tag: 16, nonce: Nonce,
    |key, backend| Wide::new(key, "wide120", backend, Wide120Nh::new)
}

/// PRF(HASH, Nonce) on H* and the CBC-MAC, laid out for speed (docs/formats.md).
///
/// Each NH result is a whole number of AES blocks, so the CBC chaining value can stay in a register.
/// The length and the nonce come before the result of the last, short block. The CPU can then
/// encrypt them while it is still hashing that block.
#[derive(Clone)]
pub struct Wide<K, const RESULT: usize, const TAG: usize> {
    blocks: Annotated<K, BLOCK, RESULT>,
    prf: CbcMac,
}

pub struct WideState<const RESULT: usize> {
    pending: Pending<PART>,
    progress: Progress<RESULT>,
    nonce: Nonce,
}

/// What a stream has hashed. NH is a sum, so a block's result can be added up part by part.
struct Progress<const RESULT: usize> {
    /// The CBC chaining value after the whole blocks.
    chain: [u8; 16],
    /// NH of the first `filled` bytes of the current block: a 32-bit sum for each pass.
    sums: [u8; RESULT],
    filled: usize,
}

impl<const RESULT: usize> Drop for Progress<RESULT> {
    #[inline]
    fn drop(&mut self) {
        wipe(&mut self.chain);
        wipe(&mut self.sums);
    }
}

impl<K, const RESULT: usize, const TAG: usize> crate::Sealed for Wide<K, RESULT, TAG> {}

impl<K: Fused, const RESULT: usize, const TAG: usize> Wide<K, RESULT, TAG> {
    #[inline(always)]
    fn new(
        key: &[u8; 32],
        name: &str,
        backend: Supported,
        kernel: fn(&[u8; 32], Supported) -> K,
    ) -> Wiped<Self> {
        let mut stream = KeyStream::for_mac(key, name);
        Self::join(
            kernel(&stream.array(), backend),
            CbcMac::from_subkeys(&mut stream, backend.get()),
        )
    }

    /// Not inlined, so that its copies of the parts are not on the stack while the kernel is keyed.
    #[inline(never)]
    fn join(kernel: K, prf: CbcMac) -> Wiped<Self> {
        Wiped::new(Self { blocks: Annotated::new_unchecked(kernel), prf })
    }

    #[inline(always)]
    fn link(&self, mut chain: AesBlock, results: &[u8]) -> AesBlock {
        for &block in results.as_chunks().0 {
            chain = self.prf.inner.encrypt(chain.xor(AesBlock::new(block)));
        }
        chain
    }

    #[inline(never)]
    fn absorb_blocks(&self, chain: AesBlock, blocks: &[u8]) -> AesBlock {
        K::fold_blocks(
            self.blocks.hash.table(),
            false,
            blocks,
            chain,
            #[inline(always)]
            |chain, result| self.link(chain, result.as_ref()),
        )
    }

    /// Adds `part`, which must fit in the current block.
    #[inline]
    fn absorb_part(&self, progress: &mut Progress<RESULT>, part: &[u8]) {
        if part.is_empty() {
            return;
        }
        let Progress { chain, sums, filled } = progress;
        let terms = K::hash_part(self.blocks.hash.table(), *filled, part);
        for (sum, &term) in sums.as_chunks_mut().0.iter_mut().zip(terms.as_ref().as_chunks().0) {
            *sum = u32::from_le_bytes(*sum).wrapping_add(u32::from_le_bytes(term)).to_le_bytes();
        }
        *filled += part.len();
        if *filled == BLOCK {
            *chain = self.link(AesBlock::new(*chain), sums).to_bytes();
            (*sums, *filled) = ([0; RESULT], 0);
        }
    }

    /// Adds a multiple of `PART` bytes, and leaves the whole blocks in them to `absorb_blocks`.
    #[inline]
    fn absorb(
        &self,
        progress: &mut Progress<RESULT>,
        parts: &[u8],
        absorb_blocks: impl FnOnce(&Self, AesBlock, &[u8]) -> AesBlock,
    ) {
        let (head, rest) = parts.split_at(parts.len().min((BLOCK - progress.filled) % BLOCK));
        let (blocks, tail) = rest.split_at(rest.len() / BLOCK * BLOCK);
        self.absorb_part(progress, head);
        if !blocks.is_empty() {
            progress.chain = absorb_blocks(self, AesBlock::new(progress.chain), blocks).to_bytes();
        }
        self.absorb_part(progress, tail);
    }

    #[cfg(feature = "rayon")]
    fn par_absorb_blocks(&self, mut chain: AesBlock, blocks: &[u8]) -> AesBlock {
        let mut link = |results: &[u8]| chain = self.link(chain, results);
        crate::parts::hash_whole_blocks_in_parallel(&self.blocks.hash, blocks, &mut link);
        chain
    }

    /// The tag, from the chaining value after the whole blocks. If `rest_bytes` more follow them,
    /// `finish_rest` must hash those and call `finish_result`.
    #[inline(always)]
    fn finish_with(
        &self,
        mut chain: AesBlock,
        rest_bytes: usize,
        nonce: &Nonce,
        finish_rest: impl FnOnce(AesBlock) -> Tag<TAG>,
    ) -> Tag<TAG> {
        let (mut number, bits) = nonce.as_number();
        if bits > 96 {
            chain = self.link(chain, &core::mem::take(&mut number).to_le_bytes());
        }
        let annotation = number | (rest_bytes as u128) << 96 | u128::from(bits / 8) << 112;
        if rest_bytes == 0 {
            let padded = AesBlock::new((annotation | 0x80 << 120).to_le_bytes());
            return Tag::truncating(&self.prf.padded.encrypt(chain.xor(padded)).to_bytes());
        }
        finish_rest(self.link(chain, &annotation.to_le_bytes()))
    }

    /// Ends the CBC-MAC with the `result` of the last, short block.
    #[inline(always)]
    fn finish_result(&self, chain: AesBlock, result: &[u8]) -> Tag<TAG> {
        let (early, &last) = result.split_last_chunk().expect("a result is whole AES blocks");
        let block = self.link(chain, early).xor(AesBlock::new(last));
        Tag::truncating(&self.prf.whole.encrypt(block).to_bytes())
    }
}

impl<K: Fused, const RESULT: usize, const TAG: usize> Authenticator for Wide<K, RESULT, TAG> {
    type Nonce = Nonce;
    type Tag = Tag<TAG>;
    type State = WideState<RESULT>;

    #[inline]
    fn tag(&self, nonce: &Nonce, message: &[u8]) -> Tag<TAG> {
        let (blocks, rest) = message.split_at(message.len() / BLOCK * BLOCK);
        let start = AesBlock::new([0; 16]);
        self.finish_with(
            if blocks.is_empty() { start } else { self.absorb_blocks(start, blocks) },
            rest.len(),
            nonce,
            #[inline(always)]
            move |chain| {
                K::map_padded(
                    self.blocks.hash.table(),
                    rest,
                    #[inline(always)]
                    move |result| self.finish_result(chain, result.as_ref()),
                )
            },
        )
    }

    fn bound(&self, usage: &Usage) -> ForgeryBound {
        prf_mac_bound::<CbcMac>(&self.blocks, usage, TAG)
    }

    #[inline]
    fn start(&self, nonce: &Nonce) -> Self::State {
        let progress = Progress { chain: [0; 16], sums: [0; RESULT], filled: 0 };
        WideState { pending: Pending::default(), progress, nonce: *nonce }
    }

    fn update(&self, WideState { pending, progress, .. }: &mut Self::State, data: &[u8]) {
        pending.feed(PART, data, |parts| self.absorb(progress, parts, Self::absorb_blocks));
    }

    #[cfg(feature = "rayon")]
    fn par_update(&self, WideState { pending, progress, .. }: &mut Self::State, data: &[u8]) {
        pending.feed(PART, data, |parts| self.absorb(progress, parts, Self::par_absorb_blocks));
    }

    fn finish(&self, state: &mut Self::State, last: &[u8]) -> Tag<TAG> {
        let WideState { pending, progress, nonce } = state;
        let rest = pending
            .feed_last(PART, last, |parts| self.absorb(progress, parts, Self::absorb_blocks));
        self.absorb_part(progress, rest);
        let finish_rest = |chain| self.finish_result(chain, &progress.sums);
        self.finish_with(AesBlock::new(progress.chain), progress.filled, nonce, finish_rest)
    }
}
