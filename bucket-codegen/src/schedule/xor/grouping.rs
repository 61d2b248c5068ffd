//! Choosing which buckets share the registers.

use crate::lower::Graph;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Splits `buckets` into groups of at most `most`, so that a word's buckets tend to fall in one
/// group and it is loaded once for them. Each group grows by the bucket that shares the most
/// words with it. That takes near-linear time, which an unoptimised build script needs.
pub(super) fn group(
    graph: &Graph,
    sources: &[Vec<usize>],
    buckets: &[usize],
    most: usize,
) -> Vec<Vec<usize>> {
    let mut placed = vec![false; sources.len()];
    // Each count and mark carries its group's number, so nothing is cleared between groups.
    let mut shared = vec![(usize::MAX, 0usize); sources.len()];
    let mut loaded_by = vec![usize::MAX; graph.shape.words];
    let mut seeds = buckets.iter().copied();
    let mut grow = |number: usize| {
        let (mut group, mut candidates) = (Vec::new(), BinaryHeap::new());
        while group.len() < most {
            let mut best =
                std::iter::from_fn(|| candidates.pop()).map(|(_, Reverse(bucket))| bucket);
            let is_free = |&bucket: &usize| !placed[bucket];
            let Some(bucket) = best.find(is_free).or_else(|| seeds.find(is_free)) else { break };
            placed[bucket] = true;
            group.push(bucket);
            for &word in &sources[bucket] {
                if std::mem::replace(&mut loaded_by[word], number) == number {
                    continue;
                }
                for &other in graph.buckets_of(word) {
                    let count = if shared[other].0 == number { shared[other].1 + 1 } else { 1 };
                    shared[other] = (number, count);
                    candidates.push((count, Reverse(other)));
                }
            }
        }
        group
    };
    (0..buckets.len().div_ceil(most)).map(&mut grow).collect()
}
