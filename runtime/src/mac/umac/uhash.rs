//! UHASH, the hash function of RFC 4418.
//!
//! Each four bytes of the result come from a lane with its own keys, and each lane has three
//! layers. Layer 1 is NH, which hashes every 1 KiB chunk to 64 bits; one kernel computes all the
//! lanes. Layer 2 joins the chunks' values with a polynomial, and is skipped if there is only one
//! chunk. Layer 3 is an inner product that reduces the value to 32 bits.

use super::inner_product::InnerProduct;
use super::polynomial::{self, PolynomialKey, Polynomials, SHORT_CHUNKS, reduce_64};
use crate::Tag;
use crate::kernels::{Fused, KeyTable};
use crate::primitives::common::prefetch_lines;
use core::marker::PhantomData;

/// The message bytes that layer 1 hashes at a time.
pub(super) const CHUNK: usize = 1024;
/// After this many chunks, a stream's pieces are assumed to be parts of a buffer that is too long
/// for the L1 cache, so the kernel prefetches what follows them.
const UNCACHED_CHUNKS: u64 = 64;
/// How far ahead the chunks beyond the first 16 MiB are prefetched.
const PREFETCH_DISTANCE: usize = 4096;

/// The keys of the first `LANES` lanes of a UMAC key, which give `TAG` bytes. `K` is the NH kernel
/// with that many passes.
pub(super) struct Uhash<'a, K, const LANES: usize, const TAG: usize> {
    nh: KeyTable<'a>,
    polynomials: &'a [PolynomialKey; LANES],
    inner_products: &'a [InnerProduct; LANES],
    kernel: PhantomData<K>,
}

impl<K, const LANES: usize, const TAG: usize> Copy for Uhash<'_, K, LANES, TAG> {}

impl<K, const LANES: usize, const TAG: usize> Clone for Uhash<'_, K, LANES, TAG> {
    fn clone(&self) -> Self {
        *self
    }
}

/// Layer 1's values, from the NH sums of a chunk of `length` bytes.
#[inline(always)]
pub(super) fn with_length<const LANES: usize>(sums: &[u8], length: usize) -> [u64; LANES] {
    let mut values = [8 * length as u64; LANES];
    for (value, &sum) in values.iter_mut().zip(sums.as_chunks().0) {
        *value = value.wrapping_add(u64::from_le_bytes(sum));
    }
    values
}

/// Layer 3 of each lane's `value`, XORed with the pad.
#[inline(always)]
fn seal<const LANES: usize, const TAG: usize>(
    keys: &[InnerProduct; LANES],
    value: impl Fn(usize) -> u128,
    mut pad: [u8; TAG],
) -> Tag<TAG> {
    for (lane, (bytes, key)) in pad.as_chunks_mut().0.iter_mut().zip(keys).enumerate() {
        *bytes = (key.hash(value(lane)) ^ u32::from_be_bytes(*bytes)).to_be_bytes();
    }
    Tag::truncating(&pad)
}

impl<'a, K: Fused, const LANES: usize, const TAG: usize> Uhash<'a, K, LANES, TAG> {
    /// The keys must have at least `LANES` lanes.
    #[inline(always)]
    pub(super) fn new(
        nh: KeyTable<'a>,
        polynomials: &'a [PolynomialKey],
        inner_products: &'a [InnerProduct],
    ) -> Self {
        Self {
            nh,
            polynomials: polynomials.first_chunk().expect("the key has these lanes"),
            inner_products: inner_products.first_chunk().expect("the key has these lanes"),
            kernel: PhantomData,
        }
    }

    /// The hash of a whole message, XORed with the pad.
    #[inline(always)]
    pub(super) fn tag(self, pad: [u8; TAG], message: &[u8]) -> Tag<TAG> {
        if message.len() > 2 * CHUNK {
            return self.tag_of_chunks(pad, message);
        }
        if message.len() > CHUNK {
            return self.tag_of_two_chunks(pad, message);
        }
        K::map_padded(
            self.nh,
            message,
            #[inline(always)]
            move |result| {
                let values: [u64; LANES] = with_length(result.as_ref(), message.len());
                seal(self.inner_products, |lane| values[lane].into(), pad)
            },
        )
    }

