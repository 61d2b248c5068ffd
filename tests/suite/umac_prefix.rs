//! `verify_prefix` against the reference model, on every back end.

use crate::guarded::{against_each_guard, at_offset};
use bucket_reference::{stream::test_data, umac::umac};
use bucket_runtime::{Backend, Error, Nonce, Umac64, Umac96, Umac128};

const KEY: &[u8; 16] = b"a key for prefix";

type Verifier = Box<dyn Fn(&Nonce, &[u8], &[u8]) -> Result<(), Error>>;

/// Each prefix length of the UMAC with this tag length, on each back end.
fn verifiers(tag_bytes: usize) -> Vec<(usize, Backend, Verifier)> {
    let mut all: Vec<(usize, Backend, Verifier)> = Vec::new();
    macro_rules! add {
        ($mac:ident: $($prefix:literal),*) => {$(
            for backend in Backend::available().filter(|_| $mac::TAG_BYTES == tag_bytes) {
                let mac = $mac::new_with_backend(KEY, backend).unwrap();
                let verify = move |nonce: &Nonce, message: &[u8], tag: &[u8]| {
                    mac.verify_prefix::<$prefix>(nonce, message, tag)
                };
                all.push(($prefix, backend, Box::new(verify)));
            }
        )*};
    }
    add!(Umac64: 4, 8);
    add!(Umac96: 4, 8, 12);
    add!(Umac128: 4, 8, 12, 16);
    assert_eq!(all.len(), tag_bytes / 4 * Backend::available().count());
    all
}

#[test]
fn the_models_tags_are_accepted_at_every_boundary_and_alignment() {
    let data = test_data(1, 9300);
    let boundaries = [0usize, 32, 64, 256, 1024, 1024 + 32, 2048, 3072, 4096, 8192, 9216];
    let lengths = boundaries.into_iter().flat_map(|length| length.saturating_sub(1)..=length + 1);
    for tag_bytes in [8, 12, 16] {
        let verifiers = verifiers(tag_bytes);
        for (number, length) in lengths.clone().enumerate() {
            // The nonces have every length, and choose both halves of UMAC-64's AES block.
            let (nonce, message) = (test_data(number as u64, 1 + number % 16), &data[..length]);
            let (tag, nonce) = (umac(tag_bytes, KEY, &nonce, message), Nonce::new(&nonce).unwrap());
            let check = |message: &mut [u8]| {
                for (prefix, backend, verify) in &verifiers {
                    let case = (tag_bytes, prefix, backend, length);
                    assert_eq!(verify(&nonce, message, &tag), Ok(()), "{case:?}");
                }
            };
            against_each_guard(message, check);
            at_offset(message, 1 + 2 * number % 63, check);
        }
    }
}

#[test]
fn the_models_tags_are_accepted_in_the_second_polynomial_stage() {
    let message = test_data(2, (1 << 24) + 1025);
    let tag = umac(16, KEY, &[1], &message);
    for (prefix, backend, verify) in verifiers(16) {
        if backend == Backend::detect() {
            assert_eq!(verify(&Nonce::new(&[1]).unwrap(), &message, &tag), Ok(()), "{prefix}");
        }
    }
}

#[test]
fn every_bit_of_the_prefix_counts_and_no_later_bit_does() {
    let (nonce, message) = (Nonce::from(3), test_data(3, 100));
    for tag_bytes in [8, 12, 16] {
        let tag = umac(tag_bytes, KEY, nonce.as_ref(), &message);
        for (prefix, _, verify) in verifiers(tag_bytes) {
            for bit in 0..8 * tag_bytes {
                let mut altered = tag.clone();
                altered[bit / 8] ^= 1 << (bit % 8);
                let expected = if bit < 8 * prefix { Err(Error::TagMismatch) } else { Ok(()) };
                assert_eq!(verify(&nonce, &message, &altered), expected, "{prefix}, bit {bit}");
            }
        }
    }
}

#[test]
fn other_messages_nonces_and_tag_lengths_are_refused() {
    let (nonce, message) = (Nonce::from(2), test_data(4, 1500));
    for tag_bytes in [8, 12, 16] {
        let mut tag = umac(tag_bytes, KEY, nonce.as_ref(), &message);
        tag.resize(33, 0);
        for (_, _, verify) in verifiers(tag_bytes) {
            for length in 0..=33 {
                let expected = if length == tag_bytes { Ok(()) } else { Err(Error::TagMismatch) };
                assert_eq!(verify(&nonce, &message, &tag[..length]), expected, "{length}");
            }
            let tag = &tag[..tag_bytes];
            assert_eq!(verify(&nonce, &message[..1499], tag), Err(Error::TagMismatch));
            assert_eq!(verify(&Nonce::from(3), &message, tag), Err(Error::TagMismatch));
        }
    }
}
