//! `MessageHasher` and `MessageMac` against the reference model.

use crate::golden::{counting, rows};
use crate::observed::Observed;
use crate::{KEY, family, model};
use bucket_macros::{family, kernel};
use bucket_reference::{message, stream::test_data};
use bucket_runtime::hashes::Backend;
use bucket_runtime::{BlockHash, Error, Family, MessageHasher, MessageMac, Nonce};
use bucket_runtime::{TableHash, Usage};
use std::io::Write;
use std::sync::Mutex;

const SEED: [u8; 32] = [9; 32];
const NONCE: &[u8] = b"eight by";

/// Lengths on both sides of each boundary of the format and of the batches.
fn lengths(block: usize) -> Vec<usize> {
    let tails = [0, 1, 127, 128, 1023, 1024, 1025, block - 1];
    let mut lengths: Vec<usize> =
        [0, 1, 17].iter().flat_map(|blocks| tails.map(|tail| blocks * block + tail)).collect();
    lengths.sort();
    lengths.dedup();
    lengths
}

/// Checks both types against the model, whole and streamed, on every back end.
fn check<H: BlockHash>(make: impl Fn(Backend) -> H, seed: &[u8; 32], lengths: &[usize]) {
    let (model, nonce) = (model(make(Backend::Portable).family()), Nonce::new(NONCE).unwrap());
    let keyed = |backend| {
        let hasher = MessageHasher::new_with_backend(make(backend), &KEY, backend).unwrap();
        (backend, hasher, MessageMac::new_with_backend(make(backend), &KEY, backend).unwrap())
    };
    let subjects: Vec<_> = Backend::available().map(keyed).collect();
    let data = test_data(5, lengths.iter().max().unwrap() + 64);
    for (index, &length) in lengths.iter().enumerate() {
        let message = &data[index * 7 % 64..][..length];
        let digest = message::digest(&model, seed, &KEY, message);
        let tag = message::tag(&model, seed, &KEY, NONCE, message);
        for (backend, hasher, mac) in &subjects {
            let case = format!("{} on {backend}, {length} bytes", hasher.kernel().family());
            let (mut digests, mut tags) = (hasher.stream(), mac.stream(&nonce));
            for piece in message.chunks(1 + length * (index % 4 + 1) / 11) {
                digests.write_all(piece).unwrap();
                tags.update(piece);
            }
            assert_eq!(hasher.hash(message).as_ref(), digest, "{case}");
            assert_eq!(digests.finish().as_ref(), digest, "{case}");
            assert_eq!(mac.tag(&nonce, message).as_ref(), tag, "{case}");
            assert_eq!(tags.finish().as_ref(), tag, "{case}");
        }
    }
}

fn table(notation: &str) -> impl Fn(Backend) -> TableHash {
    let family = family(notation);
    move |backend| TableHash::new(&family, &SEED).with_backend(backend).unwrap()
}

#[test]
fn every_family_matches_the_model() {
    let small =
        ["bucket(words = 1)", "cage(word_bits = 512, degree = 4)", "nh(words = 2, passes = 3)"];
    for notation in Family::names().chain(small) {
        check(table(notation), &SEED, &lengths(family(notation).input_bytes()));
    }
}

#[test]
fn long_results_and_tails_match_the_model() {
    // The most buckets that have a middle level, the fewest that have none, and the longest result.
    for (bits, buckets) in [(64, 4096), (64, 4097), (512, 16384)] {
        let notation = format!("bucket(word_bits = {bits}, words = 3, buckets = {buckets})");
        check(table(&notation), &SEED, &[bits / 8 * 3 + 1]);
    }
    // A tail that takes two calls of the middle level.
    check(table("cage(word_bits = 256)"), &SEED, &[16 << 10, (16 << 10) + 1, 909 * 64 - 1]);
    // More than one batch of results, and more than one block of the last level.
    check(table("nh(words = 4)"), &SEED, &[16 * 128, 16 * 129, 16 * 1024, 16 * 1025 + 15]);
}

#[test]
fn generated_kernels_match_the_model_under_their_own_seed() {
    kernel! { struct Cage = cage(word_bits = 256, degree = 4), key_file = "keys/test.key" }
    kernel! { struct Bucket = bucket(words = 40, buckets = 33), key_file = "keys/test.key" }
    family! { struct Nh = nh(words = 64) }
    check(|backend| Cage::new().with_backend(backend).unwrap(), &KEY, &lengths(Cage::INPUT_BYTES));
    check(|backend| Bucket::new().with_backend(backend).unwrap(), &KEY, &lengths(160));
    check(|backend| Nh::new(&KEY).with_backend(backend).unwrap(), &KEY, &lengths(256));
}

#[test]
fn stored_digests_and_tags_are_unchanged() {
    let rows = rows(include_str!("../vectors/messages.tsv"));
    assert_eq!(rows.len(), 70);
    for row in rows {
        let (kernel, message) =
            (TableHash::new(&family(row[0]), &KEY), counting(row[1].parse().unwrap()));
        let (model, nonce) = (model(kernel.family()), Nonce::new(NONCE).unwrap());
        assert_eq!(MessageHasher::new(&kernel, &KEY).hash(&message).to_string(), row[2], "{row:?}");
        assert_eq!(MessageMac::new(&kernel, &KEY).tag(&nonce, &message).to_string(), row[3]);
        assert_eq!(hex::encode(message::digest(&model, &KEY, &KEY, &message)), row[2]);
        assert_eq!(hex::encode(message::tag(&model, &KEY, &KEY, NONCE, &message)), row[3]);
    }
}

