//! Hash families: their parameters, limits, key material and bounds.
//!
//! Each family is one module, whose type has the same methods and constants as [`Bucket`]. These are
//! not a trait, because generated kernels build their `Family` in a `const`, which cannot call
//! trait methods. The `families!` macro dispatches to them.

/// The `?` operator, which a `const fn` cannot use.
macro_rules! const_try {
    ($result:expr) => {
        match $result {
            Ok(value) => value,
            Err(error) => return Err(error),
        }
    };
}

mod bucket;
mod cage;
mod clnh;
mod differences;
mod error;
mod grid;
mod linear;
mod mmh;
mod nh;
mod notation;
mod permutation;
mod square;

pub use bucket::Bucket;
pub use cage::Cage;
pub use clnh::Clnh;
pub use differences::Differences;
pub use error::FamilyError;
pub use grid::Grid;
pub use linear::{Shape, Structure, buckets_of, shape};
pub use mmh::Mmh;
pub use nh::Nh;
pub use square::{Square, Variant};

use crate::expand::{KeyStream, label};
use crate::{Bound, Error};
use core::fmt;
use error::Argument::Number;

/// The most words, or elements, in a block.
pub const MAX_WORDS: usize = 32_768;
/// The most bytes in a block.
pub const MAX_BLOCK_BYTES: usize = 1 << 20;
const MAX_PARAMETERS: usize = 7;

/// A family's parameters as numbers, in the notation's order. A word is its index in `choices`.
type Values = [usize; MAX_PARAMETERS];

/// How a family is written.
struct Syntax {
    /// The family's name.
    name: &'static str,
    /// The parameters' names.
    parameters: &'static [&'static str],
    /// The words that each parameter accepts. The list is empty if the parameter is a number.
    choices: &'static [&'static [&'static str]],
    /// Fills in the parameters that were left out.
    complete: fn([Option<usize>; MAX_PARAMETERS]) -> Values,
}

/// Lengths in bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Sizes {
    input: usize,
    shortest_input: usize,
    output: usize,
    key: usize,
}

/// Declares the families. Stored kernels hold these numbers, so they never change.
macro_rules! families {
    ($($number:literal => $family:ident),*) => {
        /// A family's checked parameters.
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        #[allow(missing_docs)]
        pub enum Parameters {
            $($family($family)),*
        }

        const SYNTAXES: &[&Syntax] = &[$(&$family::SYNTAX),*];

        impl Parameters {
            const fn new(number: usize, values: &Values) -> Result<Self, FamilyError> {
                match number {
                    $($number => Ok(Self::$family(const_try!($family::new(values)))),)*
                    _ => Err(FamilyError::new(&[], "unknown family; update bucket-runtime", &[])),
                }
            }

            /// The family's number, and its parameters as numbers.
            #[must_use]
            pub const fn numbers(&self) -> (usize, Values) {
                match self { $(Self::$family(family) => ($number, family.values())),* }
            }

            const fn sizes(&self) -> Sizes {
                match self { $(Self::$family(family) => family.sizes()),* }
            }

            /// What the family guarantees, and in which group.
            #[inline]
            #[must_use]
            pub const fn differences(&self) -> Differences {
                match self { $(Self::$family(family) => family.differences()),* }
            }

            fn bound(&self) -> Bound {
                match self { $(Self::$family(family) => family.bound()),* }
            }

            fn sample_key(&self, stream: &mut KeyStream, key: &mut [u8], scratch: &mut [u8]) {
                match self { $(Self::$family(family) => family.sample_key(stream, key, scratch)),* }
            }

            fn check_key(&self, key: &[u8], scratch: &mut [u8]) -> Result<(), Error> {
                match self { $(Self::$family(family) => family.check_key(key, scratch)),* }
            }
        }
    };
}

families!(0 => Bucket, 1 => Cage, 2 => Nh, 3 => Mmh, 4 => Square, 5 => Clnh, 6 => Grid);

/// A hash family with checked parameters, parsed from the notation.
///
/// ```
/// let family: bucket_core::Family = "cage(word_bits = 512)".parse()?;
/// assert_eq!((family.input_bytes(), family.output_bytes()), (909 * 64, 182 * 64));
/// assert_eq!(family.bound().epsilon.to_string(), "2^-32.70");
/// assert_eq!(family.to_string(), "cage(word_bits = 512, degree = 10)");
/// # Ok::<(), bucket_core::FamilyError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Family {
    pub(crate) parameters: Parameters,
    sizes: Sizes,
}

impl Family {
    pub(crate) const fn from_numbers(number: usize, given: &[usize]) -> Result<Self, FamilyError> {
        let parameters = const_try!(Parameters::new(number, &values(given)));
        Ok(Self { parameters, sizes: parameters.sizes() })
    }

