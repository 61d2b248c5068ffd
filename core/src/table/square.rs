//! The table-driven loop of Square Hash.
//!
//! Each element is squared as in long multiplication. The halves of the word products are added
//! into *columns*, one for each word of the square. A column is twice as wide as a word, so no carry
//! has to move between columns until the end. The variants that drop carries truncate each column to
//! a word instead. The columns are then reduced modulo the prime.

use crate::family::{Square, Variant};
use crate::primitives::common::window;
use crate::primitives::modular::{add_residue, add_wrapping, reduce, split_column};
use crate::primitives::words64;

/// An element has at most five words. Its square has twice as many, and one more for the overflow.
const COLUMNS: usize = 11;

/// Declares a function that sums the squares of elements of `WORDS` words, and returns the columns.
macro_rules! sum_of_squares {
    ($name:ident, $word:ty, $column:ty, $add:expr, $multiply:expr) => {
        fn $name<const WORDS: usize>(
            square: &Square,
            key: &[u8],
            input: &[u8],
        ) -> [$column; COLUMNS] {
            const BITS: u32 = <$word>::BITS;
            const BYTES: usize = size_of::<$word>();
            let (add, multiply) = ($add, $multiply);
            let low = |value: $column| <$column>::from(value as $word);
            let word = |bytes: &[u8], index: usize| {
                <$column>::from(<$word>::from_le_bytes(window(bytes, index * BYTES)))
            };
            let mut sums = [0; COLUMNS];
            let keys = key[..square.offset_start()].chunks_exact(square.key_element_bytes());
            for (index, key) in keys.enumerate() {
                let (start, mut padded) = (index * WORDS * BYTES, [[0; BYTES]; WORDS]);
                let element = match input.get(start..start + WORDS * BYTES) {
                    Some(element) => element,
                    None => {
                        let rest = input.get(start..).unwrap_or_default();
                        padded.as_flattened_mut()[..rest.len()].copy_from_slice(rest);
                        padded.as_flattened()
                    }
                };
                let (key, key_top) = key.split_at(WORDS * BYTES);
                let (mut limbs, mut top) = ([0; WORDS], 0);
                for (i, limb) in limbs.iter_mut().enumerate() {
                    let sum = add(add(word(element, i), word(key, i)), top);
                    (*limb, top) = (low(sum), sum >> BITS);
                }

                // Each product of two different words is taken once and doubled.
                let mut columns = [0; COLUMNS];
                for i in 0..WORDS {
                    for j in i..WORDS {
                        let (product, doubling) = (multiply(limbs[i], limbs[j]), u32::from(i != j));
                        columns[i + j] = add(columns[i + j], low(product) << doubling);
                        columns[i + j + 1] = add(columns[i + j + 1], product >> BITS << doubling);
                    }
                }
                if !square.wraps() {
                    top = add(top, <$column>::from(key_top.first().copied().unwrap_or(0)));
                    for i in 0..WORDS {
                        columns[WORDS + i] = add(columns[WORDS + i], multiply(top << 1, limbs[i]));
                    }
                    columns[2 * WORDS] = add(columns[2 * WORDS], multiply(top, top));
                }
                if square.variant == Variant::C {
                    for i in 0..2 * WORDS {
                        columns[i + 1] = add(columns[i + 1], columns[i] >> BITS);
                    }
                }
                for i in 0..=2 * WORDS {
                    sums[i] = add(sums[i], columns[i]);
                }
            }
            if square.drops_carries() {
                sums[..2 * WORDS].iter_mut().for_each(|sum| *sum = low(*sum));
            }
            sums
        }
    };
}

sum_of_squares!(sum32, u32, u64, u64::wrapping_add, u64::wrapping_mul);
sum_of_squares!(sum64, u64, u128, words64::add, words64::multiply);

/// Hashes up to one block; missing bytes count as zero.
pub(super) fn hash(square: &Square, key: &[u8], input: &[u8], output: &mut [u8]) {
    let split =
        |columns: [u128; COLUMNS]| core::array::from_fn(|at| split_column(columns[at / 2])[at % 2]);
    match (square.word_bits, square.element_words()) {
        (64, 1) => finish::<2>(square, key, &split(sum64::<1>(square, key, input)), output),
        (64, _) => finish::<4>(square, key, &split(sum64::<2>(square, key, input)), output),
        (_, 1) => finish::<1>(square, key, &sum32::<1>(square, key, input), output),
        (_, 2) => finish::<2>(square, key, &sum32::<2>(square, key, input), output),
        (_, 3) => finish::<3>(square, key, &sum32::<3>(square, key, input), output),
        (_, 4) => finish::<4>(square, key, &sum32::<4>(square, key, input), output),
        _ => finish::<5>(square, key, &sum32::<5>(square, key, input), output),
    }
}

/// Reduces the columns modulo the prime, and adds the secret offset of a strong hash.
fn finish<const WORDS: usize>(
    square: &Square,
    key: &[u8],
    columns: &[u64; COLUMNS],
    output: &mut [u8],
) {
    reduce::<WORDS>(columns, square.excess(), output);
    let offset = &key[square.offset_start()..];
    match (square.strong, square.truncates()) {
        (false, _) => {}
        (true, true) => add_wrapping(output, offset),
        (true, false) => add_residue::<WORDS>(output, offset, square.excess()),
    }
}
