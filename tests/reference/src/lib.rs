//! A slow, plain model of every hash and MAC, written from the papers and the manual.
//!
//! It shares no code with the product. The definitions take any word size, so that the bounds can
//! be tested by enumeration at toy sizes.

pub mod clnh;
pub mod definitions;
pub mod family;
pub mod macs;
pub mod message;
pub mod seal;
pub mod stream;
pub mod umac;

use aes::cipher::{BlockCipherEncrypt, KeyInit};
use num_bigint::BigUint;

/// One block of AES-128.
pub fn aes(key: &[u8], block: &[u8]) -> Vec<u8> {
    let mut block = aes::Block::try_from(block).unwrap();
    aes::Aes128::new_from_slice(key).unwrap().encrypt_block(&mut block);
    block.to_vec()
}

/// The bytewise XOR, as long as the shorter argument.
pub fn xor(a: &[u8], b: &[u8]) -> Vec<u8> {
    a.iter().zip(b).map(|(a, b)| a ^ b).collect()
}

/// `bytes`, followed by zeros up to `length`.
pub fn zero_extend(bytes: &[u8], length: usize) -> Vec<u8> {
    assert!(bytes.len() <= length);
    [bytes, &vec![0; length - bytes.len()]].concat()
}

/// `number` as `length` little-endian bytes.
pub fn little_endian(number: &BigUint, length: usize) -> Vec<u8> {
    zero_extend(&number.to_bytes_le(), length)
}
