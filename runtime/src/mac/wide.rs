//! The MMX-60 design of Black et al. 1999, at today's vector width.

use super::named::named_mac;
use crate::arch::{AesBlock, Wiped};
use crate::backend::Supported;
use crate::expand::KeyStream;
use crate::kernels::{Fused, Wide60Nh, Wide120Nh};
use crate::parts::{Annotated, CbcMac, Pending, prf_mac_bound};
use crate::{Authenticator, ForgeryBound, Nonce, Tag, Usage};
use zeroize::Zeroizing;

const BLOCK: usize = 8192;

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

pub struct WideState {
    pending: Pending<BLOCK>,
    chain: Zeroizing<[u8; 16]>,
    nonce: Nonce,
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
        Self::join(kernel(&stream.array(), backend), CbcMac::draw(&mut stream, backend.get()))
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
            blocks,
            chain,
            #[inline(always)]
            |chain, result| self.link(chain, result.as_ref()),
        )
    }

    /// The tag, from the chain of the whole blocks and the `rest` of the message.
    #[inline(always)]
    fn finish_with(&self, mut chain: AesBlock, rest: &[u8], nonce: &Nonce) -> Tag<TAG> {
        let (mut number, bits) = nonce.as_number();
        if bits > 96 {
            chain = self.link(chain, &core::mem::take(&mut number).to_le_bytes());
        }
        let annotation = number | (rest.len() as u128) << 96 | u128::from(bits / 8) << 112;
        if rest.is_empty() {
            let padded = AesBlock::new((annotation | 0x80 << 120).to_le_bytes());
            return Tag::truncating(&self.prf.padded.encrypt(chain.xor(padded)).to_bytes());
        }
        let chain = self.link(chain, &annotation.to_le_bytes());
        K::map_padded(
            self.blocks.hash.table(),
            rest,
            #[inline(always)]
            move |result| {
                let (early, last) =
                    result.as_ref().split_last_chunk().expect("a result is whole blocks");
                Tag::truncating(
                    &self
                        .prf
                        .whole
                        .encrypt(self.link(chain, early).xor(AesBlock::new(*last)))
                        .to_bytes(),
                )
            },
        )
    }
}

impl<K: Fused, const RESULT: usize, const TAG: usize> Authenticator for Wide<K, RESULT, TAG> {
    type Nonce = Nonce;
    type Tag = Tag<TAG>;
    type State = WideState;

    #[inline]
    fn tag(&self, nonce: &Nonce, message: &[u8]) -> Tag<TAG> {
        let (blocks, rest) = message.split_at(message.len() / BLOCK * BLOCK);
        let start = AesBlock::new([0; 16]);
        self.finish_with(
            if blocks.is_empty() { start } else { self.absorb_blocks(start, blocks) },
            rest,
            nonce,
        )
    }

    fn bound(&self, usage: &Usage) -> ForgeryBound {
        prf_mac_bound::<CbcMac>(&self.blocks, usage, TAG)
    }

    #[inline]
    fn start(&self, nonce: &Nonce) -> WideState {
        WideState { pending: Pending::default(), chain: Zeroizing::default(), nonce: *nonce }
    }

    fn update(&self, WideState { pending, chain, .. }: &mut WideState, data: &[u8]) {
        pending.feed(BLOCK, data, |blocks| {
            **chain = self.absorb_blocks(AesBlock::new(**chain), blocks).to_bytes()
        });
    }

    #[cfg(feature = "rayon")]
    fn par_update(&self, WideState { pending, chain, .. }: &mut WideState, data: &[u8]) {
        let mut link =
            |results: &[u8]| **chain = self.link(AesBlock::new(**chain), results).to_bytes();
        pending.feed(BLOCK, data, |blocks| {
            crate::parts::hash_whole_blocks_in_parallel(&self.blocks.hash, blocks, &mut link)
        });
    }

    fn finish(&self, state: &mut WideState, last: &[u8]) -> Tag<TAG> {
        self.update(state, last);
        self.finish_with(AesBlock::new(*state.chain), state.pending.rest(), &state.nonce)
    }
}
