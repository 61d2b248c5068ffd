//! Carry-less NH and `Clnh128`, written from `docs/clnh.md` alone.

use crate::stream::{chacha20_block, label};
use crate::{aes, xor, zero_extend};

/// The sizes that the definitions leave open. A lane and a field element are two words.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// The bits in a word.
    pub word_bits: u32,
    /// The lanes in a stripe.
    pub stripe_lanes: usize,
    /// The field's modulus, without its leading term.
    pub modulus: u128,
}

/// The sizes of the real family.
pub const FULL: Sizes = Sizes { word_bits: 64, stripe_lanes: 8, modulus: 0b1000_0111 };

impl Sizes {
    /// a·b in the field.
    pub fn product(self, mut a: u128, mut b: u128) -> u128 {
        let top = 1 << (2 * self.word_bits - 1);
        let mut sum = 0;
        while b != 0 {
            sum ^= a * (b & 1);
            a = if a & top == 0 { a << 1 } else { (a ^ top) << 1 ^ self.modulus };
            b >>= 1;
        }
        sum
    }

    /// The product of a lane's two words.
    pub fn h(self, lane: u128) -> u128 {
        self.product(lane % (1 << self.word_bits), lane >> self.word_bits)
    }

    /// P at distance 1.
    pub fn distance_1(self, key: &[u128], input: &[u128]) -> u128 {
        (0..input.len()).fold(0, |sum, i| sum ^ self.h(input[i] ^ key[i]))
    }

    /// P and Q at distance 2.
    pub fn distance_2(self, key: &[u128], input: &[u128]) -> [u128; 2] {
        let gray = |j: usize| (j ^ (j / 2)) as u128;
        let n = input.len().div_ceil(self.stripe_lanes);
        let (mut p, mut q) = (0, 0);
        for j in 0..=n {
            let mut h_j = 0;
            for (i, key) in
                key.iter().enumerate().skip(j * self.stripe_lanes).take(self.stripe_lanes)
            {
                let own = input.get(i);
                let earlier = i.checked_sub(self.stripe_lanes).and_then(|i| input.get(i));
                if own.is_some() || earlier.is_some() {
                    h_j ^= self.h(own.unwrap_or(&0) ^ earlier.unwrap_or(&0) ^ key);
                }
            }
            p ^= h_j;
            q ^= self.product(h_j, gray(j) ^ gray(n));
        }
        [p, q]
    }

    /// The MAC's H, from each block's P and Q and the message's length.
    pub fn combine(self, [r, s, t]: [u128; 3], blocks: &[[u128; 2]], length: usize) -> u128 {
        let step = |sum, &[p, q]: &[u128; 2]| self.product(sum, t) ^ p ^ self.product(q, r);
        blocks.iter().fold(0, step) ^ self.product(s, length as u128)
    }
}

/// Each 16 bytes as a number.
pub fn lanes(bytes: &[u8]) -> Vec<u128> {
    bytes.chunks(16).map(|lane| u128::from_le_bytes(lane.try_into().unwrap())).collect()
}

/// The family's result on a positive multiple of 64 bytes.
pub fn hash(distance: usize, key: &[u8], input: &[u8]) -> Vec<u8> {
    assert!(!input.is_empty() && input.len().is_multiple_of(64));
    assert!(key.len() >= input.len() + 128 * (distance - 1));
    let (key, input) = (lanes(key), lanes(input));
    match distance {
        1 => FULL.distance_1(&key, &input).to_le_bytes().to_vec(),
        2 => FULL.distance_2(&key, &input).map(u128::to_le_bytes).concat(),
        _ => panic!("no distance {distance}"),
    }
}

/// The block key that the AES key kₑ expands to.
pub fn expand_block_key(expansion: &[u8]) -> Vec<u8> {
    (0..520u128).flat_map(|i| aes(expansion, &i.to_le_bytes())).collect()
}

/// H, under a block key and r, s and t.
pub fn message_hash(block_key: &[u8], points: [u128; 3], message: &[u8]) -> Vec<u8> {
    hash_with_length(block_key, points, message, message.len())
}

/// H, with `length` in place of the message's length in the last step.
pub fn hash_with_length(
    block_key: &[u8],
    points: [u128; 3],
    message: &[u8],
    length: usize,
) -> Vec<u8> {
    let key = lanes(block_key);
    let sums = |block: &[u8]| {
        FULL.distance_2(&key, &lanes(&zero_extend(block, block.len().next_multiple_of(64))))
    };
    let blocks: Vec<_> = message.chunks(8192).map(sums).collect();
    FULL.combine(points, &blocks, length).to_le_bytes().to_vec()
}

/// What `Clnh128` derives from its key.
pub struct Subkeys {
    /// The AES key that expands the block key.
    pub expansion: Vec<u8>,
    /// The AES key for nonces of 1 to 15 bytes.
    pub short_nonces: Vec<u8>,
    /// The AES key for nonces of 16 bytes.
    pub long_nonces: Vec<u8>,
    /// The AES key that encrypts the tag.
    pub tags: Vec<u8>,
    /// r, s and t.
    pub points: [u128; 3],
    /// The block key.
    pub block_key: Vec<u8>,
}

impl Subkeys {
    /// The subkeys of a 32-byte key.
    pub fn new(key: &[u8]) -> Self {
        let bytes = [0, 1].map(|counter| chacha20_block(key, label("clnh128"), counter)).concat();
        let value = |index: usize| bytes[16 * index..][..16].to_vec();
        Self {
            expansion: value(0),
            short_nonces: value(1),
            long_nonces: value(2),
            tags: value(3),
            points: lanes(&bytes[64..112]).try_into().unwrap(),
            block_key: expand_block_key(&value(0)),
        }
    }

    /// H.
    pub fn hash(&self, message: &[u8]) -> Vec<u8> {
        message_hash(&self.block_key, self.points, message)
    }

    /// The pad of a nonce of 1 to 16 bytes.
    pub fn pad(&self, nonce: &[u8]) -> Vec<u8> {
        match nonce.len() as u8 {
            16 => aes(&self.long_nonces, nonce),
            length @ 1..16 => {
                aes(&self.short_nonces, &[zero_extend(nonce, 15), vec![length]].concat())
            }
            length => panic!("a nonce of {length} bytes"),
        }
    }

    /// The tag.
    pub fn tag(&self, nonce: &[u8], message: &[u8]) -> Vec<u8> {
        aes(&self.tags, &xor(&self.hash(message), &self.pad(nonce)))
    }
}

/// `EncryptedClnh`'s tag.
pub fn encrypted(key: &[u8], message: &[u8]) -> Vec<u8> {
    let bytes = [0, 1].map(|counter| chacha20_block(key, label("enc-clnh"), counter)).concat();
    let block_key = expand_block_key(&bytes[..16]);
    let points = lanes(&bytes[16..64]).try_into().unwrap();
    aes(&bytes[64..80], &message_hash(&block_key, points, message))
}
