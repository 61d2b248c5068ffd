//! The specification gives the golden vectors, and agrees with the library on random cases.
//!
//! `.ci/proofs` also runs these tests with a constant changed in the specification or in the
//! library, and looks for `MISMATCH` in their output.

use crate::specification::Specification;
use bucket_reference::stream::Stream;
use bucket_runtime::{Backend, BlockHash, Clnh128, EncryptedClnh, Family, Nonce, TableHash};
use sha2::{Digest, Sha256};

const MISMATCH: &str = "the specification disagrees";

/// The vectors' key and messages: byte i is i modulo 251.
fn counting(length: usize) -> Vec<u8> {
    (0..length).map(|index| (index % 251) as u8).collect()
}

fn rows(table: &str) -> Vec<Vec<&str>> {
    let lines = table.lines().filter(|line| !line.starts_with('#'));
    lines.map(|line| line.split('\t').collect()).collect()
}

fn golden_key_material(family: &Family) -> Vec<u8> {
    TableHash::new(family, &counting(32).try_into().unwrap()).key_material().to_vec()
}

/// Random bytes. One draw in four has only the bytes at which carries and signs change.
fn random_bytes(random: &mut Stream, length: usize) -> Vec<u8> {
    let bytes = random.bytes(length);
    match random.below(4) {
        0 => bytes.iter().map(|&byte| [0x00, 0x7f, 0x80, 0xff][usize::from(byte % 4)]).collect(),
        _ => bytes,
    }
}

/// Compares a family on a random key and an input of `length` bytes, on every back end.
fn compare_family(spec: &mut Specification, random: &mut Stream, family: &Family, length: usize) {
    let (key, input) = (random_bytes(random, family.key_bytes()), random_bytes(random, length));
    let specified = spec.hash(family, &key, &input);
    for backend in Backend::available() {
        let hash = TableHash::from_key_material(family, &key).unwrap();
        let hash = hash.with_backend(backend).unwrap();
        let mut result = vec![0; family.output_bytes()];
        hash.hash_padded(&input, &mut result).unwrap();
        assert_eq!(specified, result, "{MISMATCH}: {family}, {length} bytes, {backend:?}");
    }
}

/// Lengths at each boundary of lanes, padding, stripes and blocks, and then random ones.
fn message_lengths(random: &mut Stream) -> Vec<usize> {
    let boundaries = [1, 16, 64, 128, 256, 8192, 16384];
    let mut lengths: Vec<_> = boundaries.iter().flat_map(|&at| [at - 1, at, at + 1]).collect();
    lengths.extend([300, 2000, 30_000].repeat(9).into_iter().map(|limit| random.below(limit)));
    lengths
}

#[test]
#[ignore = "needs the extracted specification; run `.ci/run proofs`"]
fn golden_clnh() {
    let mut spec = Specification::start();
    let mut rows = rows(include_str!("../vectors/clnh.tsv"));
    // The specification's time is quadratic in the length of one block, which rules out the two
    // vectors of 256 KiB.
    rows.retain(|row| row[1] != "262144");
    assert_eq!(rows.len(), 30);
    for row in rows {
        let (family, input) = (row[0].parse().unwrap(), counting(row[1].parse().unwrap()));
        let result = spec.hash(&family, &golden_key_material(&family), &input);
        assert_eq!(hex::encode(result), row[2], "{MISMATCH}: {row:?}");
    }
}

#[test]
#[ignore = "needs the extracted specification; run `.ci/run proofs`"]
fn golden_nh() {
    let mut spec = Specification::start();
    let mut rows = rows(include_str!("../vectors/hashes.tsv"));
    rows.retain(|row| row[0].starts_with("nh("));
    assert_eq!(rows.len(), 3);
    for row in rows {
        let family: Family = row[0].parse().unwrap();
        let input = counting(family.input_bytes());
        let result = spec.hash(&family, &golden_key_material(&family), &input);
        assert_eq!(hex::encode(Sha256::digest(result)), row[3], "{MISMATCH}: {row:?}");
    }
}

#[test]
#[ignore = "needs the extracted specification; run `.ci/run proofs`"]
fn golden_clnh128() {
    let mut spec = Specification::start();
    let rows = rows(include_str!("../vectors/clnh128.tsv"));
    assert_eq!(rows.len(), 84);
    for row in rows {
        let (message, nonce) = (counting(row[0].parse().unwrap()), hex::decode(row[1]).unwrap());
        let tag = spec.clnh128(&counting(32), &nonce, &message);
        assert_eq!(hex::encode(tag), row[2], "{MISMATCH}: {row:?}");
    }
}

