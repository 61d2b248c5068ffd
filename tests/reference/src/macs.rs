//! The named MACs and their parts, each on a whole message in memory.

use crate::definitions::{is_irreducible, polynomial_product, polynomial_remainder};
use crate::family::Model;
use crate::stream::{Stream, label};
use crate::{aes, little_endian, xor, zero_extend};
use hmac::{Hmac, KeyInit, Mac};
use num_bigint::BigUint;

/// A keyed function on bytes.
pub type Function<'a> = &'a dyn Fn(&[u8]) -> Vec<u8>;

/// The three-key CBC-MAC; `keys` is the three keys in a row.
pub fn cbc_mac(keys: &[u8], message: &[u8]) -> Vec<u8> {
    let (last_key, padded) = if !message.is_empty() && message.len().is_multiple_of(16) {
        (&keys[16..32], message.to_vec())
    } else {
        (
            &keys[32..],
            zero_extend(&[message, &[0x80]].concat(), (message.len() + 1).next_multiple_of(16)),
        )
    };
    let (early, last) = padded.split_at(padded.len() - 16);
    aes(
        last_key,
        &xor(
            last,
            &early
                .chunks(16)
                .fold(vec![0; 16], |chain, block| aes(&keys[..16], &xor(&chain, block))),
        ),
    )
}

fn hmac<M: Mac + KeyInit>(key: &[u8], message: &[u8]) -> Vec<u8> {
    M::new_from_slice(key).unwrap().chain_update(message).finalize().into_bytes().to_vec()
}

/// `length` bytes of Wegman–Carter pad.
pub fn pad(prf: Function<'_>, nonce: &[u8], length: usize) -> Vec<u8> {
    (0u8..).flat_map(|counter| prf(&[&[counter], nonce].concat())).take(length).collect()
}

/// Adds `pad` to `value` in `lanes` equal pieces, each modulo `modulus`.
pub fn add_lanes(value: &[u8], pad: &[u8], lanes: usize, modulus: &BigUint) -> Vec<u8> {
    let add = |(value, pad): (&[u8], &[u8])| {
        little_endian(
            &((BigUint::from_bytes_le(value) + BigUint::from_bytes_le(pad)) % modulus),
            value.len(),
        )
    };
    value.chunks(value.len() / lanes).zip(pad.chunks(pad.len() / lanes)).flat_map(add).collect()
}

/// H*, with a 2-byte length.
pub fn annotated(hash: Function<'_>, block: usize, message: &[u8]) -> Vec<u8> {
    message
        .chunks(block)
        .flat_map(hash)
        .chain(((message.len() % block) as u16).to_le_bytes())
        .collect()
}

/// Whole blocks hashed, the rest as it is, and the length.
pub fn blockwise(hash: Function<'_>, block: usize, message: &[u8]) -> Vec<u8> {
    let piece = |piece: &[u8]| if piece.len() == block { hash(piece) } else { piece.to_vec() };
    message.chunks(block).flat_map(piece).chain((message.len() as u64).to_le_bytes()).collect()
}

/// The tree hash, with the root's hash last in `levels`.
pub fn tree(levels: &[impl Fn(&[u8]) -> Vec<u8>], block: usize, message: &[u8]) -> Vec<u8> {
    let (mut data, mut level) = (message.to_vec(), 0);
    while data.len() + 8 > block {
        data = data.chunks(block).flat_map(|piece| levels[level](piece)).collect();
        level += 1;
    }
    levels[levels.len() - 1](
        &[zero_extend(&data, block - 8), (message.len() as u64).to_le_bytes().to_vec()].concat(),
    )
}

