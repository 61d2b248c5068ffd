//! Choosing parameters for a wanted bound and a message size.

use super::question_error;
use crate::Error;
use bucket_core::__generator::{
    Bucket, Cage, Clnh, Grid, MAX_BLOCK_BYTES, MAX_WORDS, Nh, Parameters, parameters, shape,
};
use bucket_core::{Family, Probability};

pub(super) const LINEAR_WORD_BITS: [usize; 5] = [32, 64, 128, 256, 512];

/// One family's parameters for a message, and what they cost.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The parameters. Printed, they are notation ready to paste.
    pub family: Family,
    /// Whether they reach the wanted bound. If not, no parameters of this family do, and these
    /// come the nearest.
    pub reaches: bool,
    /// The blocks that the message takes. Hashing block by block keeps the bound.
    pub blocks: u64,
    /// The results of all blocks together.
    pub output_bytes: u128,
    /// The word operations for the whole message, before any vectorising.
    pub operations: u128,
    /// What is counted: `XORs` or `multiplications`.
    pub operation: &'static str,
}

/// For each family, the parameters that reach `wanted` on `message_bytes` with the least output.
///
/// Among equals, 32-bit words win, and then the shortest block.
///
/// # Errors
/// If the message is empty.
pub fn plan(wanted: Probability, message_bytes: u64) -> Result<Vec<Plan>, Error> {
    if message_bytes == 0 {
        return Err(question_error("an empty message needs no hash; give at least 1 byte"));
    }
    let message = Message(message_bytes);
    let candidates = [
        message.buckets(wanted),
        cages(),
        message.nhs(),
        message.mmhs(),
        message.squares(),
        message.clnhs(),
        grids(),
    ];
    let choose = |notations: Vec<String>| {
        let cost = |notation: &String| {
            message.cost(notation.parse().expect("candidates are valid"), wanted)
        };
        let shortfall = |plan: &Plan| plan.family.bound().epsilon.log2().max(wanted.log2());
        let plans = notations.iter().map(cost);
        plans.min_by(|a, b| {
            shortfall(a).total_cmp(&shortfall(b)).then(a.output_bytes.cmp(&b.output_bytes))
        })
    };
    Ok(candidates.into_iter().filter_map(choose).collect())
}

/// The fewest buckets that reach `wanted`, or else the most. Nothing else decides their bound.
pub(super) fn fewest_buckets(wanted: Probability) -> usize {
    let reaches = |buckets: &usize| {
        let family = format!("bucket(words = 1, buckets = {buckets})").parse();
        family.is_ok_and(|family: Family| family.bound().epsilon <= wanted)
    };
    let counts: Vec<usize> = (Bucket::MIN_BUCKETS..Bucket::MAX_BUCKETS).collect();
    Bucket::MIN_BUCKETS + counts.partition_point(|buckets| !reaches(buckets))
}

pub(super) fn cages() -> Vec<String> {
    let of_width = |bits| {
        Cage::degrees().map(move |degree| format!("cage(word_bits = {bits}, degree = {degree})"))
    };
    LINEAR_WORD_BITS.into_iter().flat_map(of_width).collect()
}

fn grids() -> Vec<String> {
    let of_width = |bits| {
        Grid::sides(bits).map(move |side| format!("grid(word_bits = {bits}, side = {side})"))
    };
    LINEAR_WORD_BITS.into_iter().flat_map(of_width).collect()
}

/// A message of so many bytes, and the candidates that suit it.
#[derive(Clone, Copy)]
pub(super) struct Message(pub(super) u64);

impl Message {
    /// The units in a block, if the message is spread evenly over the fewest blocks of `most`.
    fn units(self, unit_bytes: usize, most: usize) -> u64 {
        let (units, most) =
            (self.0.div_ceil(unit_bytes as u64), most.min(MAX_BLOCK_BYTES / unit_bytes));
        units.div_ceil(units.div_ceil(most as u64))
    }

    fn buckets(self, wanted: Probability) -> Vec<String> {
        let notation = |bits: usize, buckets: usize| {
            let words = self.units(bits / 8, Bucket::most_words(buckets));
            format!("bucket(word_bits = {bits}, words = {words}, buckets = {buckets})")
        };
        let fewest = fewest_buckets(wanted);
        // More buckets than the bound needs may still pay, by allowing a longer block.
        let roomy =
            (fewest..).find(|&buckets| Bucket::most_words(buckets) == MAX_WORDS).unwrap_or(fewest);
        let of_width = |bits| (fewest..=roomy).map(move |buckets| notation(bits, buckets));
        LINEAR_WORD_BITS.into_iter().flat_map(of_width).collect()
    }

    fn nhs(self) -> Vec<String> {
        let of_width = |bits: usize| {
            let words = 2 * self.units(bits / 4, MAX_WORDS / 2);
            (1..=Nh::MAX_PASSES).map(move |passes| {
                format!("nh(word_bits = {bits}, words = {words}, passes = {passes})")
            })
        };
        [32, 16, 64].into_iter().flat_map(of_width).collect()
    }

    fn clnhs(self) -> Vec<String> {
        let stripes = self.units(Clnh::STRIPE_BYTES, MAX_WORDS / Clnh::STRIPE_WORDS);
        let words = stripes * Clnh::STRIPE_WORDS as u64;
        [1, 2].map(|distance| format!("clnh(words = {words}, distance = {distance})")).into()
    }

    fn mmhs(self) -> Vec<String> {
        let words = self.units(4, MAX_WORDS);
        let of_passes = |passes| {
            ["mmh32", "star"].map(|variant| {
                format!("mmh(words = {words}, passes = {passes}, variant = {variant})")
            })
        };
        (1..=3).flat_map(of_passes).collect()
    }

    /// The carry-dropping variants have weaker bounds and no shorter results.
    fn squares(self) -> Vec<String> {
        let of_size = |bits: usize| {
            let elements = self.units(bits / 8, MAX_WORDS);
            ["asm", "asm2", "star"].map(|variant| {
                format!("square(variant = {variant}, element_bits = {bits}, elements = {elements})")
            })
        };
        (32..=160).step_by(32).flat_map(of_size).collect()
    }

    pub(super) fn cost(self, family: Family, wanted: Probability) -> Plan {
        let (for_block, operation) = match parameters(&family) {
            Parameters::Nh(nh) => (nh.words / 2 * nh.passes, "multiplications"),
            Parameters::Clnh(clnh) => (clnh.products(), "multiplications"),
            Parameters::Mmh(mmh) => (mmh.words * mmh.passes, "multiplications"),
            Parameters::Square(square) => {
                let words = square.element_words();
                (square.elements * words * (words + 1) / 2, "multiplications")
            }
            Parameters::Bucket(_) | Parameters::Cage(_) | Parameters::Grid(_) => {
                (shape(&family).map_or(0, |shape| shape.words * shape.fan_out), "XORs")
            }
        };
        let blocks = self.0.div_ceil(family.input_bytes() as u64);
        Plan {
            family,
            reaches: family.bound().epsilon <= wanted,
            blocks,
            output_bytes: u128::from(blocks) * family.output_bytes() as u128,
            operations: u128::from(blocks) * for_block as u128,
            operation,
        }
    }
}
