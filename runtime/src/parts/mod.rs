//! The papers' constructions, as parts that fit together by type.
//!
//! Any [`BlockHash`] fits: generated, macro-made or table-driven.
//!
//! | Step | Parts |
//! |---|---|
//! | Combine block hashes | [`Concat`], [`TwoLevel`] |
//! | Hash any length | [`Blockwise`], [`Annotated`], [`Tree`], [`Poly128`], [`Crc64`] |
//! | Combine those | [`Chain`], [`Strong`] |
//! | Make a MAC with a nonce | [`PrfMac`], [`WegmanCarter`] |
//! | Make a MAC without state | [`HashThenEncrypt`], [`SaltedMac`], [`IndexedSaltMac`], [`CascadeMac`] |
//!
//! Tagging never allocates, so the sizes of buffers and tags are const parameters, which the
//! constructors check.
//!
//! **Every key in one construction must be independent of the others**, so a kernel with a baked-in
//! key can be used only once. The constructors reject a block hash's key that appears twice, at any
//! depth and even in part. They can detect that if the two hashes are of one kind, such as NH, or
//! have blocks and results of the same lengths. They cannot compare other keys.
//!
//! Comparing two keys takes a block and two results of stack, up to 96 KiB, and uses the heap beyond
//! that. Without `alloc` it then covers only the start of the block, and nothing if a result is
//! longer than 47 KiB.
//!
//! ```
//! use bucket_runtime::parts::{Blockwise, CbcMac, Chain, Poly128, WegmanCarter};
//! use bucket_runtime::{Authenticator, Nonce, TableHash};
//!
//! let cage = TableHash::new(&"cage".parse()?, &[1; 32]);
//! let first = Blockwise::<_, 3636, 728>::new(cage)?;
//! let hash = Chain::try_new(first, Poly128::xor_universal(&[2; 16]))?;
//! let pads = CbcMac::new(&[[3; 16], [4; 16], [5; 16]])?;
//! let mac = WegmanCarter::<_, _, 16>::xor(hash, pads)?;
//!
//! let tag = mac.tag(&Nonce::from(1), b"message");
//! mac.verify(&Nonce::from(1), b"message", tag.as_ref())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod annotated;
pub(crate) mod blocks;
mod blockwise;
mod cascade;
mod chain;
mod concat;
mod crc;
mod group;
mod poly;
mod prf;
mod prf_mac;
mod probe;
mod stateless;
mod strong;
#[cfg(feature = "rayon")]
pub(crate) mod threads;
mod tree;
mod two_level;
mod wegman_carter;

pub use annotated::Annotated;
pub(crate) use blocks::Pending;
pub use blockwise::Blockwise;
pub use cascade::CascadeMac;
pub use chain::Chain;
pub use concat::Concat;
pub use crc::Crc64;
pub use poly::Poly128;
pub use prf::{CbcMac, HmacSha1, HmacSha256, Prf};
pub use prf_mac::PrfMac;
pub(crate) use prf_mac::forgery_bound as prf_mac_bound;
pub(crate) use probe::{KeyPredicate, same_key, share_a_key};
pub use stateless::{HashThenEncrypt, IndexedSaltMac, SaltedMac};
pub use strong::Strong;
#[cfg(feature = "rayon")]
pub(crate) use threads::{hash_whole_blocks_in_parallel, worth_threads};
pub use tree::Tree;
pub use two_level::TwoLevel;
pub(crate) use wegman_carter::forgery_bound as wegman_carter_bound;
pub use wegman_carter::{CallerPad, PadSource, WegmanCarter};

use crate::{AdditiveUniversal, BlockHash, Bound, Guarantee, XorUniversal};

/// A guarantee about the difference of two hashes, not only about collisions. Adding a pad, a salt
/// or an offset needs one.
pub trait Differential: Guarantee {}

impl Differential for XorUniversal {}
impl Differential for AdditiveUniversal {}

/// A hash of blocks: any [`BlockHash`], or a combination of them.
pub trait Compression: sealed::Compression + Send + Sync {}

impl<C: sealed::Compression + Send + Sync> Compression for C {}

pub(crate) mod sealed {
    use super::KeyPredicate;
    use crate::Bound;

    /// These methods panic on a wrong length, which the parts never pass.
    pub trait Compression {
        fn block_bytes(&self) -> usize;
        fn result_bytes(&self) -> usize;
        fn collision_bound(&self) -> Bound;
        fn compress_padded(&self, input: &[u8], output: &mut [u8]);
        /// Whether `predicate` holds for any keyed hash inside.
        fn any_key(&self, predicate: KeyPredicate<'_>) -> bool;

        /// `from_memory` says that the blocks are a piece of an input that is too long for the cache.
        fn compress_blocks(&self, input: &[u8], output: &mut [u8], _from_memory: bool) {
            for (block, result) in
                input.chunks(self.block_bytes()).zip(output.chunks_mut(self.result_bytes()))
            {
                self.compress_padded(block, result);
            }
        }
    }
}

impl<H: BlockHash> sealed::Compression for H {
    #[inline]
    fn block_bytes(&self) -> usize {
        self.input_bytes()
    }

