//! Telling whether two hashes have the same key, from their results alone.

use super::group::Group;
use crate::{BlockHash, Family, Inline};
use bucket_core::__internal::family::{Differences, parameters};
use core::ops::Range;
use ctutils::CtEq;

/// Sixteen of the widest words, which two independent keys all but never treat alike.
const SHORTEST_STRETCH: usize = 1024;
/// Each stretch costs several hashes of a whole block.
const MOST_STRETCHES: usize = 64;
/// One 16-bit NH result could agree by chance.
const PROBES: u64 = 4;
/// The most that a comparison keeps on the stack: `BucketMac`'s block and two results fit.
const MOST_SCRATCH: usize = 96 << 10;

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

/// A question about each keyed hash of a construction in turn, until the answer is yes.
pub(crate) type Question<'a> = &'a dyn Fn(&dyn Keyed) -> bool;

/// Whether two hashes treat every part of a block alike.
pub(crate) fn agree(first: &dyn Keyed, second: &dyn Keyed) -> bool {
    compare(first, second, |pair| pair.agrees_on(0..pair.input.len()))
}

/// Whether two hashes treat any stretch of a block alike. Messages that differ only there collide
/// in both or in neither, so even a part of a key in common makes the product of the bounds false.
pub(crate) fn share_a_key(first: &dyn Keyed, second: &dyn Keyed) -> bool {
    compare(first, second, |pair| {
        let length = pair.input.len();
        let step = (length / MOST_STRETCHES).max(1).next_multiple_of(SHORTEST_STRETCH);
        let last = (length / step).saturating_sub(1);
        let stretch = |index| index * step..if index == last { length } else { (index + 1) * step };
        (0..=last).any(|index| pair.agrees_on(stretch(index)))
    })
}

struct Pair<'a> {
    hashes: [&'a dyn Keyed; 2],
    input: &'a mut [u8],
    /// Each hash's result for the probe.
    results: &'a mut [u8],
    /// Each hash's result for zeros; empty for the linear families, where that is zero.
    offsets: &'a mut [u8],
}

impl Pair<'_> {
    /// Whether noise in `stretch` moves both results by the same difference, time after time.
    fn agrees_on(&mut self, stretch: Range<usize>) -> bool {
        let group = Group::of(self.hashes[0].keyed_family());
        let agrees = (1..=PROBES).all(|seed| {
            fill_with_noise(&mut self.input[stretch.clone()], seed);
            let (first, second) = halves(self.results);
            self.hashes[0].probe(self.input, first);
            self.hashes[1].probe(self.input, second);
            // a − a₀ = b − b₀ just when a + b₀ = b + a₀.
            let (first_offset, second_offset) = halves(self.offsets);
            group.add(first, second_offset);
            group.add(second, first_offset);
            first.ct_eq(second).to_bool()
        });
        self.input[stretch].fill(0);
        agrees
    }
}

/// Asks `question` of two hashes with blocks and results of one length; of others the answer is no.
fn compare(first: &dyn Keyed, second: &dyn Keyed, question: fn(&mut Pair<'_>) -> bool) -> bool {
    let (family, other) = (first.keyed_family(), second.keyed_family());
    let (block, result) = (family.input_bytes(), family.output_bytes());
    if (block, result) != (other.input_bytes(), other.output_bytes()) {
        return false;
    }
    let is_linear = parameters(family).differences() == Differences::Unbounded;
    let offset_bytes = if is_linear { 0 } else { 2 * result };
    let besides_input = 2 * result + offset_bytes;
    let ask = |scratch: &mut [u8]| {
        let (results, rest) = scratch.split_at_mut(2 * result);
        let (offsets, rest) = rest.split_at_mut(offset_bytes);
        let length = block.min(rest.len());
        let input = &mut rest[..length];
        for (hash, offset) in [first, second].iter().zip(offsets.chunks_mut(result)) {
            hash.probe(input, offset);
        }
        question(&mut Pair { hashes: [first, second], input, results, offsets })
    };
    match block + besides_input {
        ..=0x800 => on_the_stack::<0x800>(&ask),
        0x801..=0x1800 => on_the_stack::<0x1800>(&ask),
        0x1801..=0x6000 => on_the_stack::<0x6000>(&ask),
        0x6001..=MOST_SCRATCH => on_the_stack::<MOST_SCRATCH>(&ask),
        #[cfg(feature = "alloc")]
        bytes => ask(&mut crate::Heap::zeroed(bytes)),
        // As much of the block as there is room for.
        #[cfg(not(feature = "alloc"))]
        _ => besides_input + SHORTEST_STRETCH <= MOST_SCRATCH && on_the_stack::<MOST_SCRATCH>(&ask),
    }
}

#[inline(never)]
fn on_the_stack<const BYTES: usize>(ask: &dyn Fn(&mut [u8]) -> bool) -> bool {
    ask(&mut Inline::<BYTES>::zeroed())
}

fn halves(bytes: &mut [u8]) -> (&mut [u8], &mut [u8]) {
    bytes.split_at_mut(bytes.len() / 2)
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
            assert!(agree(&hash, &hash.clone()) && !agree(&hash, &other), "{notation}");
        }
    }
}
