//! The checker's own definitions of the families, written from docs/formats.md.

use crate::check::{Checked, require};

/// Which words are XORed into each bucket.
pub(in crate::check) struct Graph {
    pub(super) word_bytes: usize,
    pub(super) words: usize,
    pub(super) buckets: Vec<Vec<usize>>,
}

const WRONG_KEY: &str = "the key does not fit the family";

impl Graph {
    /// The key is three bucket numbers for each word.
    pub(in crate::check) fn bucket(word_bits: usize, buckets: usize, key: &[u8]) -> Checked<Self> {
        let mut sources = vec![Vec::new(); buckets];
        for index in 0..key.len() / 2 {
            sources.get_mut(entry(key, index)).ok_or(WRONG_KEY)?.push(index / 3);
        }
        Ok(Self { word_bytes: word_bits / 8, words: key.len() / 6, buckets: sources })
    }

    /// The key is an edge number for each word.
    pub(in crate::check) fn cage(word_bits: usize, degree: usize, key: &[u8]) -> Checked<Self> {
        let differences: &[usize] = match degree {
            4 => &[0, 1, 3, 9],
            5 => &[0, 1, 4, 14, 16],
            6 => &[0, 1, 3, 8, 12, 18],
            8 => &[0, 1, 3, 13, 32, 36, 43, 52],
            9 => &[0, 1, 3, 7, 15, 31, 36, 54, 63],
            10 => &[0, 1, 3, 9, 27, 49, 56, 61, 77, 81],
            12 => &[0, 1, 3, 12, 20, 34, 38, 81, 88, 94, 104, 109],
            14 => &[0, 1, 3, 16, 23, 28, 42, 76, 82, 86, 119, 137, 154, 175],
            _ => return Err("the checker knows no cage of this degree"),
        };
        let points = degree * degree - degree + 1;
        // With an even degree, all the edges together would cancel.
        let words = points * degree - (1 - degree % 2);
        require(key.len() == 2 * words, WRONG_KEY)?;
        let mut sources = vec![Vec::new(); 2 * points];
        for word in 0..words {
            let edge = entry(key, word);
            let point = edge / degree;
            require(point < points, WRONG_KEY)?;
            sources[point].push(word);
            sources[points + (point + differences[edge % degree]) % points].push(word);
        }
        Ok(Self { word_bytes: word_bits / 8, words, buckets: sources })
    }

    /// The key is a cell number for each word.
    pub(in crate::check) fn grid(word_bits: usize, side: usize, key: &[u8]) -> Checked<Self> {
        let words = side * side;
        require(key.len() == 2 * words, WRONG_KEY)?;
        let mut sources = vec![Vec::new(); 3 * side];
        for word in 0..words {
            let (row, column) = (entry(key, word) / side, entry(key, word) % side);
            require(row < side, WRONG_KEY)?;
            sources[row].push(word);
            sources[side + column].push(word);
            sources[2 * side + (row + column) % side].push(word);
        }
        Ok(Self { word_bytes: word_bits / 8, words, buckets: sources })
    }
}

fn entry(key: &[u8], index: usize) -> usize {
    key[2 * index] as usize + 256 * key[2 * index + 1] as usize
}