    #[inline]
    fn result_bytes(&self) -> usize {
        self.output_bytes()
    }

    fn collision_bound(&self) -> Bound {
        let mut bound = self.bound();
        bound.kind = crate::Universality::Collision;
        bound
    }

    fn any_key(&self, predicate: KeyPredicate<'_>) -> bool {
        predicate(self)
    }

    #[inline]
    fn compress_blocks(&self, input: &[u8], output: &mut [u8], from_memory: bool) {
        let outcome = match from_memory {
            true => self.hash_blocks_from_memory(input, output),
            false => self.hash_blocks(input, output),
        };
        outcome.expect("the parts pass whole blocks");
    }

    #[inline]
    fn compress_padded(&self, input: &[u8], output: &mut [u8]) {
        self.hash_padded(input, output).expect("the parts pass at most a block");
    }
}

/// A hash of messages of any length, whose bound holds across lengths.
pub trait MessageHash: crate::Sealed + Send + Sync {
    /// What the hash promises.
    type Guarantee: Guarantee;
    #[doc(hidden)]
    type State;

    /// The bound for messages of up to `message_bytes`.
    fn bound(&self, message_bytes: u64) -> Bound;

    /// The longest hash of a message of up to `message_bytes`.
    fn output_bytes(&self, message_bytes: u64) -> u64;

    /// Passes the hash of `message` to `output`, in pieces. It is as secret as the key.
    fn hash(&self, message: &[u8], mut output: impl FnMut(&[u8])) {
        self.finish(&mut self.start(), message, &mut output);
    }

    /// Whether `predicate` holds for any keyed block hash inside.
    #[doc(hidden)]
    fn any_key(&self, _: KeyPredicate<'_>) -> bool {
        false
    }

    /// Whether two levels of a `Chain` inside share a key. `Chain::new` does not check that.
    #[doc(hidden)]
    fn repeats_a_key(&self) -> bool {
        false
    }

    #[doc(hidden)]
    fn start(&self) -> Self::State;

    #[doc(hidden)]
    fn update(&self, state: &mut Self::State, data: &[u8], output: &mut impl FnMut(&[u8]));

    #[doc(hidden)]
    #[cfg(feature = "rayon")]
    fn par_update(&self, state: &mut Self::State, data: &[u8], output: &mut impl FnMut(&[u8])) {
        self.update(state, data, output);
    }

    /// Also takes the last piece, so that a message in one piece is never copied into a buffer.
    #[doc(hidden)]
    fn finish(&self, state: &mut Self::State, last: &[u8], output: &mut impl FnMut(&[u8]));
}

/// A [`MessageHash`] whose results all have one length.
pub trait FixedHash: MessageHash {
    #[doc(hidden)]
    fn group(&self) -> group::Group;

    /// The random bytes that a pad, a salt or an offset for this hash takes. For results modulo
    /// a prime that is more than their length, so that reducing them leaves no useful bias.
    fn pad_bytes(&self) -> usize {
        self.group().pad_bytes()
    }
}

/// Rejects a hash that uses one key twice. Every MAC's constructor calls this.
fn check_keys(hash: &impl MessageHash) -> Result<(), crate::Error> {
    let remedy = "two levels of a chain have the same key; give each its own";
    crate::error::require(!hash.repeats_a_key(), remedy)
}

/// Finishes a fixed-length hash into the start of `digest`.
#[inline]
fn finish_into<H: FixedHash>(hash: &H, state: &mut H::State, last: &[u8], digest: &mut [u8]) {
    hash.finish(state, last, &mut |result| digest[..result.len()].copy_from_slice(result));
}

/// Implements `update` and `par_update` for a MAC whose state is `(its hash's state, _)`.
macro_rules! update_hash {
    ($($hash:ident).+) => {
        fn update(&self, (state, _): &mut Self::State, data: &[u8]) {
            self.$($hash).+.update(state, data, &mut |_| {});
        }

        #[cfg(feature = "rayon")]
        fn par_update(&self, (state, _): &mut Self::State, data: &[u8]) {
            self.$($hash).+.par_update(state, data, &mut |_| {});
        }
    };
}

use update_hash;

/// Implements `Debug` without showing any field, and seals the type.
macro_rules! opaque {
    ($name:ident $([$($parameters:tt)*] [$($arguments:tt)*])?) => {
        impl<$($($parameters)*)?> crate::Sealed for $name<$($($arguments)*)?> {}

        impl<$($($parameters)*)?> core::fmt::Debug for $name<$($($arguments)*)?> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}

pub(crate) use opaque;