#[test]
#[ignore = "needs the extracted specification; run `.ci/run proofs`"]
fn golden_encrypted_clnh() {
    let mut spec = Specification::start();
    let rows = rows(include_str!("../vectors/encrypted-clnh.tsv"));
    assert_eq!(rows.len(), 24);
    for row in rows {
        let tag = spec.encrypted_clnh(&counting(32), &counting(row[1].parse().unwrap()));
        assert_eq!(hex::encode(tag), row[3], "{MISMATCH}: {row:?}");
    }
}

#[test]
#[ignore = "needs the extracted specification; run `.ci/run proofs`"]
fn random_clnh() {
    let (mut spec, mut random) = (Specification::start(), Stream::new(&[1; 32], &[]));
    let small = (0..120).map(|case| 16 * (1 + case % 20));
    for words in small.chain([1024, 1040, 4096]) {
        for distance in [1, 2] {
            let family = format!("clnh(words = {words}, distance = {distance})").parse().unwrap();
            for length in [8 * words, 1 + random.below(8 * words)] {
                compare_family(&mut spec, &mut random, &family, length);
            }
        }
    }
}

#[test]
#[ignore = "needs the extracted specification; run `.ci/run proofs`"]
fn random_nh() {
    let (mut spec, mut random) = (Specification::start(), Stream::new(&[2; 32], &[]));
    // The first layer of RFC 4418, the default, and the counterexample's layout.
    let mut notations: Vec<_> = (1..=4)
        .map(|passes| format!("nh(words = 256, passes = {passes}, stride = 4, shift = 4)"))
        .chain(["nh", "nh(words = 4, passes = 3, stride = 2, shift = 1)"].map(String::from))
        .collect();
    for case in 0..360 {
        let stride = [1, 2, 3, 4, 5, 8, 16, 32][random.below(8)];
        notations.push(format!(
            "nh(word_bits = {}, words = {}, passes = {}, stride = {stride}, shift = {}, \
             signed = {}, endian = {})",
            16 << (case % 3),
            2 * stride * (1 + random.below(128 / stride)),
            1 + random.below(5),
            [stride, 2 * stride, 1 + random.below(3 * stride)][random.below(3)],
            case / 3 % 2 == 1,
            ["little", "big"][case / 6 % 2],
        ));
    }
    for notation in notations {
        let family: Family = notation.parse().unwrap();
        let group = family.shortest_input_bytes();
        let shorter = group * (1 + random.below(family.input_bytes() / group));
        for length in [family.input_bytes(), shorter] {
            compare_family(&mut spec, &mut random, &family, length);
        }
    }
}

#[test]
#[ignore = "needs the extracted specification; run `.ci/run proofs`"]
fn random_clnh128() {
    let (mut spec, mut random) = (Specification::start(), Stream::new(&[3; 32], &[]));
    for (case, length) in message_lengths(&mut random).into_iter().enumerate() {
        let key: [u8; 32] = random.bytes(32).try_into().unwrap();
        let (nonce, message) = (random.bytes(1 + case % 16), random_bytes(&mut random, length));
        let specified = spec.clnh128(&key, &nonce, &message);
        for backend in Backend::available() {
            let mac = Clnh128::new_with_backend(&key, backend).unwrap();
            let tag = mac.tag(&Nonce::try_from(&nonce[..]).unwrap(), &message);
            assert_eq!(specified, tag.as_ref(), "{MISMATCH}: {length} bytes, {backend:?}");
        }
    }
}

#[test]
#[ignore = "needs the extracted specification; run `.ci/run proofs`"]
fn random_encrypted_clnh() {
    let (mut spec, mut random) = (Specification::start(), Stream::new(&[4; 32], &[]));
    for length in message_lengths(&mut random) {
        let key: [u8; 32] = random.bytes(32).try_into().unwrap();
        let message = random_bytes(&mut random, length);
        let specified = spec.encrypted_clnh(&key, &message);
        for backend in Backend::available() {
            let tag = EncryptedClnh::new_with_backend(&key, backend).unwrap().tag(&message);
            assert_eq!(specified, tag.as_ref(), "{MISMATCH}: {length} bytes, {backend:?}");
        }
    }
}
