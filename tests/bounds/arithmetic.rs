//! NH, MMH, Square Hash, and the polynomial hashes.

use super::{assert_claims, equal, family, minus, sequences, tabulate, worst};
use bucket_reference::definitions::{
    self, Square, is_irreducible, polynomial_product, polynomial_remainder,
};
use bucket_runtime::Evidence;
use bucket_runtime::parts::{Crc64, MessageHash, Poly128};
use num_bigint::BigUint;

fn nh_epsilon(bits: u32, signed: bool, passes: u32) -> f64 {
    ((1.0 + f64::from(signed)) / 2f64.powi(bits as i32)).powi(passes as i32)
}

/// A hash depends on message + key, so the first message may as well be zero.
fn nh_worst(bits: u32, signed: bool, words: u32, stride: usize, shift: u32) -> f64 {
    let keys = sequences(1 << bits, words + shift);
    let hashes = tabulate(&sequences(1 << bits, words), &keys, |key, message| {
        let pass =
            |start: u32| definitions::nh(bits, signed, stride, &key[start as usize..], message);
        pass(0) + if shift == 0 { 0 } else { pass(shift) << (2 * bits) }
    });
    worst(&hashes, 1, minus(1 << (2 * bits)))
}

#[test]
fn nh_attains_its_bound() {
    for signed in [false, true] {
        // Signed NH falls just short of its bound: Theorem 4.8.
        let attained = |bits| {
            nh_epsilon(bits, signed, 1)
                * if signed { 1.0 - nh_epsilon(bits, false, 1) } else { 1.0 }
        };
        for (bits, words, stride) in [(2, 4, 1), (2, 4, 2), (4, 2, 1), (5, 2, 1)] {
            assert_eq!(nh_worst(bits, signed, words, stride, 0), attained(bits), "{bits} {signed}");
        }
        // Two passes: the paper's shift, then shifts that only our own argument covers.
        let above_the_stride = [(3, 2, 1, 2), (2, 4, 1, 2), (2, 4, 1, 3), (2, 4, 2, 3)];
        let at_the_stride = [(3, 2, 1, 1), (4, 2, 1, 1), (2, 4, 1, 1), (2, 4, 2, 2)];
        for (bits, words, stride, shift) in above_the_stride.into_iter().chain(at_the_stride) {
            assert!(
                (attained(bits).powi(2)..=nh_epsilon(bits, signed, 2))
                    .contains(&nh_worst(bits, signed, words, stride, shift)),
                "{stride} {shift}"
            );
        }
        for (bits, passes) in [(16, 1), (16, 4), (32, 2), (64, 8)] {
            assert_claims(
                &format!("nh(word_bits = {bits}, passes = {passes}, signed = {signed})"),
                nh_epsilon(bits, signed, passes),
            );
        }
    }
}

#[test]
fn an_nh_shift_decides_the_evidence() {
    let evidence = |passes, shift| {
        family(&format!("nh(passes = {passes}, stride = 4, shift = {shift})")).bound().evidence
    };
    assert_eq!([evidence(2, 8), evidence(2, 16), evidence(1, 1)], [Evidence::Published; 3]);
    assert_eq!([evidence(2, 4), evidence(2, 5), evidence(2, 12)], [Evidence::Argued; 3]);
    assert_eq!(family("nh(word_bits = 64, passes = 32)").bound().epsilon.to_string(), "2^-2048");
}

#[test]
fn nh_with_a_shift_below_the_stride_claims_only_one_pass() {
    // The counterexample of docs/bounds.md, with 3-bit words: 2^-9 would allow 512 keys.
    let (first, second) = ([0, 6, 4, 2], [4, 6, 4, 6]);
    let differs_by_16 = |key: &[u64]| {
        let [a, b] = [first, second].map(|message| definitions::nh(3, false, 2, key, &message));
        a.wrapping_sub(b) % 64 == 16
    };
    let keys = sequences(8, 6);
    let bad_keys = keys.iter().filter(|key| (0..3).all(|pass| differs_by_16(&key[pass..])));
    assert_eq!(bad_keys.count(), 656);

    for (signed, stride, shift) in [(false, 2, 1), (true, 2, 1), (false, 4, 3), (false, 16, 8)] {
        let layout = format!("stride = {stride}, shift = {shift}, signed = {signed}");
        let notation = format!("nh(passes = 3, {layout})");
        assert_claims(&notation, nh_epsilon(32, signed, 1));
        assert_eq!(family(&notation).bound().evidence, Evidence::Published);
    }
}