    /// More than one chunk and up to two, as most packets are.
    #[inline(always)]
    fn tag_of_two_chunks(self, pad: [u8; TAG], message: &[u8]) -> Tag<TAG> {
        let rest = message.len() - CHUNK;
        K::map_two(
            self.nh,
            message,
            #[inline(always)]
            move |result| {
                polynomial::start_short(self.polynomials, with_length(result.as_ref(), CHUNK))
            },
            #[inline(always)]
            move |sums, result| {
                let values = with_length(result.as_ref(), rest);
                let sums = polynomial::step_short(self.polynomials, sums, values);
                seal(self.inner_products, |lane| reduce_64(sums[lane]).into(), pad)
            },
        )
    }

    /// More than two chunks. While the 64-bit polynomial lasts, its sums are the only state.
    #[inline(never)]
    fn tag_of_chunks(self, pad: [u8; TAG], message: &[u8]) -> Tag<TAG> {
        let (chunks, rest) = message.split_at(message.len() / CHUNK * CHUNK);
        if message.len() as u64 > SHORT_CHUNKS * CHUNK as u64 {
            let polynomials = &mut Polynomials::new();
            self.absorb_chunks(polynomials, chunks);
            return self.finish(polynomials, pad, rest);
        }
        let mut sums = self.absorb_short([1; LANES], false, chunks);
        if !rest.is_empty() {
            sums = polynomial::step_short(self.polynomials, sums, self.layer_1(rest));
        }
        seal(self.inner_products, |lane| reduce_64(sums[lane]).into(), pad)
    }

    /// Layer 1's values for one chunk, which may be short.
    #[inline(never)]
    fn layer_1(&self, chunk: &[u8]) -> [u64; LANES] {
        K::map_padded(self.nh, chunk, |result| with_length(result.as_ref(), chunk.len()))
    }

    /// Layers 1 and 2 of whole chunks.
    pub(super) fn absorb_chunks(self, polynomials: &mut Polynomials<LANES>, chunks: &[u8]) {
        // The first chunk's own value matters if it stays the only one, and `absorb` keeps it.
        let may_stay_alone = polynomials.is_empty() && chunks.len() == CHUNK;
        let room = if may_stay_alone { 0 } else { polynomials.short_room() * CHUNK };
        let (short, long) = chunks.split_at(chunks.len().min(room));
        let from_memory = polynomials.chunks() >= UNCACHED_CHUNKS;
        polynomials
            .absorb_short(short.len() / CHUNK, |sums| self.absorb_short(sums, from_memory, short));
        for chunk in long.chunks(CHUNK) {
            prefetch_lines(chunk, PREFETCH_DISTANCE, CHUNK);
            polynomials.absorb(self.polynomials, self.layer_1(chunk));
        }
    }

    /// Layers 1 and 2 of whole chunks, while the 64-bit polynomial lasts.
    #[inline(never)]
    fn absorb_short(&self, sums: [u64; LANES], from_memory: bool, chunks: &[u8]) -> [u64; LANES] {
        let keys = self.polynomials;
        K::fold_blocks(
            self.nh,
            from_memory,
            chunks,
            sums,
            #[inline(always)]
            move |sums, result| {
                polynomial::step_short(keys, sums, with_length(result.as_ref(), CHUNK))
            },
        )
    }

    /// The hash of the chunks in `polynomials` and then `rest`, XORed with the pad. `rest` is no
    /// longer than a chunk.
    #[inline]
    pub(super) fn finish(
        self,
        polynomials: &mut Polynomials<LANES>,
        pad: [u8; TAG],
        rest: &[u8],
    ) -> Tag<TAG> {
        if !rest.is_empty() || polynomials.is_empty() {
            polynomials.absorb(self.polynomials, self.layer_1(rest));
        }
        seal(self.inner_products, |lane| polynomials.finish(&self.polynomials[lane], lane), pad)
    }
}
