//! Chooses which buckets are in registers at the same time.
//!
//! A word is loaded once for each group that has one of its buckets, so a good group has buckets
//! that share many words. The search is greedy. A group starts with the first bucket that is in no
//! group yet, and then grows by the bucket that shares the most words with it so far. That takes
//! nearly linear time, which matters because build scripts run unoptimised.

use crate::lower::Graph;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Splits `buckets` into groups of at most `group_size`. `sources` has the words of each bucket.
pub(super) fn group(
    graph: &Graph,
    sources: &[Vec<usize>],
    buckets: &[usize],
    group_size: usize,
) -> Vec<Vec<usize>> {
    let mut is_grouped = vec![false; sources.len()];
    // For each bucket, a group's number and the count of words that the bucket shares with that
    // group. A count from an earlier group is stale, so nothing has to be cleared between groups.
    let mut shared_words = vec![(usize::MAX, 0usize); sources.len()];
    // For each word, the last group that loads it.
    let mut loaded_by = vec![usize::MAX; graph.shape.words];
    let mut in_order = buckets.iter().copied();
    let mut build_group = |number: usize| {
        let (mut group, mut candidates) = (Vec::new(), BinaryHeap::new());
        while group.len() < group_size {
            let mut best_first =
                std::iter::from_fn(|| candidates.pop()).map(|(_, Reverse(bucket))| bucket);
            let is_free = |&bucket: &usize| !is_grouped[bucket];
            let Some(bucket) = best_first.find(is_free).or_else(|| in_order.find(is_free)) else {
                break;
            };
            is_grouped[bucket] = true;
            group.push(bucket);
            for &word in &sources[bucket] {
                if std::mem::replace(&mut loaded_by[word], number) == number {
                    continue;
                }
                for &other in graph.buckets_of(word).iter().filter(|&&other| !is_grouped[other]) {
                    let (counted_for, count) = shared_words[other];
                    let count = if counted_for == number { count + 1 } else { 1 };
                    shared_words[other] = (number, count);
                    candidates.push((count, Reverse(other)));
                }
            }
        }
        group
    };
    (0..buckets.len().div_ceil(group_size)).map(&mut build_group).collect()
}