#[test]
fn control_nh_with_xor_for_addition_is_caught() {
    let product =
        |bits, key: &[u64], message: &[u64]| definitions::nh(bits, false, 1, key, message);
    // In the differences, as under an XOR pad. The errata give 1.44/2^6.
    let pairs = sequences(64, 2);
    let hashes = tabulate(&pairs, &pairs, |key, message| product(6, key, message));
    assert_eq!(worst(&hashes, 1, |a, b| Some(a ^ b)), 92.0 / 4096.0);
    assert_eq!(worst(&hashes, 1, minus(4096)), nh_epsilon(6, false, 1));

    // Between message and key.
    let pairs = sequences(16, 2);
    let hashes = tabulate(&pairs, &pairs, |key, message| {
        product(4, &[0, 0], &[key[0] ^ message[0], key[1] ^ message[1]])
    });
    assert!(worst(&hashes, 1, minus(256)) > nh_epsilon(4, false, 1));
}

fn mmh_epsilon(star: bool, bits: u32, passes: u32) -> f64 {
    let solutions = if star { 1.0 } else { [6.0, 9.0][usize::from(passes > 1)] };
    (solutions / 2f64.powi(bits as i32)).powi(passes as i32)
}

#[test]
fn mmh_keeps_its_bound() {
    for (star, bits, prime, words, passes) in [
        (true, 2, 5, 3, 1),
        (true, 3, 11, 2, 2),
        (false, 4, 17, 2, 1),
        (false, 7, 131, 1, 1),
        (false, 6, 67, 1, 2),
        (false, 4, 17, 2, 2),
    ] {
        let modulus = if star { prime } else { 1 << bits };
        let messages = sequences(1 << bits, words);
        let hashes =
            tabulate(&messages, &sequences(modulus, words + passes - 1), |key, message| {
                let pass = |pass: u32| {
                    definitions::mmh(star, bits, prime.into(), &key[pass as usize..], message)
                        * u128::from(modulus.pow(pass))
                };
                (0..passes).map(pass).sum()
            });
        let worst = worst(&hashes, messages.len(), minus(modulus as u32));
        assert!(worst <= mmh_epsilon(star, bits, passes), "{star} {bits} {passes}: {worst}");
        assert!(!star || worst == 1.0 / prime.pow(passes) as f64);
    }
    for (variant, passes) in [("star", 1), ("star", 3), ("mmh32", 1), ("mmh32", 3)] {
        assert_claims(
            &format!("mmh(passes = {passes}, variant = {variant})"),
            mmh_epsilon(variant == "star", 32, passes),
        );
    }
}

fn square_epsilon(variant: &str, word_bits: usize, words: usize) -> f64 {
    let patterns: f64 = (1..=words).map(|i| ((4 * i + 1) * (4 * i + 1)) as f64).product();
    let solutions = match variant {
        "star" => 1.0,
        "asm" => 3.0,
        "asm2" => 2.0,
        "c" => 9f64.powi(words as i32),
        "c2" => patterns,
        _ => 6.0 * patterns,
    };
    solutions / 2f64.powi((word_bits * words) as i32)
}

fn square_table(square: &Square, variant: &str, elements: u32) -> Vec<Vec<u32>> {
    let big = |limit| -> Vec<Vec<BigUint>> {
        sequences(limit, elements)
            .iter()
            .map(|numbers| numbers.iter().map(|&number| number.into()).collect())
            .collect()
    };
    let power = 1 << (square.word_bits * square.words);
    let keys = if matches!(variant, "star" | "asm" | "c") {
        (&square.prime).try_into().unwrap()
    } else {
        power
    };
    tabulate(&big(power), &big(keys), |key, message| {
        square.hash(variant, key, message).try_into().unwrap()
    })
}