    /// The name of each family, in the order that the documentation lists them.
    pub fn names() -> impl Iterator<Item = &'static str> {
        SYNTAXES.iter().map(|syntax| syntax.name)
    }

    /// The family's name without its parameters, such as `cage`.
    #[must_use]
    pub const fn name(&self) -> &'static str {
        self.syntax().name
    }

    /// The length of a block.
    #[inline]
    #[must_use]
    pub const fn input_bytes(&self) -> usize {
        self.sizes.input
    }

    /// The shortest input that the family hashes; it takes every multiple of this up to a block.
    #[inline]
    #[must_use]
    pub const fn shortest_input_bytes(&self) -> usize {
        self.sizes.shortest_input
    }

    /// The length of a result.
    #[inline]
    #[must_use]
    pub const fn output_bytes(&self) -> usize {
        self.sizes.output
    }

    /// The length of explicit key material.
    #[must_use]
    #[inline]
    pub const fn key_bytes(&self) -> usize {
        self.sizes.key
    }

    /// What the family guarantees.
    #[must_use]
    pub fn bound(&self) -> Bound {
        self.parameters.bound()
    }

    const fn syntax(&self) -> &'static Syntax {
        SYNTAXES[self.parameters.numbers().0]
    }

    /// Expands `seed` into `key`. Bucket, cage and grid use their tables' space as `scratch`.
    pub(crate) fn expand_key(&self, seed: &[u8; 32], key: &mut [u8], scratch: &mut [u8]) {
        self.parameters.sample_key(&mut family_stream(self, seed, "hash"), key, scratch);
    }

    /// Checks explicit key material, with `scratch` as for [`Self::expand_key`].
    pub(crate) fn check_key(&self, key: &[u8], scratch: &mut [u8]) -> Result<(), Error> {
        if key.len() != self.key_bytes() {
            return Err(Error::KeyLength { actual: key.len(), expected: self.key_bytes() });
        }
        self.parameters.check_key(key, scratch)
    }
}

/// The checked parameters of `family`. This is not a method, because it is not public API.
#[inline]
#[must_use]
pub const fn parameters(family: &Family) -> &Parameters {
    &family.parameters
}

/// The key stream whose path is `purpose`, the family's name, and its parameters.
pub fn family_stream(family: &Family, seed: &[u8; 32], purpose: &str) -> KeyStream {
    let mut path = [0; 2 + MAX_PARAMETERS];
    (path[0], path[1]) = (label(purpose), label(family.name()));
    for (step, value) in path[2..].iter_mut().zip(family.parameters.numbers().1) {
        *step = value as u64;
    }
    KeyStream::new(seed, &path[..2 + family.syntax().parameters.len()])
}

impl fmt::Debug for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// `given`, extended with zeros.
const fn values(given: &[usize]) -> Values {
    let mut values = [0; MAX_PARAMETERS];
    values.split_at_mut(given.len()).0.copy_from_slice(given);
    values
}

fn with_defaults(given: [Option<usize>; MAX_PARAMETERS], defaults: &[usize]) -> Values {
    let defaults = values(defaults);
    core::array::from_fn(|index| given[index].unwrap_or(defaults[index]))
}

/// Checks the number of words in a block. The first entry of `blame` is that parameter's name.
const fn check_block(
    blame: &'static [&'static str],
    words: usize,
    word_bytes: usize,
) -> Result<(), FamilyError> {
    let fitting = MAX_BLOCK_BYTES / word_bytes;
    let most = if fitting < MAX_WORDS { fitting } else { MAX_WORDS };
    if words >= 1 && words <= most {
        return Ok(());
    }
    let text = "`{}` must be from 1 to {}; longer messages are hashed as several blocks";
    Err(FamilyError::new(blame, text, &[error::Argument::Text(blame[0]), Number(most)]))
}

/// Checks the word size of bucket, cage and grid hashing.
const fn check_linear_word(word_bits: usize) -> Result<(), FamilyError> {
    match word_bits {
        32 | 64 | 128 | 256 | 512 => Ok(()),
        _ => Err(FamilyError::new(
            &["word_bits"],
            "`word_bits` must be 32, 64, 128, 256 or 512",
            &[],
        )),
    }
}

/// Entry `index` of a table of little-endian 16-bit numbers.
#[inline]
pub(crate) fn entry(table: &[u8], index: usize) -> usize {
    usize::from(u16::from_le_bytes([table[2 * index], table[2 * index + 1]]))
}

#[inline]
pub(crate) fn set_entry(table: &mut [u8], index: usize, value: usize) {
    table[2 * index..][..2].copy_from_slice(&(value as u16).to_le_bytes());
}

/// Checks that each element of `key[start..]` is below the prime 2^L + `excess`. An element has
/// `bytes` = L/8 + 1 bytes.
fn check_residues(key: &[u8], start: usize, bytes: usize, excess: u8) -> Result<(), Error> {
    let mut residues = key[start..].chunks_exact(bytes);
    match residues.position(|residue| !crate::expand::is_residue(residue, excess)) {
        None => Ok(()),
        Some(index) => Err(Error::KeyMaterial {
            offset: start + index * bytes,
            rule: "each element must be below the family's prime",
        }),
    }
}
