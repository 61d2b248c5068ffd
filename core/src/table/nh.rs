//! NH's portable loop.

use crate::arch::nh::NhJob;
use crate::backend::Supported;
use crate::primitives::common::window;
use crate::primitives::words64::{add, multiply, multiply_signed};

/// One pass in plain integers, straight from the definition.
macro_rules! portable_pass {
    ($job:ident, $key:ident, $result:ident, $word:ty, $product:ty) => {
        portable_pass!($job, $key, $result, $word, $product, |sum: $product, a, b| {
            sum.wrapping_add(<$product>::from(a) * <$product>::from(b))
        })
    };
    ($job:ident, $key:ident, $result:ident, $word:ty, $product:ty, $add_product:expr) => {{
        const WORD: usize = size_of::<$word>();
        let (run, swap) = ($job.nh.stride * WORD, $job.nh.big_endian);
        let factor = |message: [u8; WORD], key: [u8; WORD]| {
            let message = if swap {
                <$word>::from_be_bytes(message)
            } else {
                <$word>::from_le_bytes(message)
            };
            message.wrapping_add(<$word>::from_le_bytes(key))
        };
        let add_product = $add_product;
        let mut sum: $product = 0;
        let whole = $job.input.len() / (2 * run) * (2 * run);
        let (words, keys) = ($job.input[..whole].as_chunks().0, $key[..whole].as_chunks().0);
        let mut add_group = |words: &[[u8; WORD]], keys: &[[u8; WORD]]| {
            let stride = words.len() / 2;
            let left = words[..stride].iter().zip(&keys[..stride]);
            for ((&a, &j), (&b, &k)) in left.zip(words[stride..].iter().zip(&keys[stride..])) {
                sum = add_product(sum, factor(a, j), factor(b, k));
            }
        };
        macro_rules! groups_of {
            ($length:literal) => {
                for (words, keys) in
                    words.as_chunks::<$length>().0.iter().zip(keys.as_chunks::<$length>().0)
                {
                    add_group(words, keys);
                }
            };
        }
        // A short stride must be a constant, or the inner loop's overhead would set the pace.
        match 2 * $job.nh.stride {
            2 => groups_of!(2),
            4 => groups_of!(4),
            6 => groups_of!(6),
            8 => groups_of!(8),
            length => words
                .chunks_exact(length)
                .zip(keys.chunks_exact(length))
                .for_each(|(words, keys)| add_group(words, keys)),
        }
        if whole < $job.padded_bytes() {
            let padded = |at| factor(window($job.input, at), window($key, at));
            for at in (whole..whole + run).step_by(WORD) {
                sum = add_product(sum, padded(at), padded(at + run));
            }
        }
        $result.copy_from_slice(&sum.to_le_bytes());
    }};
}

impl NhJob<'_> {
    pub(super) fn run(&self, output: &mut [u8], backend: Supported) {
        if crate::arch::nh(self, output, backend) {
            return;
        }
        let word = self.nh.word_bits / 8;
        for (pass, result) in output.chunks_exact_mut(2 * word).enumerate() {
            let key = &self.key[pass * self.nh.shift * word..];
            match (word, self.nh.signed) {
                (2, false) => portable_pass!(self, key, result, u16, u32),
                (2, true) => portable_pass!(self, key, result, i16, i32),
                (4, false) => portable_pass!(self, key, result, u32, u64),
                (4, true) => portable_pass!(self, key, result, i32, i64),
                (_, false) => portable_pass!(self, key, result, u64, u128, |sum, a, b| {
                    add(sum, multiply(u128::from(a), u128::from(b)))
                }),
                (_, true) => portable_pass!(self, key, result, i64, u128, |sum, a, b| {
                    add(sum, multiply_signed(a as u128, b as u128))
                }),
            }
        }
    }
}