#[test]
fn square_hash_keeps_its_bounds() {
    for variant in ["star", "asm", "asm2", "c", "c2", "e"] {
        // The last three bounds say nothing at the smallest sizes.
        let sizes = [(8, 1, 257u32, 1), (7, 1, 163, 1), (4, 2, 257, 1), (4, 1, 17, 2)];
        let sizes: Vec<_> =
            sizes.iter().filter(|size| square_epsilon(variant, size.0, size.1) < 1.0).collect();
        assert!(!sizes.is_empty());
        for &(word_bits, words, prime, elements) in sizes {
            let square = Square { word_bits, words, prime: prime.into() };
            let hashes = square_table(&square, variant, elements);
            let worst =
                worst(&hashes, hashes.len(), minus(square.modulus(variant).try_into().unwrap()));
            assert!(
                worst <= square_epsilon(variant, word_bits, words),
                "{variant} {word_bits} {words}: {worst}"
            );
            assert!(variant != "star" || worst == 1.0 / f64::from(prime));
        }
        for (word_bits, words) in [(32, 1), (32, 3), (32, 5), (64, 2)] {
            let sizes = format!("word_bits = {word_bits}, element_bits = {}", word_bits * words);
            assert_claims(
                &format!("square(variant = {variant}, {sizes})"),
                square_epsilon(variant, word_bits, words),
            );
        }
    }
}

#[test]
fn control_truncating_asm2_is_caught() {
    let mut hashes =
        square_table(&Square { word_bits: 4, words: 1, prime: 17u8.into() }, "asm2", 1);
    hashes.iter_mut().flatten().for_each(|hash| *hash %= 16);
    assert!(worst(&hashes, 16, minus(16)) > square_epsilon("asm2", 4, 1));
}

#[test]
fn sqhu_is_strongly_universal() {
    let hashes = square_table(&Square { word_bits: 4, words: 1, prime: 17u8.into() }, "star", 1);
    let with_offsets = |row: &Vec<u32>| {
        row.iter().flat_map(|hash| (0..17).map(move |offset| (hash + offset) % 17)).collect()
    };
    let hashes: Vec<Vec<u32>> = hashes.iter().map(with_offsets).collect();
    assert_eq!(worst(&hashes, 16, |a, b| Some(17 * a + b)), 1.0 / 289.0);
}

#[test]
fn polynomial_hashing_attains_its_bounds() {
    let modulus = BigUint::from(0b1011u8);
    let horner = |key: &u64, coefficients: &Vec<u64>| {
        let step = |sum, &next: &u64| {
            polynomial_product(&sum, &(*key).into(), &modulus) ^ BigUint::from(next)
        };
        coefficients.iter().fold(BigUint::ZERO, step).try_into().unwrap()
    };
    let table = |end: &dyn Fn(u64) -> Vec<u64>| {
        let of_length = |length| {
            sequences(8, length)
                .into_iter()
                .map(move |message| [message, end(length.into())].concat())
        };
        tabulate(
            &(0..=3).flat_map(of_length).collect::<Vec<_>>(),
            &[0, 1, 2, 3, 4, 5, 6, 7],
            horner,
        )
    };
    assert_eq!(worst(&table(&|length| vec![length]), usize::MAX, equal), 3.0 / 8.0);
    assert_eq!(worst(&table(&|length| vec![length, 0]), usize::MAX, |a, b| Some(a ^ b)), 4.0 / 8.0);
    // Controls: without the length, and a constant term that a salt could cancel.
    assert_eq!(worst(&table(&|_| vec![]), usize::MAX, equal), 1.0);
    assert_eq!(worst(&table(&|_| vec![]), usize::MAX, |a, b| (a ^ b == 1).then_some(0)), 1.0);

    assert_eq!(Poly128::universal(&[0; 16]).bound(4 * 16).epsilon.log2(), -126.0);
    assert_eq!(Poly128::xor_universal(&[0; 16]).bound(3 * 16).epsilon.log2(), -126.0);
}

#[test]
fn the_crc_family_keeps_its_bound() {
    let epsilon = |message_bits: f64, degree: f64| (message_bits + degree) / (degree - 1.0).exp2();
    let keys: Vec<BigUint> = (128..256u32).map(BigUint::from).filter(is_irreducible).collect();
    let messages: Vec<u32> = (0..1 << 14).collect();
    let hashes = tabulate(&messages, &keys, |key, message| {
        polynomial_remainder(BigUint::from(*message) << 7, key).try_into().unwrap()
    });
    assert_eq!(keys.len(), 18);
    assert!(worst(&hashes, 1, |a, b| Some(a ^ b)) <= epsilon(14.0, 7.0));
    // Seventy words and the length are Rogaway's K[71, 64].
    let claimed = Crc64::new(&[0; 32]).bound(560).epsilon.log2();
    assert!((claimed - epsilon(71.0 * 64.0, 64.0).log2()).abs() < 1e-9);
}
