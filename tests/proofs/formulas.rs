//! The bounds that the library reports are the theorems' formulas.
//!
//! Each test quotes the Coq text that it evaluates, and fails if that text changes.

use bucket_runtime::{Clnh128, EncryptedClnh, Family, ForgeryBound, Probability, Usage};
use std::f64::consts::LOG2_E;

const THEOREMS: &str = include_str!("../../proofs/Theorems.v");
const MODEL: &str = include_str!("../../proofs/Model.v");
const SPEC: &str = include_str!("../../proofs/Spec.v");

/// Checks that a theorem's statement ends with `<= formula`.
fn assert_theorem(name: &str, formula: &str) {
    let (_, rest) = THEOREMS.split_once(&format!("\nTheorem {name} ")).expect(name);
    let (statement, _) = rest.split_once(".\nProof.").unwrap();
    assert_eq!(statement.rsplit_once("<= ").unwrap().1, formula, "{name}");
}

fn assert_defines(file: &str, text: &str) {
    assert!(file.contains(text), "the proofs no longer contain `{text}`");
}

/// The library may round up, but only slightly, and it reports no probability above 1.
fn assert_reports(reported: Probability, log2_formula: f64, case: impl std::fmt::Debug) {
    let excess = reported.log2() - log2_formula.min(0.0);
    assert!((-1e-13..1e-9).contains(&excess), "{case:?}: {reported}, not 2^{log2_formula}");
}

fn log2_epsilon(message_bytes: u64) -> f64 {
    assert_defines(MODEL, "Definition epsilon (b : nat) : rat := ((b + 1)%N%:R / pow2 128)%R.");
    assert_defines(SPEC, "Definition block_bytes : nat := 8 * 1024.");
    // The theorems on repeated nonces need b to be at least 1.
    let blocks = message_bytes.div_ceil(8 * 1024).max(1);
    ((blocks + 1) as f64).log2() - 128.0
}

/// ln δ(p) is the sum of −ln(1 − i/2¹²⁸) over i < p. For p up to 2⁶⁴, each term equals i/2¹²⁸ to
/// within a relative 2⁻⁶⁴, which is finer than an `f64`.
fn log2_delta(p: u128) -> f64 {
    assert_defines(MODEL, r"delta (p : nat) : rat := (1 / \prod_(i < p) (1 - i%:R / pow2 128))%R.");
    (p * (p - 1) / 2) as f64 / 2f64.powi(128) * LOG2_E
}

/// Checks a MAC's bound, and that of the hash inside it, from the least to the most usage.
fn assert_mac_reports(bound: fn(&Usage) -> ForgeryBound, log2_formula: fn(f64, u64, u64) -> f64) {
    assert_theorem("clnh_message_hash", "epsilon b");
    for message_bytes in [0, 1, 8192, 8193, 16384, 16385, 1 << 20, 1 << 30, u64::MAX] {
        for tags in [0, 1, 2, 1000, 1 << 32, 1 << 50, 1 << 60, 1 << 63, u64::MAX] {
            for attempts in [1, 2, 3, 1 << 32, u64::MAX] {
                let usage = Usage::new(message_bytes, tags, attempts);
                let (reported, epsilon) = (bound(&usage), log2_epsilon(message_bytes));
                assert_reports(reported.hash.epsilon, epsilon, usage);
                assert_reports(reported.probability, log2_formula(epsilon, tags, attempts), usage);
            }
        }
    }
}

#[test]
fn clnh128() {
    assert_theorem("clnh128_unique_nonces", "f%:R * epsilon b * delta (q + 1) * delta 520");
    assert_mac_reports(Clnh128::bound_for, |epsilon, q, f| {
        (f as f64).log2() + epsilon + log2_delta(u128::from(q) + 1) + log2_delta(520)
    });
}

#[test]
fn encrypted_clnh() {
    assert_theorem("encrypted_clnh_forgery", "(q ^ 2 + f)%:R * epsilon b * delta 520");
    assert_mac_reports(EncryptedClnh::bound_for, |epsilon, q, f| {
        ((q as f64).powi(2) + f as f64).log2() + epsilon + log2_delta(520)
    });
}

fn family_epsilon(notation: &str) -> Probability {
    notation.parse::<Family>().unwrap().bound().epsilon
}

#[test]
fn clnh() {
    for (distance, bits) in [(1, 64), (2, 128)] {
        assert_theorem(&format!("clnh_distance_{distance}"), &format!("1 / pow2 {bits}"));
        for words in [16, 1024, 32768] {
            let notation = format!("clnh(words = {words}, distance = {distance})");
            assert_reports(family_epsilon(&notation), -f64::from(bits), notation);
        }
    }
}

#[test]
fn nh() {
    assert_theorem("nh_toeplitz", "nh_pass_epsilon layout ^+ passes layout");
    assert_defines(THEOREMS, "nh_inputs layout m m' -> (stride layout <= shift layout)%nat ->");
    assert_theorem("nh_any_shift", "nh_pass_epsilon layout");
    assert_defines(MODEL, "(if signed layout then 2 else 1)%N%:R / pow2 (8 * word_bytes layout)");
    for (bits, signed) in [16, 32, 64].into_iter().flat_map(|bits| [(bits, false), (bits, true)]) {
        let one_pass = f64::from(i32::from(signed) - bits);
        for passes in [1, 2, 3, 32] {
            for (stride, shift) in (1..=4).flat_map(|stride| (1..=9).map(move |d| (stride, d))) {
                let notation = format!(
                    "nh(word_bits = {bits}, words = 24, passes = {passes}, stride = {stride}, \
                     shift = {shift}, signed = {signed})"
                );
                let formula = if stride <= shift { one_pass * f64::from(passes) } else { one_pass };
                assert_reports(family_epsilon(&notation), formula, notation);
            }
        }
    }
}
