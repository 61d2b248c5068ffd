//! The bounds themselves, by enumerating keys and messages on the reference model.
//!
//! Each family has one formula here. It is checked by enumeration at toy sizes, and against the
//! product's figure at real ones. Each control shows that the same check catches a broken family.

mod arithmetic;
mod clnh;
mod grid;
mod linear;
mod macs;
mod stated;

use bucket_runtime::Family;

fn family(notation: &str) -> Family {
    notation.parse().unwrap()
}

/// Every sequence of `length` numbers below `limit`; the first is all zeros.
fn sequences(limit: u64, length: u32) -> Vec<Vec<u64>> {
    (0..limit.pow(length))
        .map(|index| (0..length).map(|place| index / limit.pow(place) % limit).collect())
        .collect()
}

/// The largest share of keys under which two messages' hashes have one `difference`.
/// `hashes[message][key]`; the first message of a pair is among the `firsts`.
fn worst(hashes: &[Vec<u32>], firsts: usize, difference: impl Fn(u32, u32) -> Option<u32>) -> f64 {
    let (mut most, mut counts) = (0, Vec::new());
    for (index, first) in hashes.iter().enumerate().take(firsts) {
        for second in &hashes[index + 1..] {
            counts.fill(0);
            for value in first.iter().zip(second).filter_map(|(&a, &b)| difference(a, b)) {
                counts.resize(counts.len().max(value as usize + 1), 0);
                counts[value as usize] += 1;
                most = most.max(counts[value as usize]);
            }
        }
    }
    f64::from(most) / hashes[0].len() as f64
}

fn tabulate<M, K>(messages: &[M], keys: &[K], hash: impl Fn(&K, &M) -> u128) -> Vec<Vec<u32>> {
    messages
        .iter()
        .map(|message| keys.iter().map(|key| hash(key, message) as u32).collect())
        .collect()
}

/// Subtraction of up to two passes, each a digit in base `modulus`.
fn minus(modulus: u32) -> impl Fn(u32, u32) -> Option<u32> {
    let digit = move |a: u32, b: u32| (a % modulus + modulus - b % modulus) % modulus;
    move |a, b| Some(digit(a, b) + modulus * digit(a / modulus, b / modulus))
}

fn equal(a: u32, b: u32) -> Option<u32> {
    (a == b).then_some(0)
}

/// The product's figure is the formula's, and never below it by more than rounding.
fn assert_claims(notation: &str, epsilon: f64) {
    let excess = family(notation).bound().epsilon.log2() - epsilon.log2();
    assert!((-1e-13..1e-9).contains(&excess), "{notation}: {excess}");
}
