//! The grid hash: bucket hashing on a fixed list of triples in which no two or four cancel.
//!
//! A block has one word for each cell of a square whose side q is odd, and the key decides which
//! word takes which cell. The word in cell (a, b) is XORed into three of the 3q buckets: row a,
//! column b, and diagonal (a + b) mod q. Section 7 of Rogaway 1997 suggests looking for such a list.
//! The construction and its proof, in docs/grid.md, are our own.

use super::error::Argument::Number;
use super::{
    Differences, FamilyError, MAX_BLOCK_BYTES, MAX_WORDS, Sizes, Syntax, Values, permutation,
    values, with_defaults,
};
use crate::expand::KeyStream;
use crate::{Bound, Error, Evidence, Probability};

/// Each word takes its own cell of a square, and is XORed into that cell's row, column and diagonal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Grid {
    /// w.
    pub word_bits: usize,
    /// q, the number of rows, of columns and of diagonals.
    pub side: usize,
}

impl Grid {
    /// The smallest side for which the proof of the bound holds.
    pub const MIN_SIDE: usize = 25;

    pub(super) const SYNTAX: Syntax = Syntax {
        name: "grid",
        parameters: &["word_bits", "side"],
        choices: &[&[], &[]],
        complete: |given| with_defaults(given, &[32, 31]),
    };

    /// The largest odd side that the limits on a block allow.
    const fn max_side(word_bits: usize) -> usize {
        let fitting = MAX_BLOCK_BYTES / (word_bits / 8);
        let side = if fitting < MAX_WORDS { fitting } else { MAX_WORDS }.isqrt();
        side - (1 - side % 2)
    }

    /// The sides on offer for a valid word size, smallest first.
    pub fn sides(word_bits: usize) -> impl Iterator<Item = usize> {
        (Self::MIN_SIDE..=Self::max_side(word_bits)).step_by(2)
    }

    pub(super) const fn new(values: &Values) -> Result<Self, FamilyError> {
        let &[word_bits, side, ..] = values;
        const_try!(super::check_linear_word(word_bits));
        let largest = Self::max_side(word_bits);
        if side < Self::MIN_SIDE || side > largest {
            let text = "`side` must be odd and from {} to {} for {}-bit words; the bound is not \
                        proved for a smaller grid, and longer messages are hashed as several blocks";
            let arguments = [Number(Self::MIN_SIDE), Number(largest), Number(word_bits)];
            return Err(FamilyError::new(&["side"], text, &arguments));
        }
        if side.is_multiple_of(2) {
            let text = "`side` must be odd, since with an even side four words can cancel each \
                        other, which makes collisions far more likely; use {} or {}";
            return Err(FamilyError::new(&["side"], text, &[Number(side - 1), Number(side + 1)]));
        }
        Ok(Self { word_bits, side })
    }

    /// m, the number of cells, which is also the number of words in a block.
    #[must_use]
    pub const fn cells(&self) -> usize {
        self.side * self.side
    }

    /// The buckets of a cell: its row, its column and its diagonal. Cells are numbered row by row.
    #[must_use]
    pub const fn buckets_of(&self, cell: usize) -> [usize; 3] {
        let (row, column) = (cell / self.side, cell % self.side);
        [row, self.side + column, 2 * self.side + (row + column) % self.side]
    }

    pub(super) const fn values(&self) -> Values {
        values(&[self.word_bits, self.side])
    }

    pub(super) const fn sizes(&self) -> Sizes {
        let word = self.word_bits / 8;
        let input = self.cells() * word;
        Sizes { input, shortest_input: input, output: 3 * self.side * word, key: 2 * self.cells() }
    }

    #[inline]
    pub(super) const fn differences(&self) -> Differences {
        Differences::Unbounded
    }

    /// q·C(q, 3) / C(m, 6): the chance that six random cells meet every bucket an even number of
    /// times.
    pub(super) fn bound(&self) -> Bound {
        let (side, cells) = (self.side as u128, self.cells() as u128);
        let even_sets = side * side * (side - 1) * (side - 2) / 6;
        let all_sets = (0..6).map(|taken| cells - taken).product::<u128>() / 720;
        Bound {
            epsilon: Probability::ratio(even_sets, all_sets),
            kind: self.differences().universality(),
            evidence: Evidence::Certified,
            source: "docs/grid.md; our own construction, without outside review",
            conditions: "whole blocks; an odd side of at least 25, as enforced",
        }
    }

    pub(super) fn sample_key(&self, stream: &mut KeyStream, key: &mut [u8], scratch: &mut [u8]) {
        permutation::sample(self.cells(), stream, key, scratch);
    }

    pub(super) fn check_key(&self, key: &[u8], scratch: &mut [u8]) -> Result<(), Error> {
        let rules =
            ["each cell number must be below side × side", "no two words may have the same cell"];
        permutation::check(self.cells(), key, scratch, rules)
    }
}
