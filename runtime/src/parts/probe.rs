//! Detecting that two hashes have the same key, from their results alone.
//!
//! The bound of a combination holds only if its keys are independent, but a generated kernel does
//! not expose its key. So both hashes are given the same inputs: noise in one range of the block,
//! and zeros elsewhere. If the noise changes both results by the same difference several times in a
//! row, they use the same key for that range.

use super::group::Group;
use crate::scratch::with_scratch;
use crate::{BlockHash, Family};
use bucket_core::__internal::family::{Differences, parameters};
use core::ops::Range;
use ctutils::CtEq;

/// Sixteen of the widest words. Independent keys almost never hash that many in the same way.
const MIN_RANGE_BYTES: usize = 1024;
/// Each range costs several hashes of a whole block.
const MAX_RANGES: usize = 64;
/// The number of inputs for each range. A single 16-bit NH result could agree by chance.
const PROBES: u64 = 4;
/// The most that a comparison keeps on the stack: `BucketMac`'s block and two results fit.
const MAX_STACK_BYTES: usize = 96 << 10;

/// A keyed block hash somewhere inside a construction.
pub trait Keyed {
    fn keyed_family(&self) -> &Family;
    fn probe(&self, input: &[u8], output: &mut [u8]);
}

impl<H: BlockHash> Keyed for H {
    fn keyed_family(&self) -> &Family {
        self.family()
    }

    fn probe(&self, input: &[u8], output: &mut [u8]) {
        self.hash_padded(input, output).expect("a probe is at most a block");
    }
}

/// A predicate that `any_key` applies to each keyed hash inside a construction.
pub(crate) type KeyPredicate<'a> = &'a dyn Fn(&dyn Keyed) -> bool;

/// Whether two hashes of one family have the same key for the whole block.
pub(crate) fn same_key(first: &dyn Keyed, second: &dyn Keyed) -> bool {
    compare(first, second, |pair| pair.agrees_on(0..pair.input.len()))
}

/// Whether two hashes have the same key for any range of a block. Messages that differ only there
/// collide under both hashes or neither, so a partly shared key already breaks a combined bound.
pub(crate) fn share_a_key(first: &dyn Keyed, second: &dyn Keyed) -> bool {
    compare(first, second, |pair| {
        let length = pair.input.len();
        let step = (length / MAX_RANGES).max(1).next_multiple_of(MIN_RANGE_BYTES);
        let last = (length / step).saturating_sub(1);
        let range = |index| index * step..if index == last { length } else { (index + 1) * step };
        (0..=last).any(|index| pair.agrees_on(range(index)))
    })
}

/// Two hashes, and the buffers for comparing them.
struct Pair<'a> {
    hashes: [&'a dyn Keyed; 2],
    input: &'a mut [u8],
    /// Each hash's result for the probe.
    results: [&'a mut [u8]; 2],
    /// Each hash's result for zeros. They are empty for the linear families, where that is zero.
    offsets: [&'a mut [u8]; 2],
}

impl Pair<'_> {
    /// Whether noise in `range` always changes both results by the same difference. If the second
    /// hash has more passes, only those that both have are compared.
    fn agrees_on(&mut self, range: Range<usize>) -> bool {
        let group = Group::of(self.hashes[0].keyed_family());
        let agrees = (1..=PROBES).all(|seed| {
            fill_with_noise(&mut self.input[range.clone()], seed);
            let [first, second] = &mut self.results;
            self.hashes[0].probe(self.input, first);
            self.hashes[1].probe(self.input, second);
            // a − a₀ = b − b₀ if and only if a + b₀ = b + a₀.
            group.add(first, self.offsets[1]);
            group.add(second, self.offsets[0]);
            first.ct_eq(&second[..first.len()]).to_bool()
        });
        self.input[range].fill(0);
        agrees
    }
}

/// Runs `test` on the start of the block that both hashes take. It returns false for hashes that
/// differ both in the kind of their family and in their lengths.
fn compare(first: &dyn Keyed, second: &dyn Keyed, test: fn(&mut Pair<'_>) -> bool) -> bool {
    let in_order = first.keyed_family().output_bytes() <= second.keyed_family().output_bytes();
    let hashes = if in_order { [first, second] } else { [second, first] };
    let [short, long] = hashes.map(|hash| hash.keyed_family());
    let lengths = |family: &Family| (family.input_bytes(), family.output_bytes());
    let kind = |family| core::mem::discriminant(parameters(family));
    if lengths(short) != lengths(long) && kind(short) != kind(long) {
        return false;
    }
    let block = short.input_bytes().min(long.input_bytes());
    let result_bytes = short.output_bytes() + long.output_bytes();
    let is_linear = parameters(short).differences() == Differences::Unbounded;
    let besides_input = if is_linear { result_bytes } else { 2 * result_bytes };
    let mut length = block + besides_input;
    if cfg!(not(feature = "alloc")) && length > MAX_STACK_BYTES {
        if besides_input + MIN_RANGE_BYTES > MAX_STACK_BYTES {
            return false;
        }
        // Compare as much of the block as there is room for.
        length = MAX_STACK_BYTES;
    }
    with_scratch(length, MAX_STACK_BYTES, &mut |scratch| {
        let (buffers, input) = scratch.split_at_mut(besides_input);
        let (results, offsets) = buffers.split_at_mut(result_bytes);
        let mut pair = Pair {
            hashes,
            input,
            results: results.split_at_mut(short.output_bytes()).into(),
            offsets: offsets.split_at_mut_checked(short.output_bytes()).unwrap_or_default().into(),
        };
        for (hash, offset) in hashes.iter().zip(&mut pair.offsets).filter(|_| !is_linear) {
            hash.probe(pair.input, offset);
        }
        test(&mut pair)
    })
}

/// Bytes without a pattern, from a linear congruential generator.
fn fill_with_noise(bytes: &mut [u8], mut state: u64) {
    for byte in bytes {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        *byte = (state >> 56) as u8;
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::*;
    use crate::TableHash;

    #[test]
    fn a_difference_in_the_last_word_of_a_block_is_noticed() {
        for notation in ["nh", "mmh(words = 600)", "bucket(word_bits = 512)", "nh(words = 32768)"] {
            let hash = TableHash::new(&notation.parse().unwrap(), &[1; 32]);
            let mut material = hash.key_material().to_vec();
            let last = material.len() - 2;
            material[last] ^= 1;
            let other = TableHash::from_key_material(hash.family(), &material).unwrap();
            assert!(same_key(&hash, &hash.clone()) && !same_key(&hash, &other), "{notation}");
        }
    }
}
