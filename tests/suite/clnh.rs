//! Carry-less NH and `Clnh128`: their vectors, every length, and what the MAC promises.

use crate::golden::{counting, rows};
use crate::guarded::against_each_guard;
use crate::hashes::{keyed_kernels, on_every_back_end, tables};
use crate::{KEY, assert_refused, family, model};
use bucket_reference::{macs, stream::test_data};
use bucket_runtime::__generator::Features;
use bucket_runtime::__support::Supported;
use bucket_runtime::digest::Mac as _;
use bucket_runtime::parts::{CallerPad, Tree, WegmanCarter};
use bucket_runtime::*;
use bucket_tests::AnyHash;
use std::io::Write;

fn macs() -> Vec<(Backend, Clnh128)> {
    let mac = |backend| (backend, Clnh128::new_with_backend(&KEY, backend).unwrap());
    Backend::available().map(mac).collect()
}

/// The generated kernel of `family` if there is one, and its table, on every back end.
fn hashes(family: &Family) -> Vec<(String, Box<dyn AnyHash>)> {
    let mut hashes = tables(family, TableHash::new(family, &KEY).key_material());
    for (kernel, _) in keyed_kernels().filter(|(_, own)| own == family) {
        hashes.extend(on_every_back_end(|backend| (kernel.from_seed)(&KEY, backend)));
    }
    hashes
}

/// A back end reaches a multiplier only if the CPU has it.
#[test]
fn multipliers_are_reported() {
    let names = |present| {
        let all = [
            ("pclmul", Features::PCLMUL),
            ("vpclmul", Features::VPCLMUL),
            ("pmull", Features::PMULL),
        ];
        let chosen =
            all.into_iter().filter(|&(_, needs)| Supported::detect().has(needs) == present);
        chosen.map(|(name, _)| name).collect::<Vec<_>>().join(" ")
    };
    // Written past the test harness, which would hide it.
    let report = format!("multipliers tested: {}; SKIPPED: {}", names(true), names(false));
    writeln!(std::io::stderr(), "{report}").unwrap();
    #[cfg(target_arch = "x86_64")]
    assert_eq!(names(true).starts_with("pclmul"), is_x86_feature_detected!("pclmulqdq"));
    #[cfg(target_arch = "aarch64")]
    assert_eq!(names(true) == "pmull", std::arch::is_aarch64_feature_detected!("aes"));
}

#[test]
fn stored_results_of_the_family_are_met() {
    let rows = rows(include_str!("../vectors/clnh.tsv"));
    assert_eq!(rows.len(), 32);
    for rows in rows.chunk_by(|a, b| a[0] == b[0]) {
        let hashes = hashes(&family(rows[0][0]));
        for row in rows {
            let (input, mut result) =
                (counting(row[1].parse().unwrap()), vec![0; row[2].len() / 2]);
            for (name, hash) in &hashes {
                hash.any_padded(&input, &mut result).unwrap();
                assert_eq!(hex::encode(&result), row[2], "{name}, {row:?}");
            }
        }
    }
}

#[test]
fn stored_tags_are_met_whole_and_in_pieces() {
    let (rows, macs) = (rows(include_str!("../vectors/clnh128.tsv")), macs());
    assert_eq!(rows.len(), 84);
    for row in rows {
        let message = counting(row[0].parse().unwrap());
        let nonce = Nonce::new(&hex::decode(row[1]).unwrap()).unwrap();
        for (backend, mac) in &macs {
            assert_eq!(mac.tag(&nonce, &message).to_string(), row[2], "{backend}, {row:?}");
            let mut stream = mac.stream(&nonce);
            message.chunks(3000).for_each(|piece| stream.update(piece));
            assert_eq!(stream.finish().to_string(), row[2], "{backend}, {row:?}");
        }
    }
}

/// Every ending, after every choice of remainders, with and without a group before them.
fn lengths() -> impl Iterator<Item = usize> {
    let endings = |stripes: usize| [0, 1, 64, 65, 127].map(|rest| 128 * stripes + rest);
    (0..=384).chain((3..=17).chain([63]).flat_map(endings)).chain([8192])
}

#[test]
fn the_family_matches_the_model_at_every_kind_of_length() {
    for notation in ["clnh(distance = 1)", "clnh(distance = 2)"] {
        let (family, data) = (family(notation), test_data(1, 8192));
        let (hashes, model) = (hashes(&family), model(&family).keyed(&KEY));
        assert_eq!(hashes.len(), 2 * Backend::available().count());
        for length in lengths() {
            let expected = model(&data[..length]);
            against_each_guard(&data[..length], |input| {
                for (name, hash) in &hashes {
                    let mut result = vec![0; expected.len()];
                    hash.any_padded(input, &mut result).unwrap();
                    assert_eq!(result, expected, "{notation}, {name}, {length} bytes");
                }
            });
        }
    }
}

#[test]
fn the_mac_matches_the_model_at_every_kind_of_length() {
    let (macs, data, nonce) = (macs(), test_data(2, 16384), Nonce::from(3));
    for length in lengths().chain(lengths().skip(1).step_by(7).map(|length| 8192 + length)) {
        let expected = macs::tag("clnh128", &KEY, nonce.as_ref(), &data[..length]);
        against_each_guard(&data[..length], |message| {
            for (backend, mac) in &macs {
                assert_eq!(mac.tag(&nonce, message).as_ref(), expected, "{backend}, {length}");
                let (early, late) = message.split_at(length / 3);
                let stream = mac.stream(&nonce).chain_update(early).chain_update(late);
                assert_eq!(stream.finish().as_ref(), expected, "{backend}, {length} in pieces");
            }
        });
    }
}

