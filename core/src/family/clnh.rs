//! Carry-less NH, which docs/clnh.md defines and proves.
//!
//! The message is XORed with the key and read as 16-byte lanes. The two 64-bit words of each lane are
//! multiplied without carries, and the products are XORed together, which gives a bound of 2^-64.
//! With `distance = 2`, the message is first encoded with the *chain code*, so that any two
//! messages differ in at least two lanes. A second, weighted sum of the products then squares the
//! bound, at the cost of only a few more products.

use super::error::Argument::Number;
use super::{Differences, FamilyError, MAX_WORDS, Sizes, Syntax, Values, values, with_defaults};
use crate::expand::KeyStream;
use crate::{Bound, Error, Evidence, Probability};

/// The parameters of carry-less NH.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Clnh {
    /// The number of 64-bit words in a block.
    pub words: usize,
    /// The fewest products in which two inputs differ: 1, or 2 with the chain code.
    pub distance: usize,
}

impl Clnh {
    /// The chain code XORs bytes that lie this far apart. A block is a whole number of stripes.
    pub const STRIPE_BYTES: usize = 128;
    /// A short input is padded to a multiple of this.
    pub const UNIT_BYTES: usize = 64;
    /// The words in a stripe.
    pub const STRIPE_WORDS: usize = Self::STRIPE_BYTES / 8;

    pub(super) const SYNTAX: Syntax = Syntax {
        name: "clnh",
        parameters: &["words", "distance"],
        choices: &[&[], &[]],
        complete: |given| with_defaults(given, &[1024, 2]),
    };

    pub(super) const fn new(values: &Values) -> Result<Self, FamilyError> {
        let &[words, distance, ..] = values;
        if words == 0 || words > MAX_WORDS {
            let text =
                "`words` must be from {} to {}; longer messages are hashed as several blocks";
            let limits = [Number(Self::STRIPE_WORDS), Number(MAX_WORDS)];
            return Err(FamilyError::new(&["words"], text, &limits));
        }
        if !words.is_multiple_of(Self::STRIPE_WORDS) {
            let text = "`words` must be a multiple of {}; try `words = {}`";
            let nearest = words.next_multiple_of(Self::STRIPE_WORDS);
            let arguments = [Number(Self::STRIPE_WORDS), Number(nearest)];
            return Err(FamilyError::new(&["words"], text, &arguments));
        }
        if !matches!(distance, 1 | 2) {
            let text = "`distance` must be 1, for a bound of 2^-64, or 2, for 2^-128";
            return Err(FamilyError::new(&["distance"], text, &[]));
        }
        Ok(Self { words, distance })
    }

    /// Whether the message is first encoded with the chain code.
    #[must_use]
    pub const fn is_chained(&self) -> bool {
        self.distance == 2
    }

    /// The products in a whole block, one for each lane of the key.
    #[must_use]
    pub const fn products(&self) -> usize {
        self.sizes().key / 16
    }

    pub(super) const fn values(&self) -> Values {
        values(&[self.words, self.distance])
    }

    pub(super) const fn sizes(&self) -> Sizes {
        Sizes {
            input: 8 * self.words,
            shortest_input: Self::UNIT_BYTES,
            output: 16 * self.distance,
            key: 8 * self.words + (self.distance - 1) * Self::STRIPE_BYTES,
        }
    }

    #[inline]
    pub(super) const fn differences(&self) -> Differences {
        Differences::Xor
    }

    pub(super) fn bound(&self) -> Bound {
        let (evidence, source) = if self.is_chained() {
            (Evidence::Argued, "docs/clnh.md")
        } else {
            (Evidence::Published, "Lemire and Kaser's CLHASH; also docs/clnh.md")
        };
        Bound {
            epsilon: Probability::out_of_bits(1, 64 * self.distance),
            kind: self.differences().universality(),
            evidence,
            source,
            conditions: "equal lengths",
        }
    }

    pub(super) fn sample_key(&self, stream: &mut KeyStream, key: &mut [u8], _: &mut [u8]) {
        stream.fill(key);
    }

    /// Every string of the right length is a key.
    pub(super) fn check_key(&self, _: &[u8], _: &mut [u8]) -> Result<(), Error> {
        Ok(())
    }
}
