//! Stage 5: the answers of a kernel's `self_test`. They come from the table-driven hash in plain
//! integers, which follows the definition and knows nothing of the schedule.

use bucket_core::__generator::{fingerprint, shape};
use bucket_core::{Backend, BlockHash, Family, TableHash};

/// A kernel that takes its key at run time is tested under the seed made of this byte.
pub(crate) const TEST_SEED_BYTE: u8 = 0x5e;
const WIDEST_VECTOR: usize = 64;
/// Longer short blocks only repeat the loops that these have run.
const LONGEST_SHORT_CASE: usize = 2048;

#[derive(Default)]
pub(crate) struct Answers {
    pub(crate) cases: Vec<Case>,
}

pub(crate) struct Case {
    pub(crate) input_bytes: usize,
    pub(crate) output_bytes: usize,
    pub(crate) fingerprint: u64,
}

impl Answers {
    /// `baked` is `None` if the key comes at run time. `together` is the most blocks that a
    /// multiplying module hashes at once.
    pub(crate) fn new(family: &Family, baked: Option<&TableHash>, together: usize) -> Self {
        let hash = baked.cloned().unwrap_or_else(|| TableHash::new(family, &[TEST_SEED_BYTE; 32]));
        let hash = hash.with_backend(Backend::Portable).expect("every machine runs portable code");
        let (block, result) = (family.input_bytes(), family.output_bytes());
        // Narrow words go through a whole batch, and then through another with a block left over.
        // What one run leaves in scratch space is thus never what the next should have stored.
        let batch = shape(family)
            .filter(|shape| shape.word_bytes < 16)
            .map(|shape| WIDEST_VECTOR / shape.word_bytes);
        let counts = batch.map_or([1, together.max(2)], |batch| [batch, batch + 1]);
        let lengths = short_lengths(family).into_iter().map(|length| (length, result));
        let case = |(input_bytes, output_bytes): (usize, usize)| {
            let scratch = &mut zeroize::Zeroizing::new(vec![0; input_bytes + output_bytes + 8]);
            let fingerprint = fingerprint(scratch, input_bytes, output_bytes, &|input, output| {
                let outcome = match input.len() < block {
                    true => hash.hash_padded(input, output),
                    false => hash.hash_blocks(input, output),
                };
                outcome.expect("the lengths are the family's own");
            });
            Case { input_bytes, output_bytes, fingerprint }
        };
        Self {
            cases: lengths
                .chain(counts.map(|count| (count * block, count * result)))
                .map(case)
                .collect(),
        }
    }

    /// The bytes that the longest case works in.
    pub(crate) fn scratch_bytes(&self) -> usize {
        let lengths = self.cases.iter().map(|case| case.input_bytes + case.output_bytes);
        lengths.max().unwrap_or(0).next_multiple_of(8)
    }
}

/// Powers of two fill whole groups, and one byte less reaches every shorter loop and the padding.
fn short_lengths(family: &Family) -> Vec<usize> {
    let block = family.input_bytes();
    if family.shortest_input_bytes() == block {
        return Vec::new();
    }
    let powers = (0..=LONGEST_SHORT_CASE.ilog2()).map(|exponent| 1 << exponent);
    let lengths = powers.flat_map(|power: usize| [power - 1, power]);
    // Carry-less NH has a path of its own for a short unit after a whole stripe.
    let lengths = lengths.chain([2 * family.shortest_input_bytes() + 1]);
    let mut lengths: Vec<usize> =
        lengths.filter(|&length| length < block).chain([block - 1]).collect();
    lengths.dedup();
    lengths
}
