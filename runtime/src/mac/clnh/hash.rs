//! The hash H of docs/clnh.md, which maps a message of any length to 16 bytes.
//!
//! The message is cut into blocks of 8 KiB. The generated `clnh` kernel hashes each block to two
//! field elements, P and Q. A polynomial with the secret elements r, s and t then combines them:
//!
//! ```text
//! H = 0
//! for each block:
//!     H = H·t ⊕ P ⊕ Q·r
//! H = H ⊕ length·s
//! ```
//!
//! `absorb_with` is the loop, and `finish_with` is the last, shorter block and the length. H
//! reveals its key, so it must be encrypted before anyone else sees it.

use super::field::{Element, Factor, Sum};
use super::progress::{Progress, STRIPE};
use crate::arch::{AnyMultiplier, Multiplier, dispatch};
use crate::backend::Supported;
use crate::bound::BoundFields;
use crate::cipher::Aes;
use crate::expand::KeyStream;
use crate::parts::Pending;
use crate::primitives::common::{array, opaque};
use crate::{Bound, Evidence, Inline, Probability, Universality};

const BLOCK: usize = 8192;
/// The kernel can be suspended after any multiple of this many bytes.
const GROUP: usize = 1024;

/// The keyed hash H. Keep it inside a `Wiped`, because r, s and t do not wipe themselves.
#[derive(Clone)]
pub(crate) struct ClnhHash {
    block_key: Inline<{ BLOCK + STRIPE }>,
    r: Factor,
    s: Factor,
    t: Factor,
    multiplier: AnyMultiplier,
}

/// The state of a message that arrives in pieces.
#[derive(Clone)]
pub struct ClnhState {
    pending: Pending<GROUP>,
    /// `None` until there is a whole group, which saves short messages from initialising it.
    progress: Option<Progress>,
}

/// The construction.
impl ClnhHash {
    /// The hash whose block key is AES in counter mode under `expansion_key`.
    #[inline(always)]
    pub(super) fn new(expansion_key: &[u8; 16], rst: [&Element; 3], backend: Supported) -> Self {
        let mut block_key = Inline::zeroed();
        let lanes = block_key.as_chunks_mut().0;
        (0u128..).zip(&mut *lanes).for_each(|(index, lane)| *lane = index.to_le_bytes());
        Aes::new(expansion_key, backend.get()).encrypt_each(lanes);
        let ([r, s, t], multiplier) = (rst.map(Factor::new), AnyMultiplier::fastest(backend));
        Self { block_key, r, s, t, multiplier }
    }

    /// Reads kₑ, r, s and t from `subkeys`, in that order.
    #[inline(always)]
    pub(crate) fn from_subkeys(subkeys: &mut KeyStream, backend: Supported) -> Self {
        let bytes = subkeys.array::<64>();
        let [expansion_key, r, s, t] = bytes.as_chunks().0 else { unreachable!() };
        Self::new(expansion_key, [r, s, t], backend)
    }

    /// H is XOR-universal at (b + 1)/2^128, for messages of up to b blocks.
    pub(crate) fn bound(message_bytes: u64) -> Bound {
        let blocks = message_bytes.div_ceil(BLOCK as u64).max(1);
        BoundFields {
            epsilon: Probability::out_of_bits(u128::from(blocks) + 1, 128),
            kind: Universality::Xor,
            evidence: Evidence::Argued,
            source: "docs/clnh.md",
            conditions: "any two lengths; uniform subkeys",
        }
        .build()
    }

    /// Hashes whole groups, and sets H = H·t ⊕ P ⊕ Q·r for each block that they complete.
    #[inline(always)]
    fn absorb_with(&self, cpu: impl Multiplier, progress: &mut Progress, mut groups: &[u8]) {
        debug_assert!(!groups.is_empty() && groups.len().is_multiple_of(GROUP));
        let (mut kernel, mut h) = (progress.resume(cpu), progress.h);
        let mut room = BLOCK - progress.stripes * STRIPE;
        let mut last_stripe = &[0; STRIPE];
        while !groups.is_empty() {
            // `opaque` stops the optimiser from copying parts of the key to the stack.
            let key = array(opaque(&self.block_key), 0);
            let piece;
            (piece, groups) = groups.split_at(groups.len().min(room));
            kernel = cpu.absorb::<0, true>(kernel, key, piece);
            if piece.len() < room {
                last_stripe = array(piece, piece.len() - STRIPE);
                break;
            }
            let [p, q] = cpu.close::<0>(kernel, key, &[]);
            h = Sum::product(cpu, &h, &self.t).plus(&p).plus_product(&q, &self.r).reduce();
            (kernel, room) = (cpu.start(), BLOCK);
        }
        let (_, stripes, sums) = kernel;
        progress.h = h;
        progress.suspend(cpu, (last_stripe, stripes, sums));
    }

