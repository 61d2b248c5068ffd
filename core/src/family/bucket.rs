//! Bucket hashing B[w, n, N] (Rogaway 1997, section 3).
//!
//! A block has n words, and a result has N words, which are called buckets. The key gives each word
//! of the block its own set of three buckets, and the word is XORed into all three. Two blocks
//! collide only if their differences cancel in every bucket. That takes at least four differing
//! words, and random triples seldom line up so.
//!
//! The key material lists each word's triple as three 16-bit numbers. To sample it, triples are
//! drawn until one has three different buckets and has not been used before.

use super::error::Argument::Number;
use super::{
    Differences, FamilyError, Sizes, Syntax, Values, entry, set_entry, values, with_defaults,
};
use crate::expand::KeyStream;
use crate::{Bound, Error, Evidence, Probability};

/// The parameters of bucket hashing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Bucket {
    /// The bits in a word: w in the paper.
    pub word_bits: usize,
    /// The words in a block: n.
    pub words: usize,
    /// The words in a result: N.
    pub buckets: usize,
}

impl Bucket {
    /// The fewest buckets for which Theorem 7 holds.
    pub const MIN_BUCKETS: usize = 32;
    /// The most buckets; they give a bound below 2^-72.
    pub const MAX_BUCKETS: usize = 16_384;

    pub(super) const SYNTAX: Syntax = Syntax {
        name: "bucket",
        parameters: &["word_bits", "words", "buckets"],
        choices: &[&[], &[], &[]],
        complete: |given| with_defaults(given, &[32, 1024, 140]),
    };

    pub(super) const fn new(values: &Values) -> Result<Self, FamilyError> {
        let &[word_bits, words, buckets, ..] = values;
        const_try!(super::check_linear_word(word_bits));
        const_try!(super::check_block(&["words"], words, word_bits / 8));
        let mut fewest = Self::MIN_BUCKETS;
        while Self::most_words(fewest) < words {
            fewest += 1;
        }
        if buckets < Self::MIN_BUCKETS || buckets > Self::MAX_BUCKETS {
            let text = "`buckets` must be from {} to {} for {} words";
            let arguments = [Number(fewest), Number(Self::MAX_BUCKETS), Number(words)];
            return Err(FamilyError::new(&["buckets"], text, &arguments));
        }
        if buckets < fewest {
            let text = "the bound is not proved for {} words in {} buckets; \
                        the nearest that fit are `words = {}` or `buckets = {}`";
            let most = Self::most_words(buckets);
            let arguments = [Number(words), Number(buckets), Number(most), Number(fewest)];
            return Err(FamilyError::new(&["words", "buckets"], text, &arguments));
        }
        Ok(Self { word_bits, words, buckets })
    }

    /// The most words that Theorem 7 allows for N buckets, C(N,3)/12, but at most `MAX_WORDS`.
    #[must_use]
    pub const fn most_words(buckets: usize) -> usize {
        let n = buckets as u64;
        let most = n * (n - 1) * (n - 2) / 72;
        if most < super::MAX_WORDS as u64 { most as usize } else { super::MAX_WORDS }
    }

    pub(super) const fn values(&self) -> Values {
        values(&[self.word_bits, self.words, self.buckets])
    }

    pub(super) const fn sizes(&self) -> Sizes {
        let word = self.word_bits / 8;
        let input = self.words * word;
        Sizes { input, shortest_input: input, output: self.buckets * word, key: 6 * self.words }
    }

    #[inline]
    pub(super) const fn differences(&self) -> Differences {
        Differences::Unbounded
    }

    /// The paper's B(N) = λ(N)·β(N), written as one fraction.
    pub(super) fn bound(&self) -> Bound {
        let n = self.buckets as u128;
        let ordered_triples = n * (n - 1) * (n - 2);
        let paths = 720 * (n - 3) * (n - 4) * (n - 5)
            + 1944 * (n - 3) * (n - 4) * (n - 4)
            + 648 * (n - 2) * (n - 3) * (n - 3);
        Bound {
            epsilon: Probability::ratio(paths, ordered_triples.pow(2) * (ordered_triples - 36)),
            kind: self.differences().universality(),
            evidence: Evidence::Published,
            source: "Rogaway 1997, Theorem 7",
            conditions: "whole blocks; distinct triples, N ≥ 32 and n ≤ C(N,3)/12, all enforced",
        }
    }

    /// δ₄: the exact probability that two blocks collide if they differ in the same bit of four words.
    #[must_use]
    pub fn four_word_collision(&self) -> Probability {
        let n = self.buckets as u128;
        let falling = |top: u128, count: u128| (0..count).map(|i| top - i).product::<u128>();
        let zero_sums = 75 * falling(n, 6) / 720 + 15 * falling(n, 5) / 120;
        let triples = falling(n, 3) / 6;
        // The denominator C(triples, 4) can exceed 2^128, so we divide by it in two steps.
        Probability::ratio(24 * zero_sums, falling(triples, 3))
            .and(Probability::ratio(1, triples - 3))
    }

    pub(super) fn sample_key(&self, stream: &mut KeyStream, key: &mut [u8], scratch: &mut [u8]) {
        let mut seen = TripleSet::new(scratch, self.words);
        for word in 0..self.words {
            loop {
                let mut triple = [(); 3].map(|()| stream.below(self.buckets));
                triple.sort_unstable();
                for (place, bucket) in triple.into_iter().enumerate() {
                    set_entry(key, 3 * word + place, bucket);
                }
                if triple[0] != triple[1] && triple[1] != triple[2] && seen.insert(key, word) {
                    break;
                }
            }
        }
    }

    pub(super) fn check_key(&self, key: &[u8], scratch: &mut [u8]) -> Result<(), Error> {
        let mut seen = TripleSet::new(scratch, self.words);
        for word in 0..self.words {
            let [low, middle, high] = sorted_triple(key, word);
            let rule = if high >= self.buckets {
                "each bucket number must be below `buckets`"
            } else if low == middle || middle == high {
                "a word's three buckets must differ"
            } else if !seen.insert(key, word) {
                "no two words may have the same three buckets"
            } else {
                continue;
            };
            return Err(Error::KeyMaterial { offset: 6 * word, rule });
        }
        Ok(())
    }
}

fn sorted_triple(key: &[u8], word: usize) -> [usize; 3] {
    let mut triple = [0, 1, 2].map(|place| entry(key, 3 * word + place));
    triple.sort_unstable();
    triple
}

/// The triples that are in use, as a hash set with linear probing. It lives in borrowed memory, so
/// that sampling takes linear time without an allocator. A slot holds 0 if it is empty, and
/// otherwise one more than the index of the word that has the triple.
struct TripleSet<'a>(&'a mut [u8]);

impl<'a> TripleSet<'a> {
    fn new(scratch: &'a mut [u8], words: usize) -> Self {
        let slots = &mut scratch[..2 * 3 * words];
        slots.fill(0);
        Self(slots)
    }

    /// Adds the triple of `word`. Returns false if an earlier word has the same triple.
    fn insert(&mut self, key: &[u8], word: usize) -> bool {
        let triple = sorted_triple(key, word);
        let mix =
            |hash: u64, &bucket: &usize| (hash ^ bucket as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let slots = self.0.len() / 2;
        let mut slot = (triple.iter().fold(0, mix) >> 32) as usize % slots;
        while let Some(other) = entry(self.0, slot).checked_sub(1) {
            if sorted_triple(key, other) == triple {
                return false;
            }
            slot = (slot + 1) % slots;
        }
        set_entry(self.0, slot, word + 1);
        true
    }
}
