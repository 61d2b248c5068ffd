//! The tree hash for long messages (Etzel et al. 1999, section 6).

use super::blocks::{Pending, hash_whole_blocks};
use super::group::Group;
use super::sealed::Compression;
use super::{FixedHash, MessageHash, opaque, share_a_key};
use crate::error::require;
use crate::{BlockHash, Bound, Error, Inline};

const LENGTH_BYTES: usize = 8;

/// Hashes the results of each level again, until they fit one block with the message's length.
///
/// Level i has key i, and pads its last block with zeros. The root has the last key, and hashes
/// what is left, zeros, and the length as 8 little-endian bytes. The bound is the block hash's
/// times the height. `BLOCK` must hold a block.
#[derive(Clone)]
pub struct Tree<H, const LEVELS: usize, const BLOCK: usize> {
    levels: [H; LEVELS],
}

opaque!(Tree[H, const LEVELS: usize, const BLOCK: usize][H, LEVELS, BLOCK]);

impl<H: BlockHash, const LEVELS: usize, const BLOCK: usize> Tree<H, LEVELS, BLOCK> {
    /// A tree of independently keyed hashes of one family, such as `family!` and `TableHash` make.
    ///
    /// # Errors
    /// If the families differ, `BLOCK` is too small, the levels cannot cover 2^64 bytes, or two of
    /// them have one key, which would make collisions certain.
    pub fn new(levels: [H; LEVELS]) -> Result<Self, Error> {
        let tree = Self::with_independent_keys(levels)?;
        let repeats = |(index, level): (usize, &H)| {
            tree.levels[..index].iter().any(|lower| share_a_key(lower, level))
        };
        let remedy =
            "two levels have the same key; give each its own, with `family!` or `TableHash`";
        require(!tree.levels.iter().enumerate().any(repeats), remedy).map(|()| tree)
    }

    /// Skips the comparison of the keys, which branches on them.
    pub(crate) fn with_independent_keys(levels: [H; LEVELS]) -> Result<Self, Error> {
        let too_low = "too few levels for a message of 2^64 bytes; add levels, or use a hash that compresses more";
        require(LEVELS > 0, too_low)?;
        let tree = Self { levels };
        let root = tree.root();
        require(
            tree.levels.iter().all(|level| level.family() == root.family()),
            "the levels differ; use one family",
        )?;
        require(
            root.input_bytes() <= BLOCK,
            "`BLOCK` is too small; make it the hash's block length",
        )?;
        let roomy = root.input_bytes() >= root.output_bytes() + LENGTH_BYTES;
        require(roomy && tree.height(u64::MAX) <= LEVELS, too_low).map(|()| tree)
    }

    fn root(&self) -> &H {
        &self.levels[LEVELS - 1]
    }

    /// The most bytes that the root takes besides the length.
    fn root_room(&self) -> u64 {
        (self.root().input_bytes() - LENGTH_BYTES) as u64
    }

    /// The number of hashes from a leaf to the root, or `LEVELS + 1` if it is more than `LEVELS`.
    fn height(&self, message_bytes: u64) -> usize {
        let (block, result) = (self.root().input_bytes() as u64, self.root().output_bytes() as u64);
        let above = |&length: &u64| {
            (length > self.root_room()).then(|| length.div_ceil(block).saturating_mul(result))
        };
        core::iter::successors(Some(message_bytes), above).take(LEVELS + 1).count()
    }

    fn feed(levels: &[H], pending: &mut [Pending<BLOCK>], data: &[u8]) {
        if let ([level, higher @ ..], [own, above @ ..]) = (levels, pending) {
            own.feed(level.input_bytes(), data, |blocks| {
                hash_whole_blocks::<BLOCK>(level, blocks, &mut |results| {
                    Self::feed(higher, above, results)
                });
            });
        }
    }
}

impl<H: BlockHash, const LEVELS: usize, const BLOCK: usize> MessageHash for Tree<H, LEVELS, BLOCK> {
    type Guarantee = H::Guarantee;
    type State = [Pending<BLOCK>; LEVELS];

    fn bound(&self, message_bytes: u64) -> Bound {
        let mut bound = self.root().bound();
        bound.epsilon = bound.epsilon.times(self.height(message_bytes) as u128);
        bound.conditions = "any two messages up to the given length";
        bound
    }

    fn any_key(&self, predicate: super::KeyPredicate<'_>) -> bool {
        self.levels.iter().any(|level| predicate(level))
    }

    fn output_bytes(&self, _: u64) -> u64 {
        self.root().output_bytes() as u64
    }

    #[inline]
    fn start(&self) -> Self::State {
        core::array::from_fn(|_| Pending::default())
    }

    fn update(&self, state: &mut Self::State, data: &[u8], _: &mut impl FnMut(&[u8])) {
        Self::feed(&self.levels, state, data);
    }

    fn finish(&self, state: &mut Self::State, last: &[u8], output: &mut impl FnMut(&[u8])) {
        Self::feed(&self.levels, state, last);
        let (length, block) = (state[0].total(), self.root().input_bytes());
        let result = &mut Inline::<BLOCK>::zeroed()[..self.root().output_bytes()];
        let mut level = 0;
        while state[level].total() > self.root_room() {
            let rest = state[level].rest();
            if !rest.is_empty() {
                self.levels[level].compress_padded(rest, result);
                Self::feed(&self.levels[level + 1..], &mut state[level + 1..], result);
            }
            level += 1;
        }
        let rest = state[level].rest();
        let top = &mut Inline::<BLOCK>::zeroed()[..block];
        top[..rest.len()].copy_from_slice(rest);
        top[block - LENGTH_BYTES..].copy_from_slice(&length.to_le_bytes());
        self.root().compress_blocks(top, result, false);
        output(result);
    }
}

impl<H: BlockHash, const LEVELS: usize, const BLOCK: usize> FixedHash for Tree<H, LEVELS, BLOCK> {
    #[inline]
    fn group(&self) -> Group {
        Group::of(self.root().family())
    }
}