#[test]
fn threads_join_a_stream_anywhere_in_a_block() {
    let (message, nonce) = (test_data(3, (3 << 20) + 5000), Nonce::from(4));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    for (backend, mac) in macs() {
        let expected = mac.tag(&nonce, &message);
        assert_eq!(pool.install(|| mac.par_tag(&nonce, &message)), expected, "{backend}");
        for (before, after) in [(7, 0), (1024, 5000), (8191, 1), (3 * 8192 + 2048, 9000)] {
            let mut stream = mac.stream(&nonce);
            stream.update(&message[..before]);
            pool.install(|| stream.par_update(&message[before..message.len() - after]));
            stream.update(&message[message.len() - after..]);
            assert_eq!(stream.finish(), expected, "{backend}, after {before} bytes");
        }
    }
}

#[test]
fn zeros_in_nonces_and_messages_count() {
    let (mac, zeros) = (Clnh128::new(&KEY), [0; 200]);
    let nonces = (1..=16).map(|length| Nonce::new(&zeros[..length]).unwrap());
    // These look like the padded blocks of shorter nonces.
    let lookalikes = (1..16).map(|length| Nonce::new(&(length as u128).to_be_bytes()).unwrap());
    let mut tags = std::collections::HashSet::new();
    for nonce in nonces.chain(lookalikes) {
        for length in 0..=zeros.len() {
            assert!(tags.insert(mac.tag(&nonce, &zeros[..length]).to_string()));
        }
    }
}

#[test]
fn the_bound_lasts_with_use_and_never_claims_more_than_the_tag_allows() {
    let mac = Clnh128::new(&KEY);
    let bound = |bytes, tags, attempts| mac.bound(&Usage::new(bytes, tags, attempts));
    for (bytes, tags, attempts, expected) in [
        (0, 0, 1, "2^-126.99"),
        (1500, 1 << 60, 1, "2^-126.99"),
        (8192, 1 << 60, 1 << 20, "2^-106.99"),
        (8193, 1, 1, "2^-126.41"),
        (1 << 20, 1 << 60, 1, "2^-120.98"),
        (1 << 30, 1 << 60, 1, "2^-110.99"),
        // δ(2^64) is √e.
        (1500, u64::MAX, 1, "2^-126.27"),
        (u64::MAX, u64::MAX, u64::MAX, "2^-12.27"),
    ] {
        assert_eq!(bound(bytes, tags, attempts).probability.to_string(), expected, "{bytes}");
    }
    let bound = bound(1500, 1, 1);
    assert_eq!((bound.evidence, bound.hash.kind), (Evidence::Argued, Universality::Xor));
    assert!(
        ["ChaCha20", "AES-128", "do repeat"].iter().all(|word| bound.conditions.contains(word))
    );
}

#[test]
fn without_a_nonce_the_bound_grows_with_the_square_of_the_tags() {
    for (bytes, tags, attempts, expected) in [
        (8192, 0, 1, "2^-126.99"),
        (8192, 1 << 10, 3 << 20, "2^-104.99"),
        (1500, 1 << 32, 1, "2^-62.99"),
        (1 << 20, 1 << 32, 1, "2^-56.98"),
        (1 << 30, 1 << 32, 1, "2^-46.99"),
        (8192, 1 << 20, 1, "2^-86.99"),
        (1 << 20, 1 << 20, 1, "2^-80.98"),
        (1 << 30, 1 << 20, 1, "2^-70.99"),
    ] {
        let bound = EncryptedClnh::bound_for(&Usage::new(bytes, tags, attempts));
        assert_eq!((&*bound.probability.to_string(), bound.evidence), (expected, Evidence::Argued));
    }
}

#[test]
fn the_family_takes_xor_pads_and_no_others() {
    fn is_xor_universal(_: &impl BlockHash<Guarantee = XorUniversal>) {}
    bucket_macros::family! { struct Small = clnh(words = 16, distance = 1), portable = true }
    is_xor_universal(&Small::new(&KEY));

    let table = |seed: u8| TableHash::new(&family("clnh(words = 512)"), &[seed; 32]);
    assert_refused(table(0).into_additive(), "use `into_xor`");
    let levels = [0, 1, 2, 3, 4, 5, 6, 7, 8].map(|seed| table(seed).into_xor().unwrap());
    let tree = Tree::<_, 9, 4096>::new(levels).unwrap();
    let mac = WegmanCarter::<_, _, 32>::xor(tree, CallerPad::<32>).unwrap();
    let (message, pad) = (test_data(4, 10_000), test_data(5, 32).try_into().unwrap());
    let (plain, padded) = (mac.tag(&[0; 32], &message), mac.tag(&pad, &message));
    let difference = plain.as_ref().iter().zip(padded.as_ref()).map(|(a, b)| a ^ b);
    assert!(difference.eq(pad));
}

#[test]
fn wrong_parameters_are_refused_with_a_remedy() {
    for (notation, remedy) in [
        ("clnh(words = 100)", "try `words = 112`"),
        ("clnh(words = 0)", "from 16 to 32768"),
        ("clnh(words = 32784)", "from 16 to 32768"),
        ("clnh(distance = 3)", "must be 1, for a bound of 2^-64, or 2"),
    ] {
        assert_refused(notation.parse::<Family>(), remedy);
    }
    let bounds = ["clnh(distance = 1)", "clnh"].map(|notation| family(notation).bound());
    assert_eq!(bounds.map(|bound| bound.epsilon.log2()), [-64.0, -128.0]);
}