/// Polynomial hashing at the point key·x^-128 of POLYVAL's field, in its AU or AXU form.
pub fn poly(key: &[u8], message: &[u8], xor_universal: bool) -> Vec<u8> {
    let terms =
        |powers: &[usize]| powers.iter().map(|&power| BigUint::from(1u8) << power).sum::<BigUint>();
    let modulus = terms(&[128, 127, 126, 121, 0]);
    let point = polynomial_product(
        &BigUint::from_bytes_le(key),
        &terms(&[127, 124, 121, 114, 0]),
        &modulus,
    );
    let mut coefficients: Vec<BigUint> = message.chunks(16).map(BigUint::from_bytes_le).collect();
    coefficients.push(message.len().into());
    coefficients.extend(xor_universal.then_some(BigUint::ZERO));
    let value = coefficients
        .iter()
        .fold(BigUint::ZERO, |sum, next| polynomial_product(&sum, &point, &modulus) ^ next);
    little_endian(&value, 16)
}

/// K[n, 64], under the polynomial that `seed` expands to.
pub fn crc(seed: &[u8], words: &[u8]) -> Vec<u8> {
    let mut stream = Stream::new(seed, &[label("hash"), label("crc64")]);
    let mut candidates =
        std::iter::repeat_with(|| BigUint::from_bytes_le(&[stream.bytes(8), vec![1]].concat()));
    let remainder = polynomial_remainder(
        BigUint::from_bytes_be(words) << 64,
        &candidates.find(is_irreducible).unwrap(),
    );
    u64::try_from(remainder).unwrap().to_be_bytes().to_vec()
}

fn draw(stream: &mut Stream, notation: &str) -> impl Fn(&[u8]) -> Vec<u8> + use<> {
    Model::new(notation).keyed(&stream.bytes(32))
}

fn nh(word_bits: usize, words: usize, passes: usize, stride: usize, signed: bool) -> String {
    let layout = format!("passes = {passes}, stride = {stride}, shift = {}", 2 * stride);
    format!(
        "nh(word_bits = {word_bits}, words = {words}, {layout}, signed = {signed}, endian = little)"
    )
}

/// The hash of a PRF(HASH, Nonce) MAC.
fn hash_for_prf(name: &str, stream: &mut Stream, message: &[u8]) -> Vec<u8> {
    let mut one_level =
        |notation: String, message: &[u8]| annotated(&draw(stream, &notation), 4096, message);
    match name {
        "figure1" => one_level(nh(32, 1024, 1, 1, false), message),
        "mmx15" => one_level(nh(16, 2048, 1, 4, true), message),
        "mmx30" => one_level(nh(16, 2048, 2, 4, true), message),
        "mmx60" => one_level(nh(16, 2048, 4, 4, true), message),

        "std30" | "std60" => {
            let passes = if name == "std30" { 1 } else { 2 };
            let [first, second] =
                [64, 32].map(|words| draw(stream, &nh(32, words, passes, 1, true)));
            let pass = |block: &[u8], pass: usize| {
                let middle: Vec<u8> = block
                    .chunks(256)
                    .flat_map(|piece| first(piece)[8 * pass..][..8].to_vec())
                    .collect();
                second(&middle)[8 * pass..][..8].to_vec()
            };
            annotated(
                &|block| (0..passes).flat_map(|index| pass(block, index)).collect(),
                4096,
                message,
            )
        }
        _ => {
            let (notation, words, buckets) = match name {
                "bucket-mac" => ("bucket(word_bits = 512, words = 1024, buckets = 140)", 1024, 140),
                "cage-mac" => ("cage(word_bits = 512, degree = 10)", 909, 182),
                _ => panic!("no MAC is called {name}"),
            };
            let middle = blockwise(&draw(stream, notation), 64 * words, message);
            annotated(&draw(stream, &nh(16, 4096, 4, 32, true)), 32 * buckets, &middle)
        }
    }
}

/// The stream from which a MAC draws its subkeys.
pub fn subkeys(name: &str, key: &[u8]) -> Stream {
    let (head, tail) = name.split_at(name.len().min(8));
    Stream::new(key, &[label("mac"), label(head), label(tail)])
}

