//! `MessageHasher` and `MessageMac`, written from `docs/messages.md`.

use crate::clnh::{Subkeys, expand_block_key, hash_with_length, lanes};
use crate::family::Model;
use crate::stream::Stream;
use crate::{aes, xor};

const MIDDLE: &str = "nh(word_bits = 32, words = 256, passes = 2, stride = 4, shift = 4, \
                      signed = false, endian = little)";

/// The digest of `message`, for the kernel of `family` that `seed` expands to.
pub fn digest(family: &Model, seed: &[u8], key: &[u8], message: &[u8]) -> Vec<u8> {
    let mut stream = Stream::new(key, &family.path("digest"));
    let (subkeys, hash) = hash(family, seed, &mut stream, message, false);
    aes(&subkeys.tags, &hash)
}

/// The tag of `message`, for the same kernel.
pub fn tag(family: &Model, seed: &[u8], key: &[u8], nonce: &[u8], message: &[u8]) -> Vec<u8> {
    let mut stream = Stream::new(key, &family.path("msg-mac"));
    let (subkeys, hash) = hash(family, seed, &mut stream, message, true);
    aes(&subkeys.tags, &xor(&hash, &subkeys.pad(nonce)))
}

fn hash(
    family: &Model,
    seed: &[u8],
    stream: &mut Stream,
    message: &[u8],
    has_nonce: bool,
) -> (Subkeys, Vec<u8>) {
    let (expansion, points, middle_seed) = (stream.bytes(16), stream.bytes(48), stream.bytes(32));
    let nonce_key_bytes = if has_nonce { 16 } else { 0 };
    let subkeys = Subkeys {
        short_nonces: stream.bytes(nonce_key_bytes),
        long_nonces: stream.bytes(nonce_key_bytes),
        tags: stream.bytes(16),
        points: lanes(&points).try_into().unwrap(),
        block_key: expand_block_key(&expansion),
        expansion,
    };

    let middle = Model::new(MIDDLE);
    let (kernel_key, middle_key) = (family.expand(seed), middle.expand(&middle_seed));
    let has_middle = family.buckets().is_some_and(|buckets| buckets <= 4096);
    let nh = |bytes: &[u8]| -> Vec<u8> {
        bytes.chunks(1024).flat_map(|piece| middle.hash(&middle_key, piece)).collect()
    };

    let mut input = Vec::new();
    let blocks = message.chunks_exact(family.block_bytes());
    let tail = blocks.remainder();
    for block in blocks {
        let result = family.hash(&kernel_key, block);
        input.extend(if has_middle { nh(&result) } else { result });
    }
    input.extend(if has_middle && tail.len() >= 128 { nh(tail) } else { tail.to_vec() });
    let hash = hash_with_length(&subkeys.block_key, subkeys.points, &input, message.len());
    (subkeys, hash)
}
