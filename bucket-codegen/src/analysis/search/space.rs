//! The parameters that a search chooses from.
//!
//! For each family, this module combines the word sizes, variants and strides with a few block
//! lengths near each power of two, and keeps the combinations that reach the bound. It uses the
//! fewest passes or buckets that do so, because more would only be slower.

use super::model::{Estimate, estimate};
use crate::analysis::Plan;
use crate::analysis::plan::{LINEAR_WORD_BITS, cages, fewest_buckets};
use bucket_core::__generator::Features;
use bucket_core::__generator::{Bucket, Clnh, Grid, Nh, Parameters, parameters};
use bucket_core::{Evidence, Family, Probability};
use std::collections::{HashMap, HashSet};

/// The block lengths to aim for, as powers of two.
const BLOCK_BITS: std::ops::RangeInclusive<u32> = 9..=18;
const WIDEST_VECTOR: usize = 64;
/// A candidate that does not shorten the message is dropped if the model rates another of its
/// family, which does shorten it, faster by this factor.
const MODEL_ERROR: f64 = 1.5;

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) family: Family,
    pub(super) shortens: bool,
    pub(super) estimate: Estimate,
}

impl Candidate {
    /// One plus the number of doublings of the block or the stride between the two candidates. It is
    /// `None` if they differ in other ways, so that the speed of one says little about the other.
    pub(super) fn distance(&self, other: &Self) -> Option<f64> {
        use Parameters::{Bucket, Cage, Clnh, Grid, Mmh, Nh, Square};
        let doublings = |a: usize, b: usize| (a as f64 / b as f64).log2().abs();
        let (same_kind, strides) = match (parameters(&self.family), parameters(&other.family)) {
            (Bucket(a), Bucket(b)) => (a.word_bits == b.word_bits, 0.0),
            (Cage(a), Cage(b)) => (a.word_bits == b.word_bits, 0.0),
            (Grid(a), Grid(b)) => (a.word_bits == b.word_bits, 0.0),
            (Clnh(a), Clnh(b)) => (a.distance == b.distance, 0.0),
            (Mmh(a), Mmh(b)) => ((a.star, a.passes) == (b.star, b.passes), 0.0),
            (Nh(a), Nh(b)) => {
                ((a.word_bits, a.signed) == (b.word_bits, b.signed), doublings(a.stride, b.stride))
            }
            (Square(a), Square(b)) => {
                let sizes = [a, b].map(|square| (square.word_bits, square.element_bits));
                (a.variant == b.variant && sizes[0] == sizes[1], 0.0)
            }
            _ => (false, 0.0),
        };
        let blocks = doublings(self.family.input_bytes(), other.family.input_bytes());
        // The distance is at least 1, since nearly equal blocks may still differ in their padding.
        same_kind.then_some(1.0 + blocks + strides)
    }
}

/// The [`families`] with their estimated costs.
pub(super) fn candidates(
    wanted: Probability,
    message_bytes: usize,
    smallest: &[Plan],
    cpu: Features,
) -> Vec<Candidate> {
    let candidate = |family: Family| {
        let estimate = estimate(&family, message_bytes, cpu);
        Candidate { family, shortens: shortens(&family, message_bytes), estimate }
    };
    families(wanted, message_bytes, smallest, cpu).into_iter().map(candidate).collect()
}

fn shortens(family: &Family, message_bytes: usize) -> bool {
    let results = message_bytes.div_ceil(family.input_bytes());
    results.saturating_mul(family.output_bytes()) < message_bytes
}

/// The parameters that reach `wanted`, except for clearly slow ones. The `smallest` plans are
/// included, so that each family for which `plan` finds parameters has a candidate.
pub(super) fn families(
    wanted: Probability,
    message_bytes: usize,
    smallest: &[Plan],
    cpu: Features,
) -> Vec<Family> {
    let space = Space { wanted, message_bytes };
    let mut families: Vec<Family> = smallest.iter().map(|plan| plan.family).collect();
    let notations = [
        space.buckets(),
        cages(),
        space.nhs(),
        space.mmhs(),
        space.squares(),
        space.clnhs(),
        space.grids(),
    ];
    // A notation that does not parse exceeds its family's limits.
    families.extend(notations.iter().flatten().filter_map(|it| it.parse::<Family>().ok()));
    let mut seen = HashSet::new();
    families.retain(|family| seen.insert(*family) && space.allows(family));

    // An estimate is costly, so only those that this comparison needs are made.
    let cycles = |family: &Family| estimate(family, message_bytes, cpu).cycles;
    let mut fastest = HashMap::new();
    let mut is_outclassed = |family: &Family| {
        let rivals =
            families.iter().filter(|it| it.name() == family.name() && shortens(it, message_bytes));
        let best =
            fastest.entry(family.name()).or_insert_with(|| rivals.map(cycles).reduce(f64::min));
        best.is_some_and(|best| best * MODEL_ERROR < cycles(family))
    };
    families
        .iter()
        .filter(|it| shortens(it, message_bytes) || !is_outclassed(it))
        .copied()
        .collect()
}

struct Space {
    wanted: Probability,
    message_bytes: usize,
}

impl Space {
    /// Whether `family` reaches the wanted bound. A bound without a proof (`Evidence::Stated`),
    /// such as NH's for a short shift, does not count.
    fn allows(&self, family: &Family) -> bool {
        let bound = family.bound();
        bound.epsilon <= self.wanted && bound.evidence <= Evidence::Argued
    }