/// The tag of any named MAC; `nonce` is the salt for those that take one.
pub fn tag(name: &str, key: &[u8], nonce: &[u8], message: &[u8]) -> Vec<u8> {
    if let Some(bits) = name.strip_prefix("umac") {
        return crate::umac::umac(bits.parse::<usize>().unwrap() / 8, key, nonce, message);
    }
    if name == "clnh128" {
        return crate::clnh::Subkeys::new(key).tag(nonce, message);
    }
    if name == "encrypted-clnh" {
        return crate::clnh::encrypted(key, message);
    }
    let stream = &mut subkeys(name, key);
    let draw_pad = |stream: &mut Stream, length| {
        let keys = stream.bytes(48);
        pad(&|input| cbc_mac(&keys, input), nonce, length)
    };
    match name {
        "toy-mac" => {
            let buckets =
                draw(stream, "bucket(word_bits = 32, words = 1024, buckets = 140)")(message);
            let hash = crc(
                &stream.bytes(32),
                &[&(message.len() as u64).to_be_bytes(), &buckets[..]].concat(),
            );
            xor(&hash, &draw_pad(stream, 8))
        }
        "wide60" | "wide120" => {
            let passes = if name == "wide60" { 4 } else { 8 };
            let hash = draw(stream, &nh(16, 4096, passes, 32, true));
            let (blocks, rest) = message.split_at(message.len() - message.len() % 8192);
            let mut input: Vec<u8> = blocks.chunks(8192).flat_map(&hash).collect();
            input.extend(zero_extend(nonce, if nonce.len() <= 12 { 12 } else { 28 }));
            input.extend((rest.len() as u16).to_le_bytes());
            input.push(nonce.len() as u8);
            if !rest.is_empty() {
                input.push(0);
                input.extend(hash(rest));
            }
            cbc_mac(&stream.bytes(48), &input)[..2 * passes].to_vec()
        }
        "mmh96" | "square96" => {
            let (notation, lanes) = match name {
                "mmh96" => ("mmh(words = 66, passes = 3, variant = mmh32)", 3),
                _ => (
                    "square(variant = asm, word_bits = 32, element_bits = 96, elements = 22, strong = false)",
                    1,
                ),
            };
            let hash = tree(&[0; 14].map(|_| draw(stream, notation)), 264, message);
            add_lanes(&hash, &draw_pad(stream, 12), lanes, &(BigUint::from(1u8) << (96 / lanes)))
        }
        "encrypted-poly" | "salted-poly" | "indexed-poly" => {
            let [point, cipher, salts] = [0; 3].map(|_| stream.bytes(16));
            let salt = if name == "indexed-poly" {
                aes(&salts, &zero_extend(nonce, 16))
            } else {
                zero_extend(nonce, 16)
            };
            aes(&cipher, &xor(&poly(&point, message, name != "encrypted-poly"), &salt))
        }
        "mdr" => {
            let (link_key, length_keys) = (stream.bytes(64), stream.bytes(16));
            let link = |chain: Vec<u8>, block| {
                hmac::<Hmac<sha2::Sha256>>(&link_key, &[chain, zero_extend(block, 1024)].concat())
                    [..16]
                    .to_vec()
            };
            let digest = message.chunks(1024).chain([nonce]).fold(vec![0; 16], link);
            aes(&aes(&length_keys, &(message.len() as u128).to_le_bytes()), &digest)
        }
        _ => {
            let input =
                [&hash_for_prf(name, stream, message), nonce, &[nonce.len() as u8]].concat();
            match name {
                "figure1" | "std30" | "std60" => {
                    hmac::<Hmac<sha1::Sha1>>(&stream.bytes(64), &input)
                }
                "bucket-mac" | "cage-mac" => cbc_mac(&stream.bytes(48), &input)[..8].to_vec(),
                _ => cbc_mac(&stream.bytes(48), &input),
            }
        }
    }
}
