//! The run-time loop of MMH32 and MMH*.

use crate::family::Mmh;
use crate::primitives::common::window;
use crate::primitives::modular::{reduce, reduce_total};

/// Hashes up to one block; missing bytes count as zero.
pub(super) fn hash(mmh: &Mmh, key: &[u8], input: &[u8], output: &mut [u8]) {
    let wide = |bytes: [u8; 4]| u64::from(u32::from_le_bytes(bytes));
    let (words, rest) = input.as_chunks::<4>();
    // The last word, if the input ends inside one. A copy into a padded word would call `memcpy`.
    let last =
        (!rest.is_empty()).then(|| rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)));
    for (pass, result) in output.chunks_mut(mmh.element_bytes()).enumerate() {
        let key = &key[pass * mmh.element_bytes()..];
        if mmh.star {
            let add = |[low, high, _]: [u64; 3], word: u64, [a, b, c, d, top]: [u8; 5]| {
                let product = word * wide([a, b, c, d]);
                [low + (product & 0xffff_ffff), high + (product >> 32) + word * u64::from(top), 0]
            };
            let first = last.map_or([0; 3], |last| add([0; 3], last, window(key, 5 * words.len())));
            let columns = words
                .iter()
                .zip(key.as_chunks().0)
                .fold(first, |sum, (&word, &key)| add(sum, wide(word), key));
            reduce::<1>(&columns, Mmh::EXCESS, result);
        } else {
            let products =
                words.iter().zip(key.as_chunks().0).map(|(&word, &key)| wide(word) * wide(key));
            let first = last.map_or(0, |last| last * wide(window(key, 4 * words.len())));
            let sum = products.fold(first, u64::wrapping_add);
            reduce_total(sum, Mmh::EXCESS, result);
        }
    }
}
