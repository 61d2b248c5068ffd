//! The trait that generated, macro-made and table-driven hashes share.

use crate::arch::linear::STREAMING_BYTES;
use crate::family::shape;
use crate::{Backend, Bound, Error, Family};

/// What a hash promises, as a type, so that an unsound MAC does not compile.
///
/// Every guarantee includes [`Universal`]'s.
pub trait Guarantee: crate::Sealed + Send + Sync + 'static {}

/// Distinct messages rarely collide.
#[derive(Clone, Copy, Debug)]
pub enum Universal {}

/// The XOR of two hashes rarely equals a given value, so an XOR pad is sound.
#[derive(Clone, Copy, Debug)]
pub enum XorUniversal {}

/// The difference of two hashes rarely equals a given value, so an added pad is sound.
#[derive(Clone, Copy, Debug)]
pub enum AdditiveUniversal {}

impl crate::Sealed for Universal {}
impl crate::Sealed for XorUniversal {}
impl crate::Sealed for AdditiveUniversal {}
impl Guarantee for Universal {}
impl Guarantee for XorUniversal {}
impl Guarantee for AdditiveUniversal {}

/// One keyed member of a [`Family`], which hashes blocks.
///
/// A hash value reveals much of the key. Keep it secret, or put it inside a MAC.
pub trait BlockHash: Send + Sync {
    /// What the family promises.
    type Guarantee: Guarantee;

    /// The family and its parameters.
    fn family(&self) -> &Family;

    /// The instruction set that this hash may use.
    fn backend(&self) -> Backend;

    /// Hashes whole blocks, and writes their results in order.
    ///
    /// # Errors
    /// If `input` is not whole blocks, or `output` is not one result for each.
    fn hash_blocks(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error>;

    /// Like [`hash_blocks`](Self::hash_blocks), for a few blocks of a long input that is not in
    /// the cache. The results are the same.
    ///
    /// A hash normally judges by the length of one call whether its input comes from main memory.
    /// Call this method if you pass a long input in short pieces, in order, so that the hash can
    /// prefetch the pieces that follow.
    ///
    /// # Errors
    /// If `input` is not whole blocks, or `output` is not one result for each.
    #[inline]
    fn hash_blocks_from_memory(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        // Older stored kernels do not override this. Bucket, cage and grid kernels read a block out
        // of order, which is slow unless it has first been read into the cache in order.
        if shape(self.family()).is_some() && input.len() < STREAMING_BYTES {
            crate::primitives::common::warm(input);
        }
        self.hash_blocks(input, output)
    }

    /// Hashes up to one block, padded with zeros to the next length that [`hash`](Self::hash)
    /// takes. Padding makes inputs of different lengths collide, so also encode the length.
    ///
    /// Except for NH and carry-less NH, this may copy the input into a block on the stack.
    ///
    /// # Errors
    /// If `input` is longer than a block, or `output` is not one result.
    fn hash_padded(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error>;

    /// Hashes one block. NH also takes any shorter positive multiple of twice its stride, and
    /// carry-less NH of 64 bytes.
    ///
    /// # Errors
    /// If `input` has another length, or `output` is not one result.
    #[inline]
    fn hash(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        hash(self, input, output)
    }

    /// The length of a block.
    #[inline]
    fn input_bytes(&self) -> usize {
        self.family().input_bytes()
    }

    /// The length of one result.
    #[inline]
    fn output_bytes(&self) -> usize {
        self.family().output_bytes()
    }

    /// The family's bound.
    fn bound(&self) -> Bound {
        self.family().bound()
    }
}

impl<H: BlockHash + ?Sized> BlockHash for &H {
    type Guarantee = H::Guarantee;

    #[inline]
    fn family(&self) -> &Family {
        H::family(self)
    }

    fn backend(&self) -> Backend {
        H::backend(self)
    }

    #[inline]
    fn hash_blocks(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        H::hash_blocks(self, input, output)
    }

    #[inline]
    fn hash_blocks_from_memory(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        H::hash_blocks_from_memory(self, input, output)
    }

    #[inline]
    fn hash_padded(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        H::hash_padded(self, input, output)
    }

    #[inline]
    fn hash(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        H::hash(self, input, output)
    }

    #[inline]
    fn input_bytes(&self) -> usize {
        H::input_bytes(self)
    }

    #[inline]
    fn output_bytes(&self) -> usize {
        H::output_bytes(self)
    }

    fn bound(&self) -> Bound {
        H::bound(self)
    }
}

/// What [`BlockHash::hash`] does.
#[inline]
pub fn hash<H: BlockHash + ?Sized>(hash: &H, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    let (multiple_of, most) = (hash.family().shortest_input_bytes(), hash.input_bytes());
    if input.len() == most {
        hash.hash_blocks(input, output)
    } else if (1..most).contains(&input.len()) && input.len().is_multiple_of(multiple_of) {
        hash.hash_padded(input, output)
    } else {
        Err(Error::InputLength { actual: input.len(), multiple_of, most })
    }
}

/// The length checks of [`BlockHash::hash_blocks`].
#[inline]
pub fn check_blocks(family: &Family, input: &[u8], output: &[u8]) -> Result<(), Error> {
    let multiple_of = family.input_bytes();
    if !input.len().is_multiple_of(multiple_of) {
        return Err(Error::InputLength { actual: input.len(), multiple_of, most: usize::MAX });
    }
    check_output(output, (input.len() / multiple_of).saturating_mul(family.output_bytes()))
}

/// The length checks of [`BlockHash::hash_padded`].
#[inline]
pub fn check_padded(family: &Family, input: &[u8], output: &[u8]) -> Result<(), Error> {
    let most = family.input_bytes();
    if input.len() > most {
        return Err(Error::InputLength { actual: input.len(), multiple_of: 1, most });
    }
    check_output(output, family.output_bytes())
}

#[inline]
fn check_output(output: &[u8], expected: usize) -> Result<(), Error> {
    let actual = output.len();
    if actual == expected { Ok(()) } else { Err(Error::OutputLength { actual, expected }) }
}
