//! The bucket hash of the cage C[d, 6] (Rogaway 1997, section 7).
//!
//! The buckets are the vertices of a graph. The key gives each word of a block its own edge, and
//! the word is XORed into the buckets at both ends. Two blocks collide only if the edges of their
//! differing words form cycles. A cage is the smallest graph of its degree with no cycle shorter
//! than a given length, here six, so collisions are rare although each word takes only two XORs.
//!
//! The graph joins the points and lines of the projective plane of order q = d − 1. We use the
//! plane's cyclic form: point p lies on the lines p + δ, for each δ of a Singer difference set.

use super::{Differences, FamilyError, Sizes, Syntax, Values, permutation, values, with_defaults};
use crate::expand::KeyStream;
use crate::{Bound, Error, Evidence, Probability};

/// Planar difference sets modulo q² + q + 1. They number the edges, so they are part of the format.
const DIFFERENCE_SETS: [&[usize]; 8] = [
    &[0, 1, 3, 9],
    &[0, 1, 4, 14, 16],
    &[0, 1, 3, 8, 12, 18],
    &[0, 1, 3, 13, 32, 36, 43, 52],
    &[0, 1, 3, 7, 15, 31, 36, 54, 63],
    &[0, 1, 3, 9, 27, 49, 56, 61, 77, 81],
    &[0, 1, 3, 12, 20, 34, 38, 81, 88, 94, 104, 109],
    &[0, 1, 3, 16, 23, 28, 42, 76, 82, 86, 119, 137, 154, 175],
];

/// The parameters of the cage hash.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Cage {
    /// The bits in a word.
    pub word_bits: usize,
    differences: &'static [usize],
}

impl Cage {
    pub(super) const SYNTAX: Syntax = Syntax {
        name: "cage",
        parameters: &["word_bits", "degree"],
        choices: &[&[], &[]],
        complete: |given| with_defaults(given, &[32, 10]),
    };

    /// The supported degrees, smallest first.
    pub fn degrees() -> impl Iterator<Item = usize> {
        DIFFERENCE_SETS.iter().map(|differences| differences.len())
    }

    pub(super) const fn new(values: &Values) -> Result<Self, FamilyError> {
        let &[word_bits, degree, ..] = values;
        const_try!(super::check_linear_word(word_bits));
        let mut index = 0;
        while index < DIFFERENCE_SETS.len() {
            if DIFFERENCE_SETS[index].len() == degree {
                return Ok(Self { word_bits, differences: DIFFERENCE_SETS[index] });
            }
            index += 1;
        }
        let text = "`degree` must be 4, 5, 6, 8, 9, 10, 12 or 14, one more than a prime power";
        Err(FamilyError::new(&["degree"], text, &[]))
    }

    /// d, the number of edges at each bucket.
    #[must_use]
    pub const fn degree(&self) -> usize {
        self.differences.len()
    }

    /// The number of points, which is also the number of lines.
    #[must_use]
    pub const fn points(&self) -> usize {
        self.degree() * (self.degree() - 1) + 1
    }

    /// The number of edges.
    #[must_use]
    pub const fn edges(&self) -> usize {
        self.points() * self.degree()
    }

    /// The words in a block. With an even degree, one edge must stay unused. Otherwise each bucket
    /// would get an even number of words, and a block would always collide with its complement.
    #[must_use]
    pub const fn words(&self) -> usize {
        self.edges() - (1 - self.degree() % 2)
    }

    /// The buckets at the ends of an edge: a point, then a line.
    #[must_use]
    pub fn ends(&self, edge: usize) -> [usize; 2] {
        let (point, points) = (edge / self.degree(), self.points());
        [point, points + (point + self.differences[edge % self.degree()]) % points]
    }

    pub(super) const fn values(&self) -> Values {
        values(&[self.word_bits, self.degree()])
    }

    pub(super) const fn sizes(&self) -> Sizes {
        let word = self.word_bits / 8;
        let input = self.words() * word;
        Sizes {
            input,
            shortest_input: input,
            output: 2 * self.points() * word,
            key: 2 * self.words(),
        }
    }

    #[inline]
    pub(super) const fn differences(&self) -> Differences {
        Differences::Unbounded
    }

    /// The bound is the probability that six random edges form a hexagon (docs/cage-bound.md).
    pub(super) fn bound(&self) -> Bound {
        let (order, points) = (self.degree() as u128 - 1, self.points() as u128);
        let hexagons = points * (points - 1) * order * order / 6;
        let sixes = (0..6).map(|taken| self.edges() as u128 - taken).product::<u128>() / 720;
        Bound {
            epsilon: Probability::ratio(hexagons, sixes),
            kind: self.differences().universality(),
            evidence: Evidence::Certified,
            source: "docs/cage-bound.md; Rogaway 1997 only conjectures it",
            conditions: "whole blocks; with an even degree one edge stays unused, as enforced",
        }
    }

    pub(super) fn sample_key(&self, stream: &mut KeyStream, key: &mut [u8], scratch: &mut [u8]) {
        permutation::sample(self.edges(), stream, key, scratch);
    }

    pub(super) fn check_key(&self, key: &[u8], scratch: &mut [u8]) -> Result<(), Error> {
        let rules = [
            "each edge number must be below the number of edges",
            "no two words may have the same edge",
        ];
        permutation::check(self.edges(), key, scratch, rules)
    }
}
