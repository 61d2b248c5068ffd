//! What bucket, cage and grid hashing have in common: each word is XORed into a few buckets.
//!
//! The table loops and the generator see these families only through [`shape`] and [`buckets_of`].

use super::{Family, Parameters, entry};

/// The sizes of a bucket, cage or grid hash.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The bytes in a word.
    pub word_bytes: usize,
    /// The words in a block.
    pub words: usize,
    /// The words in a result.
    pub buckets: usize,
    /// The number of buckets that each word goes to: 2 or 3.
    pub fan_out: usize,
    /// What is known about those buckets without the key.
    pub structure: Structure,
}

/// How a word's buckets are related under every key. Some schedules rely on this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Structure {
    /// They can be any distinct buckets.
    Random,
    /// The first is in the first half of the result, and the second in the second half.
    Cage,
    /// They are row a, column b and diagonal a + b of a square, and no two words share a cell.
    Grid,
}

/// The shape of `family`, if it XORs words into buckets.
#[inline]
#[must_use]
pub const fn shape(family: &Family) -> Option<Shape> {
    let (word_bits, fan_out, structure) = match family.parameters {
        Parameters::Bucket(bucket) => (bucket.word_bits, 3, Structure::Random),
        Parameters::Cage(cage) => (cage.word_bits, 2, Structure::Cage),
        Parameters::Grid(grid) => (grid.word_bits, 3, Structure::Grid),
        Parameters::Nh(_) | Parameters::Clnh(_) | Parameters::Mmh(_) | Parameters::Square(_) => {
            return None;
        }
    };
    let word_bytes = word_bits / 8;
    let (words, buckets) = (family.input_bytes() / word_bytes, family.output_bytes() / word_bytes);
    Some(Shape { word_bytes, words, buckets, fan_out, structure })
}

/// The buckets that `word` goes to under the key material of a family that has a [`shape`].
#[inline]
pub fn buckets_of(family: &Family, key: &[u8], word: usize) -> impl Iterator<Item = usize> + use<> {
    let (buckets, count) = match family.parameters {
        Parameters::Cage(cage) => {
            let [point, line] = cage.ends(entry(key, word));
            ([point, line, 0], 2)
        }
        Parameters::Grid(grid) => (grid.buckets_of(entry(key, word)), 3),
        _ => ([0, 1, 2].map(|place| entry(key, 3 * word + place)), 3),
    };
    buckets.into_iter().take(count)
}