    fn allows_notation(&self, notation: &str) -> bool {
        notation.parse().is_ok_and(|family| self.allows(&family))
    }

    /// Block lengths in units of `unit` bytes. For each power of two, the message is split evenly
    /// into the fewest blocks of at most that length. That gives three lengths: the even share, the
    /// share rounded up to a multiple of `group`, and a nearby divisor of the message's length.
    fn lengths(&self, unit: usize, group: usize) -> Vec<usize> {
        let units = self.message_bytes.div_ceil(unit);
        let near = |bits: u32| {
            let blocks = self.message_bytes.div_ceil(1 << bits);
            let share = units.div_ceil(blocks);
            let exact = (share / 2 + 1..=share).rfind(|&length| units.is_multiple_of(length));
            [Some(share), Some(share.next_multiple_of(group)), exact]
        };
        let mut lengths: Vec<usize> = BLOCK_BITS.flat_map(near).flatten().collect();
        lengths.sort_unstable();
        lengths.dedup();
        lengths
    }

    fn buckets(&self) -> Vec<String> {
        let fewest = fewest_buckets(self.wanted);
        let notation = |bits: usize, words: usize| {
            let fitting = (fewest..Bucket::MAX_BUCKETS).find(|&it| Bucket::most_words(it) >= words);
            let buckets = fitting.unwrap_or(Bucket::MAX_BUCKETS);
            format!("bucket(word_bits = {bits}, words = {words}, buckets = {buckets})")
        };
        let of_width = |bits: usize| {
            self.lengths(bits / 8, 1).into_iter().map(move |words| notation(bits, words))
        };
        LINEAR_WORD_BITS.into_iter().flat_map(of_width).collect()
    }

    /// For each block length, the smallest grid that holds it and reaches the bound.
    fn grids(&self) -> Vec<String> {
        let mut notations = Vec::new();
        for bits in LINEAR_WORD_BITS {
            let notation = |side: usize| format!("grid(word_bits = {bits}, side = {side})");
            let reaching: Vec<usize> = Grid::sides(bits)
                .skip_while(|&side| !self.allows_notation(&notation(side)))
                .collect();
            let holding = |words: usize| reaching.iter().copied().find(|side| side * side >= words);
            notations
                .extend(self.lengths(bits / 8, 1).into_iter().filter_map(holding).map(notation));
        }
        notations
    }

    /// The shift stays at twice the stride, for which the bound is published. Signed words cost one
    /// bit of the bound in each pass, and are faster only at 16 bits, where CPUs have a dot product.
    fn nhs(&self) -> Vec<String> {
        let mut notations = Vec::new();
        for (bits, signed) in [(32, false), (16, true), (16, false), (64, false)] {
            let kind = |passes| format!("word_bits = {bits}, signed = {signed}, passes = {passes}");
            let mut kinds = (1..=Nh::MAX_PASSES).map(kind);
            let Some(kind) = kinds.find(|kind| self.allows_notation(&format!("nh({kind})"))) else {
                continue;
            };
            let word = bits / 8;
            let widest = if bits == 64 { 2 } else { 2 * WIDEST_VECTOR / word };
            for stride in (0..=widest.ilog2()).map(|exponent| 1 << exponent) {
                let pair = 2 * stride * word;
                for pairs in self.lengths(pair, (2 * WIDEST_VECTOR).div_ceil(pair)) {
                    let words = 2 * stride * pairs;
                    notations.push(format!("nh({kind}, stride = {stride}, words = {words})"));
                }
            }
        }
        notations
    }

    fn mmhs(&self) -> Vec<String> {
        let of_variant = |variant| {
            let mut kinds = (1..=3).map(|passes| format!("variant = {variant}, passes = {passes}"));
            kinds.find(|kind| self.allows_notation(&format!("mmh({kind})")))
        };
        let of_kind = |kind: String| {
            let lengths = self.lengths(4, WIDEST_VECTOR / 4).into_iter();
            lengths.map(move |words| format!("mmh({kind}, words = {words})"))
        };
        ["mmh32", "star"].into_iter().filter_map(of_variant).flat_map(of_kind).collect()
    }

    fn squares(&self) -> Vec<String> {
        let mut notations = Vec::new();
        for (word, bits) in
            [(32, 32), (32, 64), (32, 96), (32, 128), (32, 160), (64, 64), (64, 128)]
        {
            let lengths = self.lengths(bits / 8, WIDEST_VECTOR / 8);
            for variant in ["asm2", "asm", "star", "c", "c2", "e"] {
                let kind =
                    format!("variant = {variant}, word_bits = {word}, element_bits = {bits}");
                if self.allows_notation(&format!("square({kind})")) {
                    let notation = |elements| format!("square({kind}, elements = {elements})");
                    notations.extend(lengths.iter().map(notation));
                }
            }
        }
        notations
    }

    fn clnhs(&self) -> Vec<String> {
        let of_length = |stripes: usize| {
            let words = stripes * Clnh::STRIPE_WORDS;
            [1, 2].map(|distance| format!("clnh(words = {words}, distance = {distance})"))
        };
        self.lengths(Clnh::STRIPE_BYTES, 1).into_iter().flat_map(of_length).collect()
    }
}
