//! Bucket, cage and grid hashing: the key says which words are XORed into which buckets.

use bucket_core::__generator::{Shape, buckets_of, shape};
use bucket_core::Family;

/// Which words go to which buckets.
pub(crate) struct Graph {
    pub(crate) shape: Shape,
    targets: Vec<usize>,
}

impl Graph {
    /// `None` unless the family XORs words into buckets.
    pub(super) fn new(family: &Family, key: &[u8]) -> Option<Self> {
        let shape = shape(family)?;
        let targets = (0..shape.words).flat_map(|word| buckets_of(family, key, word)).collect();
        Some(Self { shape, targets })
    }

    pub(crate) fn buckets_of(&self, word: usize) -> &[usize] {
        &self.targets[word * self.shape.fan_out..][..self.shape.fan_out]
    }

    /// For each bucket, those of `words` that are XORed into it.
    pub(crate) fn sources(&self, words: std::ops::Range<usize>) -> Vec<Vec<usize>> {
        let mut sources = vec![Vec::new(); self.shape.buckets];
        for word in words {
            self.buckets_of(word).iter().for_each(|&bucket| sources[bucket].push(word));
        }
        sources
    }
}
