//! Key expansion, on a ChaCha20 of our own.

use num_bigint::BigUint;

/// One block of ChaCha20, with a 64-bit nonce `stream` and a 64-bit counter.
pub fn chacha20_block(key: &[u8], stream: u64, counter: u64) -> Vec<u8> {
    let bytes = [b"expand 32-byte k", key, &counter.to_le_bytes(), &stream.to_le_bytes()].concat();
    let start: Vec<u32> =
        bytes.chunks(4).map(|word| u32::from_le_bytes(word.try_into().unwrap())).collect();
    let mut x = start.clone();
    for round in 0..20 {
        for column in 0..4 {
            let [a, b, c, d] = [0, 1, 2, 3].map(|row| 4 * row + (column + row * (round % 2)) % 4);
            for (sum, addend, mixed, turn) in
                [(a, b, d, 16), (c, d, b, 12), (a, b, d, 8), (c, d, b, 7)]
            {
                x[sum] = x[sum].wrapping_add(x[addend]);
                x[mixed] = (x[mixed] ^ x[sum]).rotate_left(turn);
            }
        }
    }
    x.iter().zip(start).flat_map(|(x, start)| x.wrapping_add(start).to_le_bytes()).collect()
}

/// Up to eight ASCII bytes as a little-endian number.
pub fn label(text: &str) -> u64 {
    text.bytes().rev().fold(0, |number, byte| number << 8 | u64::from(byte))
}

/// The byte stream that a path names under a seed.
pub struct Stream {
    key: Vec<u8>,
    blocks: u64,
    unread: Vec<u8>,
}

impl Stream {
    /// The stream of `path`.
    pub fn new(seed: &[u8], path: &[u64]) -> Self {
        let mut key = seed.to_vec();
        for step in [&[path.len() as u64], path].concat() {
            key = chacha20_block(&key, step, 0)[..32].to_vec();
        }
        Self { key, blocks: 0, unread: Vec::new() }
    }

    /// The next `length` bytes; what is left of a 4-byte word is skipped.
    pub fn bytes(&mut self, length: usize) -> Vec<u8> {
        let taken = length.next_multiple_of(4);
        while self.unread.len() < taken {
            self.unread.extend(chacha20_block(&self.key, 0, self.blocks));
            self.blocks += 1;
        }
        self.unread.drain(..taken).take(length).collect()
    }

    /// A uniform number below `limit`.
    pub fn below(&mut self, limit: usize) -> usize {
        loop {
            let draw = u64::from(u32::from_le_bytes(self.bytes(4).try_into().unwrap()));
            if draw < (1 << 32) - (1 << 32) % limit as u64 {
                return (draw % limit as u64) as usize;
            }
        }
    }

    /// A uniform number below a prime of 8k + 1 bits, as k + 1 bytes.
    pub fn residue(&mut self, prime: &BigUint) -> Vec<u8> {
        let length = prime.bits().div_ceil(8) as usize;
        loop {
            let draw =
                BigUint::from_bytes_le(&self.bytes(length)) % (BigUint::from(1u8) << prime.bits());
            if draw < *prime {
                return crate::little_endian(&draw, length);
            }
        }
    }
}

/// `length` bytes that do not repeat, different for each `seed`.
pub fn test_data(seed: u64, length: usize) -> Vec<u8> {
    let word = |index: u64| {
        let x = (index ^ seed.rotate_left(32)).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let x = (x ^ x >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        (x ^ x >> 32).to_le_bytes()
    };
    (0..).flat_map(word).take(length).collect()
}