#[test]
fn messages_that_give_h_the_same_input_differ_by_their_length() {
    // The middle level pads the tail with zeros.
    let hasher = MessageHasher::new(TableHash::new(&family("cage"), &SEED), &KEY);
    let padded = [test_data(1, 200), vec![0]].concat();
    assert_ne!(hasher.hash(&padded), hasher.hash(&padded[..200]));

    // One block gives eight zeros, and so does a tail of eight zeros.
    let kernel = TableHash::from_key_material(&family("nh(words = 4)"), &[0; 16]).unwrap();
    let hasher = MessageHasher::new(kernel, &KEY);
    assert_ne!(hasher.hash(&[0; 16]), hasher.hash(&[0; 8]));
}

#[test]
fn a_changed_message_nonce_or_tag_is_refused() {
    let mac = MessageMac::new(TableHash::new(&family("cage(degree = 4)"), &SEED), &KEY);
    let (nonce, message) = (Nonce::from(1), test_data(6, 600));
    let tag = mac.tag(&nonce, &message);
    assert_eq!(mac.verify(&nonce, &message, tag), Ok(()));
    assert_eq!(mac.verify_parts(&nonce, &[&message[..9], &message[9..]], tag), Ok(()));
    assert_eq!(mac.verify(&Nonce::from(2), &message, tag), Err(Error::TagMismatch));
    assert_eq!(mac.verify(&nonce, &message, &tag.as_ref()[..15]), Err(Error::TagMismatch));
    for at in 0..message.len() {
        let mut changed = message.clone();
        changed[at] ^= 1;
        assert_eq!(mac.verify(&nonce, &changed, tag), Err(Error::TagMismatch), "byte {at}");
    }
    assert_eq!(MessageMac::<TableHash>::self_test(), Ok(()));
}

#[test]
fn long_messages_are_hinted_and_agree_on_threads() {
    let message = test_data(7, (9 << 20) + 333);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    for notation in ["cage(word_bits = 512)", "nh"] {
        let seen = Mutex::new(Vec::new());
        let record = |_: &[u8], from_memory| seen.lock().unwrap().push(from_memory);
        let spy = Observed(TableHash::new(&family(notation), &SEED), record);
        let hints = || std::mem::take(&mut *seen.lock().unwrap());
        let (hasher, mac) = (MessageHasher::new(&spy, &KEY), MessageMac::new(&spy, &KEY));
        let mut stream = hasher.stream();
        message.chunks(100_000).for_each(|piece| stream.update(piece));
        let expected = stream.finish();
        assert_eq!(hints().into_iter().max(), Some(false));
        assert_eq!(hasher.hash(&message), expected);
        assert_eq!(hints().into_iter().min(), Some(true));

        pool.install(|| {
            assert_eq!(hasher.par_hash(&message), expected);
            let mut stream = hasher.stream();
            stream.update(&message[..5]);
            stream.par_update(&message[5..]);
            assert_eq!(stream.finish(), expected);
            assert_eq!(mac.par_tag(&Nonce::from(1), &message), mac.tag(&Nonce::from(1), &message));
        });
    }
}

#[test]
fn the_bound_is_the_sum_over_the_levels_that_a_message_reaches() {
    let epsilon = |notation, bytes| {
        MessageHasher::bound_for(&family(notation), &Usage::new(bytes, 0, 1))
            .hash
            .epsilon
            .to_string()
    };
    assert_eq!(
        [127, 128, 3635, 3636].map(|bytes| epsilon("cage", bytes)),
        ["2^-127", "2^-63.99", "2^-63.99", "2^-32.70"]
    );
    assert_eq!([4095, 4096].map(|bytes| epsilon("nh", bytes)), ["2^-127", "2^-31.99"]);
    // 2^20 blocks become 32 times as many bytes, which with the tail are 2^15 + 1 blocks for H.
    assert_eq!(epsilon("nh(words = 2, passes = 32)", 8 << 20), "2^-112.99");

    let (kernel, usage) =
        (TableHash::new(&family("nh"), &SEED), Usage::new(1 << 20, 1 << 10, 1 << 4));
    let hasher = MessageHasher::new(&kernel, &KEY).bound(&usage);
    assert_eq!(hasher, MessageHasher::bound_for(kernel.family(), &usage));
    assert_eq!(hasher.probability.to_string(), "2^-11.99");
    assert_eq!(MessageMac::new(&kernel, &KEY).bound(&usage).probability.to_string(), "2^-27.99");
}

#[test]
fn later_levels_at_most_double_the_bound_or_add_2_to_the_minus_110() {
    let extremes = [
        "bucket(words = 32768, buckets = 4096)",
        "bucket(words = 32768, buckets = 4097)",
        "bucket(words = 32768, buckets = 16384)",
        "cage(degree = 14)",
        "nh(passes = 2)",
        "nh(word_bits = 64, words = 66, passes = 32)",
        "clnh(words = 16)",
        "square(element_bits = 160, elements = 2)",
    ];
    for notation in Family::names().chain(extremes) {
        let own = family(notation).bound().epsilon.log2().exp2();
        let whole = MessageMac::bound_for(&family(notation), &Usage::new(1 << 30, 1, 1));
        let whole = whole.probability.log2().exp2();
        assert!(own < whole && whole <= f64::max(2.0 * own, own + (-110f64).exp2()), "{notation}");
    }
}
