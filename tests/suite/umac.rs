//! UMAC against RFC 4418's vectors and the marker vectors.

use crate::golden::rows;
use crate::macs::MACS;
use bucket_reference::{stream::test_data, umac::umac};
use bucket_runtime::Backend;

/// `tags` are UMAC-32 to UMAC-128 in hex. The model is checked too, since other tests trust it.
fn assert_tags(key: &[u8], nonce: &[u8], message: &[u8], tags: [&str; 4]) {
    for (entry, expected) in MACS.iter().zip(tags) {
        for backend in Backend::available() {
            let tagger = (entry.make)(key, backend);
            for pieces in [&[][..], &[100_001]] {
                assert_eq!(
                    hex::encode(tagger(nonce, message, pieces)),
                    expected,
                    "{backend}, {} bytes",
                    message.len()
                );
            }
        }
    }
    assert_eq!(hex::encode(umac(8, key, nonce, message)), tags[1]);
}

#[test]
fn rfc_4418_vectors() {
    // The first row names the columns.
    let rows = &rows(include_str!("../vectors/umac-rfc4418.tsv"))[1..];
    assert_eq!(rows.len(), 8);
    for row in rows {
        let [key, nonce, pattern] = [0, 1, 2].map(|column| hex::decode(row[column]).unwrap());
        assert_tags(
            &key,
            &nonce,
            &pattern.repeat(row[3].parse().unwrap()),
            row[4..].try_into().unwrap(),
        );
    }
}

#[test]
fn marker_vectors() {
    let vectors: Vec<serde_json::Value> =
        serde_json::from_str(include_str!("../vectors/umac-marker.json")).unwrap();
    assert!(!vectors.is_empty());
    for vector in vectors {
        let bytes = |value: &serde_json::Value| hex::decode(value.as_str().unwrap()).unwrap();
        let runs = vector["message"].as_array().unwrap().iter();
        let message = runs
            .map(|run| bytes(&run[0]).repeat(run[1].as_u64().unwrap() as usize))
            .collect::<Vec<_>>()
            .concat();
        let tags =
            ["umac32", "umac64", "umac96", "umac128"].map(|name| vector[name].as_str().unwrap());
        assert_tags(&bytes(&vector["key_hex"]), &bytes(&vector["nonce_hex"]), &message, tags);
    }
}

#[test]
fn lengths_around_the_second_polynomial_stage() {
    const STAGE: usize = 1 << 24;
    let (key, data) = (test_data(1, 16), test_data(2, STAGE + 3073));
    for length in
        [STAGE - 1, STAGE, STAGE + 1, STAGE + 1024, STAGE + 1025, STAGE + 2048, STAGE + 3073]
    {
        // In slot 0 each shorter tag is a prefix of the longest.
        let longest = hex::encode(umac(16, &key, &[0], &data[..length]));
        assert_tags(&key, &[0], &data[..length], [8, 16, 24, 32].map(|digits| &longest[..digits]));
    }
}

#[test]
fn nonces_in_order_shuffled_and_carrying() {
    let counters = (0..9).chain(0xfc..0x104).chain(0xffff_fffe..0x1_0000_0002).chain([
        7,
        2,
        0x101,
        3,
        3,
        u64::MAX,
        0,
    ]);
    let nonces: Vec<Vec<u8>> = counters
        .map(|counter| counter.to_be_bytes().to_vec())
        .chain((1..=16).map(|length| vec![0xff; length]))
        .collect();
    for (entry, tag_bytes) in MACS.iter().zip([4, 8, 12, 16]) {
        for backend in Backend::available() {
            let tagger = (entry.make)(&[9; 16], backend);
            for nonce in &nonces {
                assert_eq!(
                    tagger(nonce, b"packet", &[]),
                    umac(tag_bytes, &[9; 16], nonce, b"packet"),
                    "{nonce:?}"
                );
            }
        }
    }
}
