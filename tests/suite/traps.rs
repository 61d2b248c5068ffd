//! The places where following a paper literally would permit a forgery.

use crate::macs::MACS;
use crate::{KEY, assert_refused, family};
use bucket_reference::{macs, stream::test_data};
use bucket_runtime::parts::{CbcMac, Prf};
use bucket_runtime::{Backend, BlockHash, SaltedPoly, TableHash};
use std::collections::HashSet;

/// Under every MAC that takes them, these messages have different tags.
fn assert_told_apart(messages: &[Vec<u8>]) {
    for entry in MACS {
        let (tagger, nonce) =
            ((entry.make)(&KEY[..entry.key_bytes], Backend::detect()), entry.nonce(7));
        let mut tags = HashSet::new();
        for message in
            messages.iter().filter(|message| entry.name != "toy-mac" || message.len() <= 4096)
        {
            assert!(
                tags.insert(tagger(&nonce, message, &[])),
                "{}, {} bytes",
                entry.name,
                message.len()
            );
        }
    }
}

/// Bytes, words, strides, the 512 bytes that Figure 1 confuses, and every MAC's blocks.
const ZEROS: [usize; 20] = [
    0, 1, 2, 3, 4, 8, 16, 32, 128, 256, 264, 512, 1024, 2048, 4095, 4096, 8192, 16384, 58176, 65536,
];

#[test]
fn empty_messages_and_trailing_zeros_are_told_apart() {
    for start in [vec![], b"a".to_vec(), test_data(1, 1024), test_data(2, 65536)] {
        assert_told_apart(&ZEROS.map(|zeros| [start.clone(), vec![0; zeros]].concat()));
    }
}

#[test]
fn leading_zeros_are_told_apart() {
    assert_told_apart(&ZEROS.map(|zeros| [vec![0; zeros], b"a".to_vec()].concat()));
}

#[test]
fn a_complemented_cage_block_is_told_apart() {
    for degree in [4, 5, 6, 8, 9, 10, 12, 14] {
        let hash = TableHash::new(&family(&format!("cage(degree = {degree})")), &KEY);
        let mut result = vec![0; hash.output_bytes()];
        hash.hash(&vec![0xff; hash.input_bytes()], &mut result).unwrap();
        assert!(result.iter().any(|&byte| byte != 0), "degree {degree}");
    }
    for words in [909, 910] {
        let block = test_data(3, 64 * words);
        assert_told_apart(&[block.iter().map(|byte| !byte).collect(), block]);
    }
}

#[test]
fn a_short_message_cannot_pose_as_the_results_of_a_long_one() {
    let block = test_data(4, 58176);
    let seed = macs::subkeys("cage-mac", &KEY).bytes(32);
    let result = crate::model(&family("cage(word_bits = 512)")).keyed(&seed)(&block);
    assert_told_apart(&[block, result]);
}

#[test]
fn equal_cbc_keys_are_refused() {
    for [a, b, c] in [[1, 1, 2], [1, 2, 2], [1, 2, 1]] {
        assert_refused(CbcMac::new(&[[a; 16], [b; 16], [c; 16]]), "independently");
    }
    let (short, padded) = (&b"fifteen bytes.."[..], &b"fifteen bytes..\x80"[..]);
    let weak = [[1; 16], [2; 16], [2; 16]].concat();
    assert_eq!(macs::cbc_mac(&weak, short), macs::cbc_mac(&weak, padded));
    let prf = CbcMac::new(&[[1; 16], [2; 16], [3; 16]]).unwrap();
    assert_ne!(prf.evaluate(short), prf.evaluate(padded));
}

#[test]
fn flipping_a_bit_in_both_message_and_salt_does_not_forge() {
    let mac = SaltedPoly::new(&KEY);
    let tag = mac.tag(&[0; 16].into(), &[0; 32]);
    for bit in 0..256 {
        let (mut salt, mut message) = ([0; 16], [0; 32]);
        salt[bit / 8 % 16] ^= 1 << (bit % 8);
        message[bit / 8] ^= 1 << (bit % 8);
        assert!(mac.verify(&salt.into(), &message, tag).is_err());
    }
}

#[test]
fn nonces_that_differ_only_in_length_are_told_apart() {
    // RFC 4418 extends nonces with zeros, which UMAC's documentation warns of.
    for entry in
        MACS.iter().filter(|entry| entry.nonce_bytes.is_none() && !entry.name.starts_with("umac"))
    {
        let tagger = (entry.make)(&KEY, Backend::detect());
        let tags = (1..=16).flat_map(|length| {
            [0, 1, 4096].map(|bytes| tagger(&vec![0; length], &vec![0; bytes], &[]))
        });
        assert_eq!(tags.collect::<HashSet<_>>().len(), 48, "{}", entry.name);
    }
}

/// The other tests show that the product draws these same subkeys.
#[test]
fn one_seed_gives_each_mac_and_family_its_own_subkeys() {
    let of_macs = MACS
        .iter()
        .filter(|entry| entry.key_bytes == 32)
        .map(|entry| macs::subkeys(entry.name, &KEY).bytes(128));
    let families = [
        "nh",
        "nh(words = 512)",
        "nh(signed = true)",
        "nh(endian = big)",
        "nh(passes = 2)",
        "mmh",
        "square",
    ];
    let of_families = families
        .map(|notation| TableHash::new(&family(notation), &KEY).key_material()[..128].to_vec());
    let mut pieces = HashSet::from([KEY[..16].to_vec(), KEY[16..].to_vec()]);
    for subkeys in of_macs.chain(of_families) {
        assert!(subkeys.chunks(16).all(|piece| pieces.insert(piece.to_vec())));
    }
}