    /// H of a message of `length` bytes, whose last `rest` bytes have not been absorbed.
    #[inline(always)]
    fn finish_with(
        &self,
        cpu: impl Multiplier,
        progress: &Progress,
        rest: &[u8],
        length: u64,
    ) -> Element {
        let sum = Sum::word_product(cpu, length, &self.s);
        if progress.stripes == 0 && rest.is_empty() {
            return sum.plus(&progress.h).reduce();
        }
        let key = self.block_key.as_array();
        let kernel = cpu.absorb::<1, false>(progress.resume(cpu), key, rest);
        let [p, q] = cpu.close::<1>(kernel, key, rest);
        sum.plus_product(&progress.h, &self.t).plus(&p).plus_product(&q, &self.r).reduce()
    }

    /// The special case of one block, which must not be empty: H = P ⊕ Q·r ⊕ length·s.
    #[inline(always)]
    fn one_block_with(&self, cpu: impl Multiplier, message: &[u8], length: u64) -> Element {
        let key = self.block_key.as_array();
        let kernel = cpu.absorb::<2, false>(cpu.start(), key, message);
        let [p, q] = cpu.close::<2>(kernel, key, message);
        let sum = Sum::word_product(cpu, length, &self.s);
        sum.plus(&p).plus_product(&q, &self.r).reduce()
    }
}

/// The entry points, which buffer the input and dispatch to the CPU's multiplier.
impl ClnhHash {
    /// H of a whole message.
    #[inline]
    pub(crate) fn hash(&self, message: &[u8]) -> Element {
        match message.len() {
            0..=BLOCK => self.hash_short(message, message.len() as u64),
            _ => self.hash_long(message),
        }
    }

    /// H of at most one block, with `length` in the term length·s.
    #[inline]
    fn hash_short(&self, input: &[u8], length: u64) -> Element {
        if length == 0 {
            return [0; 16];
        }
        dispatch!(self.multiplier, input, move |cpu, input| {
            self.one_block_with(cpu, input, length)
        })
    }

    /// Not inlined, so that short messages do not pay for the state on the stack.
    #[inline(never)]
    fn hash_long(&self, message: &[u8]) -> Element {
        self.finish(&mut Self::start(), message)
    }

    #[inline]
    pub(crate) fn start() -> ClnhState {
        ClnhState { pending: Pending::default(), progress: None }
    }

    pub(crate) fn update(&self, ClnhState { pending, progress }: &mut ClnhState, data: &[u8]) {
        pending.feed(GROUP, data, |groups| self.absorb(progress.get_or_insert_default(), groups));
    }

    /// H of the pieces so far, followed by `last`.
    #[inline]
    pub(crate) fn finish(&self, state: &mut ClnhState, last: &[u8]) -> Element {
        let length = state.pending.total().wrapping_add(last.len() as u64);
        self.finish_with_length(state, last, length)
    }

    /// Like `finish`, but uses `length` in the term length·s. The input must be a compressed form
    /// of a message of `length` bytes. The input's own length must depend only on `length`, and
    /// must be zero only if `length` is zero.
    #[inline(never)]
    pub(crate) fn finish_with_length(
        &self,
        state: &mut ClnhState,
        last: &[u8],
        length: u64,
    ) -> Element {
        let ClnhState { pending, progress } = state;
        let rest = pending
            .feed_last(GROUP, last, |groups| self.absorb(progress.get_or_insert_default(), groups));
        let Some(progress) = progress else { return self.hash_short(rest, length) };
        dispatch!(self.multiplier, rest, move |cpu, rest| {
            self.finish_with(cpu, progress, rest, length)
        })
    }

    fn absorb(&self, progress: &mut Progress, groups: &[u8]) {
        dispatch!(self.multiplier, groups, move |cpu, groups| {
            self.absorb_with(cpu, progress, groups)
        });
    }

    /// Like `update`, on several threads. Each thread hashes a run of n whole blocks from H = 0.
    /// Its result H′ is appended to the blocks before it by H = H·tⁿ ⊕ H′.
    #[cfg(feature = "rayon")]
    pub(crate) fn par_update(&self, state: &mut ClnhState, data: &[u8]) {
        let to_boundary = (state.pending.total().wrapping_neg() % BLOCK as u64) as usize;
        let (head, data) = data.split_at(data.len().min(to_boundary));
        let (blocks, tail) = data.split_at(data.len() / BLOCK * BLOCK);
        self.update(state, head);
        let hash_run = |run: &[u8]| {
            // The box is wiped on drop, and passing it between threads copies no secret.
            let mut progress = alloc::boxed::Box::<Progress>::default();
            self.absorb(&mut progress, run);
            progress
        };
        state.pending.feed(GROUP, blocks, |blocks| {
            let h = &mut state.progress.get_or_insert_default().h;
            crate::parts::threads::map_pieces(blocks, BLOCK, hash_run, |run, later| {
                *h = dispatch!(self.multiplier, run.len() / BLOCK, |cpu, n| {
                    let t_to_the_n = super::field::power(cpu, &self.t, n);
                    Sum::product(cpu, h, &t_to_the_n).plus(&later.h).reduce()
                });
            });
        });
        self.update(state, tail);
    }
}
