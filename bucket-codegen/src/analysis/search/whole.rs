//! Lists the candidates for a search that times the whole of `MessageHasher`, not just a kernel.
//!
//! `MessageHasher` passes the kernel's results through further hashes, called the *later levels*.
//! This changes the candidates of `space` in three ways. The later levels add their own bound to
//! the kernel's. They take time for each byte of the kernel's output. And the kernel hashes only
//! whole blocks, so the rest of the message goes to the later levels without padding.

use super::model::estimate;
use super::space::{self, Candidate};
use crate::analysis::Plan;
use bucket_core::__generator::Features;
use bucket_core::{Bound, Family, Probability};
use std::collections::HashSet;

/// The cycles that the later levels take for each message, and for each byte that reaches them.
const LATER_CYCLES: (f64, f64) = (60.0, 0.08);

/// Every candidate whose digest reaches `wanted` according to `bound`.
pub(super) fn candidates(
    wanted: Probability,
    message_bytes: usize,
    smallest: &[Plan],
    cpu: Features,
    bound: &dyn Fn(&Family) -> Bound,
) -> Vec<Candidate> {
    // Also try block lengths chosen for the message's length rounded down to a multiple of 128 and
    // to a power of two. Such blocks often leave a short tail.
    let mut lengths = vec![message_bytes, message_bytes / 128 * 128, 1 << message_bytes.ilog2()];
    lengths.retain(|&length| length > 0);
    lengths.dedup();
    let mut seen = HashSet::new();
    let mut reaching = |kernel_bound: Probability| -> Vec<Family> {
        let all = lengths.iter().flat_map(|&it| space::families(kernel_bound, it, smallest, cpu));
        all.filter(|it| seen.insert(*it) && bound(it).epsilon <= wanted).collect()
    };
    let mut families = reaching(wanted);
    // A kernel that only just reaches the bound may miss it once the later levels are added. Its
    // family then gets the candidates that have one bit to spare.
    let served: HashSet<_> = families.iter().map(Family::name).collect();
    if smallest.iter().any(|plan| plan.reaches && !served.contains(plan.family.name())) {
        let stronger = reaching(Probability::from_log2(wanted.log2() - 1.0));
        families.extend(stronger.into_iter().filter(|family| !served.contains(family.name())));
    }

    // A kernel whose block is longer than the message never runs, and all such kernels are equally
    // fast. One is kept for each family that has no shorter block.
    families.sort_by_key(Family::input_bytes);
    let mut names = HashSet::new();
    families.retain(|it| names.insert(it.name()) || it.input_bytes() <= message_bytes);

    let candidate = |family: Family| {
        let (block, blocks) = (family.input_bytes(), message_bytes / family.input_bytes());
        let mut estimate = estimate(&family, blocks.max(1) * block, cpu);
        let later_bytes = blocks * family.output_bytes() + message_bytes % block;
        estimate.cycles = if blocks > 0 { estimate.cycles } else { 0.0 }
            + LATER_CYCLES.0
            + LATER_CYCLES.1 * later_bytes as f64;
        Candidate { family, shortens: blocks > 0, estimate }
    };
    families.into_iter().map(candidate).collect()
}
