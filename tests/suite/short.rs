//! Every path of the MACs and the table-driven hashes, without the model, which is too slow for an
//! emulated x86 CPU. The other tests hold the portable code that these compare with to the model.

use crate::KEY;
use crate::golden::{counting, mac_rows};
use crate::hashes::{keyed_kernels, with_tables};
use crate::macs::MACS;
use bucket_reference::stream::test_data;
use bucket_runtime::__generator::{STREAMING_BYTES, shape};
use bucket_runtime::{Backend, MacInfo, TableHash};
use bucket_tests::{AnyHash, BAKED};

/// Bochs's SHA-1 instructions are faulty, so these MACs have a test of their own.
const WITH_SHA_1: [&str; 3] = ["figure1", "std30", "std60"];

fn assert_stored_answers(with_sha_1: bool) {
    let rows = mac_rows();
    for entry in MACS.iter().filter(|entry| WITH_SHA_1.contains(&entry.name) == with_sha_1) {
        let rows: Vec<_> = rows.iter().filter(|row| row[0] == entry.name).collect();
        assert!(!rows.is_empty(), "{}", entry.name);
        for backend in Backend::available() {
            let tagger = (entry.make)(&KEY[..entry.key_bytes], backend);
            for row in &rows {
                let message = counting(row[1].parse().unwrap());
                for pieces in [&[][..], &[100, 9000]] {
                    let tag = tagger(&hex::decode(row[2]).unwrap(), &message, pieces);
                    assert_eq!(hex::encode(tag), row[3], "{row:?} on {backend}");
                }
            }
        }
    }
    for mac in MacInfo::ALL.iter().filter(|mac| WITH_SHA_1.contains(&mac.name) == with_sha_1) {
        assert_eq!(mac.self_test(), Ok(()), "{}", mac.name);
    }
}

#[test]
fn macs_give_the_stored_answers_on_every_back_end() {
    assert_stored_answers(false);
}

#[test]
fn macs_with_sha_1_give_the_stored_answers_on_every_back_end() {
    assert_stored_answers(true);
}

/// The kernel and its tables on every back end, on whole blocks and on a short one.
fn assert_agreement(make: impl Fn(Backend) -> Box<dyn AnyHash>, seed: &[u8; 32], data: &[u8]) {
    let family = make(Backend::Portable).any_family();
    let portable = TableHash::new(&family, seed).with_backend(Backend::Portable).unwrap();
    let results = |hash: &dyn AnyHash| {
        let mut results =
            vec![0xee; (data.len() / family.input_bytes() + 1) * family.output_bytes()];
        let (short, whole) = results.split_at_mut(family.output_bytes());
        hash.any_padded(&data[..family.input_bytes() * 7 / 11], short).unwrap();
        hash.any_blocks(data, whole).unwrap();
        results
    };
    let expected = results(&portable);
    for (name, hash) in with_tables(make, portable.key_material()) {
        assert!(results(&*hash) == expected, "{family}, {name}");
    }
}

#[test]
fn kernels_and_tables_agree_on_every_back_end() {
    let data = test_data(1, STREAMING_BYTES + (256 << 10));
    let mut streamed = Vec::new();
    for kernel in BAKED {
        let family = (kernel.make)(Backend::Portable).any_family();
        let block = family.input_bytes();
        // One more than the widest interleaving, which only narrow words have.
        let mut bytes = block * if block > 8192 { 2 } else { 17 };
        // Long inputs take a second copy of the code; one family for each word size reaches it.
        if let Some(shape) = shape(&family).filter(|shape| !streamed.contains(&shape.word_bytes)) {
            streamed.push(shape.word_bytes);
            bytes = STREAMING_BYTES.next_multiple_of(block) + block;
        }
        assert_agreement(kernel.make, &kernel.seed, &data[1..][..bytes]);
    }
    for (kernel, family) in keyed_kernels() {
        let make = |backend| (kernel.from_seed)(&KEY, backend);
        assert_agreement(make, &KEY, &data[1..][..3 * family.input_bytes()]);
    }
}
